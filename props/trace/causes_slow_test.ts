import { deepEqual, equal, ok } from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { prepareJob } from "../job/job.ts";
import { faultKey } from "../rules/races/race_key.ts";
import { runCampaign } from "../campaign/campaign.ts";
import { unfolded } from "../campaign/folding.ts";

async function findingsOf(file, options) {
  const files = [fileURLToPath(new URL(file, import.meta.url))];
  const job = await prepareJob({ files, generated: true, ...options });
  const { failures } = await runCampaign(job, {
    seed: 1,
    schedules: 400,
    keepGoing: true,
    jobs: 1,
  });
  return unfolded(failures).map(({ finding }) => finding).filter(({ severity }) =>
    severity === "error"
  );
}

Deno.test("the faults that a race leads to come under it", async () => {
  const [race, ...effects] = await findingsOf("../../tools/testdata/verdicts/knock.ts");
  equal(race.rule, "data-race");
  deepEqual(race.accesses.map(({ line }) => line), [5, 6]);
  ok(effects.length > 0);
  for (const { causedBy } of effects) equal(causedBy, faultKey(race.key));
});

Deno.test("a race that is only in the same run is no cause", async () => {
  const findings = await findingsOf("./testdata/bystander.ts", { allow: ["lock-interrupt"] });
  deepEqual(
    findings.map(({ rule, causedBy }) => [rule, causedBy]).sort(),
    [["data-race", undefined], ["use-after-free", undefined]],
  );
});
