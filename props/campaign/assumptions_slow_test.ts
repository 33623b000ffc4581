import assert from "node:assert/strict";
import { join } from "node:path";
import { ROOT, Scratch } from "../../cli/testing.ts";

const CASES = join(ROOT, "tools/testdata");
const check = (name) => ["check", join(CASES, "outside", name), "-I", CASES, "--seed", "1"];

Deno.test("a failure that needs a made-up value is told apart, with that value and a replay", async () => {
  using scratch = new Scratch({ "lib/table.c": "char turn_table[2][2] = { { 1, 1 } };\n" });
  const args = [...check("stub_table.c"), "--stub-missing", "-I", "lib", "--schedules", "300"];
  const { code, findings: [finding, ...others], missing } = await scratch.report(...args);
  assert.deepEqual([code, others], [2, []]);
  assert.deepEqual([finding.severity, finding.assumed], ["warning", {
    source: "turn_table+0",
    value: 0,
  }]);
  assert.equal(missing[0].definedIn, join("lib", "table.c"));
  const again = await scratch.report("replay", finding.replay);
  assert.deepEqual([again.replay.identical, again.findings[0].assumed], [true, finding.assumed]);
});

Deno.test("a replay keeps the answers of attach and of its steps", async () => {
  using scratch = new Scratch();
  const { findings: [{ replay }] } = await scratch.report(...check("port.c"), "-DWAIT_IN_HANDLER");
  assert.deepEqual(JSON.parse(scratch.read(replay)).job.answers, {
    "register 0 in port_setup()": [0xa7],
  });
  const again = await scratch.report("replay", replay);
  assert.deepEqual([again.code, again.replay.identical], [1, true]);
});
