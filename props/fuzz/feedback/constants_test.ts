import assert from "node:assert/strict";
import { resolve } from "node:path";
import { constantsIn } from "./constants.ts";

Deno.test("constantsIn works out what is compared with, across files", () => {
  const sources = new Map([
    [
      resolve("/m/commands.ts"),
      `export const BASE = "g".charCodeAt(0) << 8; export enum E { Stop = BASE | 2 }`,
    ],
    [
      resolve("/m/module.ts"),
      `import { BASE, E } from "./commands.ts";
      const SIZE = 4096;
      function put(cmd, byte) {
        switch (cmd) { case BASE | 1: case E.Stop: }
        return byte !== 0x7e && cmd === byte + 1 && cmd < SIZE; // cmd === 99
      }`,
    ],
  ]);
  assert.deepEqual(constantsIn(sources).sort((a, b) => a - b), [0x7e, 0x6701, 0x6702]);
});
