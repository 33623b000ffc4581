import assert from "node:assert/strict";
import { join } from "node:path";
import { ROOT } from "../testing.ts";
import { readCases, tryCase } from "./cases.ts";

const casesIn = (folder: string) =>
  readCases(join(ROOT, "modules", "examples", folder, "expected.txt"));

/** Each line costs a compilation, so of the second file only these are tried. */
const SAMPLE = /\.c$|GLOBAL_TOTAL|PUTBQ_URGENT|OPEN_QUIETLY/;

for (const each of [...casesIn("c"), ...casesIn("check").filter(({ line }) => SAMPLE.test(line))]) {
  Deno.test(`check ${each.line} => ${each.rules.join(" ") || "pass"}`, async () => {
    const [{ isRight, errors }] = await tryCase(each, [1], each.rules.length > 0 ? 1000 : 100);
    assert.ok(isRight, errors.map(({ rule, message }) => `${rule}: ${message}`).join() || "passed");
  });
}
