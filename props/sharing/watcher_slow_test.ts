import assert from "node:assert/strict";
import { join } from "node:path";
import { ROOT } from "../../cli/testing.ts";
import { runCampaign } from "../campaign/campaign.ts";
import { prepareJob } from "../job/job.ts";

const CASES = join(ROOT, "tools", "testdata");
const job = await prepareJob({
  files: [join(CASES, "guards", "peer.c")],
  includes: [CASES],
  generated: true,
});
const { guards, learnt } = await runCampaign(job, { seed: 1, jobs: 1, schedules: 200 });

Deno.test("a stream's perimeter guards its own state, and not that of a peer which it touches first", () => {
  const held = (variable) =>
    guards.variables().find(({ name }) => name === variable).sites.map(({ guards }) => guards);
  assert.deepEqual(held("peer.poked"), [["last_lock"]]);
  assert.deepEqual(held("peer.passed").flat(), Array(2).fill("perimeter (queue pair of peer)"));
});

Deno.test("a helper's use is aimed at once for each entry point that leads to it", () => {
  const stores = learnt.facts.flatMap(({ entry }) => entry?.touches ?? [])
    .filter(({ variable, use }) => variable === "peer.passed" && use.access === "write");
  assert.equal(stores.length, 2);
});
