import assert from "node:assert/strict";
import { join } from "node:path";
import { writeFiles } from "../c_testing.ts";
import { prepareJob } from "../job/job.ts";
import { MachineLost, Session } from "./session.ts";

const SCENARIO = `import * as k from "qsafe";
function sum(count: number): number {
  let total = 0;
  for (let i = 0; i < count; i++) total += i;
  return total;
}
export default k.scenario({ processes: { stuck: async () => {
  for (let round = 0; round < 3; round++) sum(round);
  while (sum(5) > 0)
    for (const each of [1, 2]) sum(each);
} } });
`;

Deno.test("a stuck machine's livelock is at the outermost TypeScript loop that still turns", async () => {
  const file = join(writeFiles({ "stuck.ts": SCENARIO }), "stuck.ts");
  using session = await Session.open(await prepareJob({ files: [file], cpus: 1 }));
  const lost = await session.run({ strategy: "replay", seed: 0 }).catch((error) => error);
  assert.ok(lost instanceof MachineLost);
  assert.deepEqual(lost.findings.map(({ rule, sites }) => [rule, sites[0].line]), [[
    "livelock",
    9,
  ]]);
});
