/**
 * How few schedules a search needs, and how fast it runs them. `deno task bench` runs it, and
 * with `--strategies` compares them all.
 *
 * @module
 */
import { fileURLToPath } from "node:url";
import { type Job, type JobOptions, prepareJob } from "../../props/job/job.ts";
import type { StrategyName } from "../../props/schedules/planner.ts";
import { DEFAULT_STEP_LIMIT, runCampaign } from "../../props/campaign/campaign.ts";
import { Session } from "../../props/campaign/session.ts";

const SEEDS = 20;
const MOST_SCHEDULES = 2000;
const WARM_UP_MS = 1500;
const RATE_MS = 500;
const RATE_ROUNDS = 5;

/** Each program, its CPUs, and the mean that the authors of SURW report for their version of it. */
const PROGRAMS = [["reorder", 10, 17], ["twostage", 20, 6], ["bluetooth", 2, 70], [
  "wronglock",
  8,
  7,
]] as const;

function jobOf(name: string, options: Partial<JobOptions>): Promise<Job> {
  const file = fileURLToPath(new URL(`../../modules/examples/search/${name}.ts`, import.meta.url));
  return prepareJob({ files: [file], ...options });
}

/** The mean over the seeds. A seed that misses counts as the whole budget. */
async function meanToFault(session: Session, strategy: StrategyName): Promise<string> {
  let total = 0;
  let misses = 0;
  for (let seed = 1; seed <= SEEDS; seed++) {
    const spec = { seed, strategy, stepLimit: DEFAULT_STEP_LIMIT };
    const request = { spec, from: 0, to: MOST_SCHEDULES, forMs: Infinity, known: [] };
    const { ran, hit } = await session.search(request);
    total += ran;
    if (hit === undefined) misses++;
    else if (hit.findings[0].rule !== "assertion") throw new Error(hit.findings[0].message);
  }
  return `${misses > 0 ? "over " : ""}${(total / SEEDS).toFixed(1)}`;
}

async function faults(): Promise<void> {
  const strategies: StrategyName[] = Deno.args.includes("--strategies")
    ? ["mixed", "herd", "surw", "pos", "pct", "random"]
    : ["mixed"];
  console.log(`Mean schedules to the failed assertion, ${SEEDS} seeds, race rules off`);
  for (const [name, cpus, published] of PROGRAMS) {
    using session = await Session.open(
      await jobOf(name, { cpus, allow: ["data-race", "qsafety"] }),
    );
    const means: string[] = [];
    for (const each of strategies) means.push(`${each} ${await meanToFault(session, each)}`);
    console.log(`  ${name.padEnd(10)} ${means.join(", ")} (SURW as published: ${published})`);
  }
}

async function complete(): Promise<void> {
  console.log("Schedules in a complete search of the counter workload");
  for (const [processes, times, least] of [[2, 5, 252], [3, 2, 90]]) {
    const job = await jobOf(`counter_${processes}x${times}`, { cpus: processes });
    const { schedules, complete } = await runCampaign(job, { seed: 1, strategy: "exhaustive" });
    const figure = complete ? schedules : "not complete";
    console.log(`  ${processes} x ${times}      ${figure} (the minimum: ${least})`);
  }
}

/** The best rate of a few rounds on one warm machine. */
async function rateOn(cpus: number): Promise<number> {
  using session = await Session.open(await jobOf("counter_2x10", { cpus }));
  const spec = { seed: 1, strategy: "random", stepLimit: DEFAULT_STEP_LIMIT } as const;
  let from = 0;
  let best = 0;
  for (let round = 0; round <= RATE_ROUNDS; round++) {
    const started = performance.now();
    const forMs = round === 0 ? WARM_UP_MS : RATE_MS;
    const { ran } = await session.search({ spec, from, to: Infinity, forMs, known: [] });
    best = Math.max(best, ran / (performance.now() - started) * 1000);
    from += ran;
  }
  return Math.round(best);
}

async function rate(): Promise<void> {
  console.log("Schedules a second of the counter workload, 2 x 10, random, every rule on");
  const [alone, together] = [await rateOn(1), await rateOn(2)];
  console.log(`  1 CPU      ${alone} (the baseline, in which the baton never moves)`);
  console.log(`  2 CPUs     ${together} (${(together / alone).toFixed(2)} times that)`);
}

/** The parts of this benchmark, by name. */
export const SEARCH_BENCHMARKS: Record<string, () => Promise<void>> = { faults, complete, rate };
