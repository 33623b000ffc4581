import assert from "node:assert/strict";
import { join } from "node:path";
import { execute, ROOT, Scratch } from "../cli/testing.ts";
import { isFaulty, readCases } from "./case_list.ts";
import { tryCase } from "./cases.ts";

/** Each line costs a compilation, so of each list only the lines that match are tried. */
const SAMPLES = {
  "modules/examples/c": /^check (gate|idle)\.c$|NO_WAKEUP|EAT_IOCTL|CANCEL_UNDER_LOCK/,
  "modules/examples/check": /frame\.c$|GLOBAL_TOTAL|OPEN_QUIETLY/,
  "tools/testdata/loading": /net_headers|cflags|strangers\.c$/,
  "tools/testdata/kernel": /handshake\.c$|UNLOAD_ANYWAY|NO_BARRIER/,
  "tools/testdata/verdicts": /politenak\.c$|reject/,
  "tools/testdata/depth": /BY_TABLE/,
};

for (const [folder, sample] of Object.entries(SAMPLES)) {
  const cases = readCases(join(ROOT, folder, "expected.txt"));
  for (const each of cases.filter(({ line }) => sample.test(line))) {
    Deno.test(`${each.line} => ${each.expected.join(" ")}`, async () => {
      const { isRight, account } = await tryCase(each, 1, isFaulty(each) ? 1000 : 100);
      assert.ok(isRight, account);
    });
  }
}

Deno.test("a line's report is saved, outside the list's folder, for the lines that name it", async () => {
  const seq = join(ROOT, "tools/testdata/verdicts/seq.ts");
  using scratch = new Scratch({
    "list.txt": `check '${seq}' --keep-going --json > old.json
      check '${seq}' --baseline old.json => pass
      check '${seq}' => data-race
      check missing.ts > none.json
      check '${seq}' --baseline none.json => pass`,
  });
  const tool = ["run", "-A", join(ROOT, "tools/cases.ts"), join(scratch.path, "list.txt")];
  const { code, stdout } = await execute(Deno.execPath(), [...tool, "--seeds=1", "--schedules=20"]);
  assert.match(stdout, /none.json +0\/1 right.*\n +seed 1: exit 2, check missing.ts: /);
  assert.match(stdout, /\n2 passed, 1 failed\n$/);
  assert.equal(code, 1);
  assert.deepEqual([...Deno.readDirSync(scratch.path)].map(({ name }) => name), ["list.txt"]);
});
