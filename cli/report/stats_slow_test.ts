import assert from "node:assert/strict";
import { inProject, qsafe } from "../timeline/testdata/qsafe.ts";

const run = ["run", inProject("modules/examples/throughput.ts"), "--stats", "--seed", "1"];

for (const mode of [[], ["--parallel"]]) {
  Deno.test(`run --stats --json ${mode} counts every message of a long run`, async () => {
    const { code, stdout } = await qsafe([...run, "--json", ...mode], { QSAFE_MESSAGES: "2500" });
    assert.equal(code, 0);
    const { steps, queues, perimeters } = JSON.parse(stdout).stats;
    const queue = (module, side) => queues.find((q) => q.module === module && q.side === side);
    for (const q of [queue("qmod", "write"), queue("lo", "write"), queue("stream head", "read")]) {
      assert.deepEqual([q.messages, q.queued], [2500, 2500]);
      assert.equal(q.peakBytes, 64 * q.peakMessages);
      assert.ok(q.stepsFull <= steps && (q.stepsFull === 0 || q.timesFull > 0));
    }
    assert.ok(perimeters.find(({ name }) => name.endsWith("of lo")).entries > 2500);
  });
}

Deno.test("run --stats prints tables beside the program's output, not in it", async () => {
  const { stdout, stderr } = await qsafe(run, { QSAFE_MESSAGES: "1000" });
  assert.equal(stdout, "1000 messages came back in order\n");
  assert.match(stderr, /^stream +queue +messages +queued +peak msgs/m);
  assert.match(stderr, /^1 +lo write +1,000 +1,000 /m);
  assert.match(stderr, /^perimeter +entries +deferrals/m);
});

Deno.test("run --stats refuses --no-checks", async () => {
  const { code, stderr } = await qsafe([...run, "--parallel", "--no-checks"]);
  assert.equal(code, 2);
  assert.match(stderr, /--stats reads the event log/);
});
