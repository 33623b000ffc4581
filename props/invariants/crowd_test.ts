import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { prepareJob } from "../job/job.ts";
import { runCampaign } from "../campaign/campaign.ts";

Deno.test("on two CPUs the kernel keeps exclusion and order, and its cancels wait", async () => {
  const files = [fileURLToPath(new URL("testdata/crowd.ts", import.meta.url))];
  const verdict = await runCampaign(await prepareJob({ files }), { seed: 1, schedules: 150 });
  assert.deepEqual(verdict.failures.map(({ finding }) => finding.message), []);
  assert.equal(verdict.schedules, 150);
});
