import { deepStrictEqual } from "node:assert/strict";
import * as ddi from "./mod.ts";

const page = Deno.readTextFileSync(new URL("../../docs/writing-modules.md", import.meta.url));

Deno.test("the manual names every utility", () => {
  const missing = Object.keys(ddi)
    .filter((name) => typeof ddi[name] === "function" && !RegExp(`[\`.]${name}\\b`).test(page));
  deepStrictEqual(missing, []);
});
