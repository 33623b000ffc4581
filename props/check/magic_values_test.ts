import assert from "node:assert/strict";
import { comparisonsInScripts, magicValuesFrom } from "./magic_values.ts";

Deno.test("commands and bytes are found in TypeScript, through constants in any file", () => {
  const magic = magicValuesFrom(comparisonsInScripts([
    `const SET = BASE | 1, GET: number = (BASE + 2);
     enum Op { Stop = 0x70_03 }
     switch (IocBlk.at(mp.b_rptr).ioc_cmd) {
       case SET: case GET: case Op.Stop: case I_LINK: case 0x530c: break;
     }
     // case 0x9999:
     if (ioc.ioc_cmd === 5) return;
     if (peek(mp.b_rptr) !== XOFF || q.q_count === 3) return;`,
    `export const BASE = "g".charCodeAt(0) << 8; export const XOFF = 0x13;`,
  ]));
  assert.deepEqual(magic, { commands: [0x6701, 0x6702, 0x7003, 5], values: [0x13] });
});

Deno.test("message types and counts are taken for neither commands nor bytes", () => {
  const magic = magicValuesFrom([
    { value: 0x86, subject: "db_type", isCase: true },
    { value: -1, subject: "ioc_count", isCase: false },
    { value: 1, subject: "cmd.addr", isCase: false },
    { value: 4096, subject: "size", isCase: false },
    { value: 14, subject: "type", isCase: true },
    { value: 0x80047301 | 0, subject: "", isCase: true },
  ]);
  assert.deepEqual(magic, { commands: [0x80047301 | 0], values: [14] });
});
