import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { InputError } from "../../runtime/model/input_error.ts";
import { type Job, type JobOptions, prepareJob } from "../job/job.ts";
import { BLOCK } from "../schedules/sampler.ts";
import { DEFAULT_STEP_LIMIT, runCampaign } from "./campaign.ts";
import { jobsFor } from "./machine_pool.ts";
import { Session } from "./session.ts";

const jobOf = (path: string, options: Partial<JobOptions> = {}) =>
  prepareJob({ files: [fileURLToPath(new URL(path, import.meta.url))], ...options });
const example = (name: string, options?: Partial<JobOptions>) =>
  jobOf(`../../modules/examples/search/${name}.ts`, options);

const RARE = "../testdata/rare_order.ts";

/** A seed whose failure comes in the middle of one of the next few blocks after the first. */
async function lateSeed(job: Job): Promise<number> {
  using session = await Session.open(job);
  for (let seed = 1;; seed++) {
    const spec = { seed, strategy: "mixed", stepLimit: DEFAULT_STEP_LIMIT } as const;
    const request = { spec, from: 0, to: 5 * BLOCK, forMs: Infinity, known: [] };
    const { ran, hit } = await session.search(request);
    if (hit && ran > BLOCK && ran % BLOCK > 3) return seed;
  }
}

Deno.test("one seed finds the same first failure whatever the jobs or the shards", async () => {
  const job = await jobOf(RARE);
  const options = { seed: await lateSeed(job), schedules: 5000, shrink: false };
  const alone = await runCampaign(job, { ...options, jobs: 1 });
  assert.equal(alone.failures.length, 1);
  const together = await runCampaign(job, { ...options, jobs: 3 });
  assert.deepEqual([together.schedules, together.failures], [alone.schedules, alone.failures]);
  assert.equal(together.summaries.length, 3);
  // The second shard starts in the middle of a block, three schedules before the failure.
  const schedules = 2 * (alone.schedules - 3);
  const shard = await runCampaign(job, { ...options, schedules, shard: { index: 2, count: 2 } });
  assert.deepEqual([shard.schedules, shard.failures], [3, alone.failures]);
});

Deno.test("a search is the same in slices, with other runs between, and its hits replay", async () => {
  using session = await Session.open(await example("bluetooth", { allow: ["data-race"] }));
  for (const strategy of ["mixed", "surw"] as const) {
    const request = { spec: { seed: 5, strategy, stepLimit: 999 }, to: 9999, known: [] };
    // Starting late in a block makes the search run the block's start first, unseen.
    const from = BLOCK - 30;
    const whole = await session.search({ ...request, from, forMs: Infinity });
    let slice = { ran: 0 } as typeof whole;
    let ran = 0;
    for (; slice.hit === undefined; ran += slice.ran) {
      await session.run({ strategy: "pct", seed: ran });
      slice = await session.search({ ...request, from: from + ran, forMs: 0 });
    }
    assert.deepEqual([ran, slice.hit], [whole.ran, whole.hit]);
    assert.deepEqual((await session.run(whole.hit!.plan)).findings, whole.hit!.findings);
  }
});

for (
  const [name, cpus, most] of [["reorder", 10, 51], ["bluetooth", 2, 210]] as const
) {
  Deno.test(`mixed needs at most ${most} schedules on average for ${name}`, async () => {
    using session = await Session.open(await example(name, { cpus, allow: ["data-race"] }));
    let total = 0;
    for (let seed = 1; seed <= 20; seed++) {
      const spec = { seed, strategy: "mixed", stepLimit: 9999 } as const;
      const { ran, hit } = await session.search({
        spec,
        from: 0,
        to: 999,
        forMs: Infinity,
        known: [],
      });
      assert.equal(hit?.findings[0].rule, "assertion");
      total += ran;
    }
    assert(total / 20 <= most, `${total / 20}`);
  });
}

Deno.test("a complete search of the counter workload takes the minimum", async () => {
  for (const [name, cpus, least] of [["counter_2x5", 2, 252], ["counter_3x2", 3, 90]] as const) {
    const verdict = await runCampaign(await example(name, { cpus }), {
      seed: 1,
      strategy: "exhaustive",
    });
    assert.deepEqual([verdict.schedules, verdict.complete, verdict.failures], [least, true, []]);
  }
});

Deno.test("a search that a budget, a bound or an error ends is not complete, and says why", async () => {
  const job = await jobOf(RARE);
  for (
    const [options, why] of [
      [{ schedules: 3 }, /budget/],
      [{ preemptions: 1 }, /more than 1 preemption were/],
      [{ shrink: false }, /first error/],
    ] as const
  ) {
    const { complete, gaps } = await runCampaign(job, {
      seed: 1,
      strategy: "exhaustive",
      ...options,
    });
    assert.equal(complete, false);
    assert.match(gaps!.join(), why);
  }
});

Deno.test("options that contradict each other are refused", async () => {
  const job = await jobOf(RARE);
  await assert.rejects(runCampaign(job, { seed: 1, strategy: "pos", preemptions: 1 }), InputError);
  await assert.rejects(
    runCampaign({ ...job, parallel: true }, { seed: 1, strategy: "exhaustive" }),
    InputError,
  );
});

Deno.test("the leader drains the log for another CPU, and loses no event", async () => {
  using session = await Session.open(await jobOf("../testdata/long_race.ts"));
  const { findings } = await session.run({ strategy: "replay", seed: 0 });
  assert.deepEqual(findings.map(({ rule }) => rule), ["data-race"]);
  assert(findings[0].events[1] - findings[0].events[0] > 300_000);
});

Deno.test("jobsFor gives each core a machine, and bounds the Workers", () => {
  const jobs = (cpus: number, cores: number) => jobsFor({ files: [], cpus }, cores);
  assert.deepEqual([jobs(2, 1), jobs(2, 2), jobs(1, 2), jobs(4, 8), jobs(2, 96), jobs(64, 96)], [
    1,
    2,
    2,
    8,
    16,
    1,
  ]);
});
