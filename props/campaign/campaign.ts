/**
 * A search of many schedules.
 *
 * @module
 */
import { createHash } from "node:crypto";
import { InputError } from "../../runtime/model/input_error.ts";
import { scriptSources } from "../job/scripts.ts";
import { mergeCoverage } from "../workload/merge_coverage.ts";
import type { Coverage } from "../workload/coverage.ts";
import type { Workload } from "../workload/workload.ts";
import { type Job, withLines } from "../job/job.ts";
import type { SearchSpec, Shard, StrategyName } from "../schedules/planner.ts";
import { BLOCK } from "../schedules/sampler.ts";
import { GuardMap } from "../sharing/guard_map.ts";
import type { Fact } from "../fuzz/corpus/corpus.ts";
import { type Counters, isLasting, keptBy, type Progress, Rounds } from "../fuzz/rounds.ts";
import { seekConsequences } from "./consequences.ts";
import type { FailureHandler } from "./failure.ts";
import type { Intake } from "./intake.ts";
import { type Batch, jobsFor, MachinePool } from "./machine_pool.ts";
import type { Session } from "./session.ts";
import { failed, reachVerdict, type Verdict } from "./verdict.ts";
import { type Range, rangeOfShard, WorkQueue } from "./work_queue.ts";

/** How to search. */
export interface CampaignOptions {
  seed: number;
  /**
   * The budget: the first to run out ends the search. With neither, a scenario gets 1,000 schedules,
   * and generated workloads go on while they reach new code.
   */
  schedules?: number;
  seconds?: number;
  strategy?: StrategyName;
  /** Makes the search exhaustive, over the schedules with no more preemptions than this. */
  preemptions?: number;
  /** The most steps in one schedule. */
  stepLimit?: number;
  /** Go on after the first error. */
  keepGoing?: boolean;
  /** False gives findings as they were found: not shrunk, and with no plan or source lines. */
  shrink?: boolean;
  /** How many machines search side by side. By default, as many as pay on this host. */
  jobs?: number;
  /** Search only this part. `schedules` is then the budget of all the parts together. */
  shard?: Shard;
  /** The operators that are to make no workloads. */
  without?: readonly string[];
  /** The workloads that an earlier search kept, and what is told of each that this one keeps. */
  corpus?: { saved: readonly Workload[]; keep(workload: Workload): void };
  /** Ends the search early, with what it has found. */
  signal?: AbortSignal;
  onProgress?(verdict: Verdict, total: number): void;
  onFailure?: FailureHandler;
}

/** The budget of a scenario when none is given. */
export const DEFAULT_SCHEDULES = 1000;
/** A scenario that never ends is cut off after this many steps in each schedule. */
export const DEFAULT_STEP_LIMIT = 2_000_000;

const ROUND_MS = 100;
/** Another machine takes about this long to boot and warm up, so by default it needs that much work. */
const SECONDS_TO_PAY = { scenario: 0.5, generated: 3 };
const WHOLE: Shard = { index: 1, count: 1 };

function specOf(job: Job, options: CampaignOptions): SearchSpec {
  const { seed, preemptions, shard, without, stepLimit = DEFAULT_STEP_LIMIT } = options;
  const strategy = options.strategy ?? (preemptions === undefined ? "mixed" : "exhaustive");
  if (strategy !== "exhaustive") {
    if (preemptions !== undefined) {
      throw new InputError(`--preemptions bounds an exhaustive search, not --strategy ${strategy}`);
    }
    // Free-running CPUs make their own schedule, and there is nothing to learn from it.
    return { seed, strategy: job.parallel ? "random" : strategy, stepLimit, without };
  }
  if (job.parallel) {
    throw new InputError("An exhaustive search must control the CPUs: leave out --parallel");
  }
  return { seed, strategy, stepLimit, preemptions, shard, without };
}

/** A hash of all but the seed and the machine that the shards of one search must agree on. */
function campaignHash(job: Job, spec: SearchSpec, total: number): string {
  const { cpus, platform, sync, qsafety, faults, allow, drivers, generated } = job;
  const hash = createHash("sha256").update(JSON.stringify([
    [cpus, platform, sync, qsafety, faults, allow?.toSorted(), drivers, generated],
    [job.build?.digest, job.stubs?.toSorted(), job.stubMissing],
    [spec.strategy, spec.preemptions, spec.stepLimit, spec.without, total],
    ...job.kernelCalls ? ["mutants"] : [],
  ]));
  for (const file of job.files) hash.update(Deno.readFileSync(file));
  return hash.digest("hex").slice(0, 16);
}

/** How many machines the work that is left is worth. */
function machinesFor(
  job: Job,
  options: CampaignOptions,
  { schedules, seconds }: Verdict,
  untaken: number,
): number {
  const blocks = Math.ceil(untaken / BLOCK) + (schedules > 0 ? 1 : 0);
  if (options.jobs !== undefined) return Math.min(options.jobs, blocks);
  // The first schedules are slow, and most faults show in them.
  const toPay = SECONDS_TO_PAY[job.generated ? "generated" : "scenario"];
  if (seconds < toPay / 2) return 1;
  const left = Math.min(untaken * seconds / schedules, (options.seconds ?? Infinity) - seconds);
  return Math.min(jobsFor(job), blocks, Math.floor(left / toPay));
}

function hasBudget({ schedules, seconds }: CampaignOptions): boolean {
  return schedules !== undefined || seconds !== undefined;
}

/** The numbers that the modules in TypeScript compare with. The compiler is loaded only if there are any. */
async function constantsOf({ job, inventory }: Session): Promise<number[]> {
  const sources = scriptSources(job);
  if (!inventory.modules.some(({ stock, site }) => !stock && sources.has(site?.file ?? ""))) {
    return [];
  }
  return (await import("../fuzz/feedback/constants.ts")).constantsIn(sources);
}

/** Adds what generated workloads have covered to a verdict's summaries, as "coverage" and "blocks". */
function progressKeeper(
  verdict: Verdict,
  { corpus }: CampaignOptions,
): (progress: Progress) => void {
  const summary: { coverage?: Coverage; blocks: Set<number> } = { blocks: new Set() };
  const learnt = verdict.learnt = { facts: [] as Fact[], counters: {} as Counters };
  verdict.summaries.push(summary);
  return ({ coverage, blocks, facts, counters }) => {
    summary.coverage = summary.coverage ? mergeCoverage(summary.coverage, coverage) : coverage;
    for (const block of blocks) summary.blocks.add(block);
    for (const workload of keptBy(facts)) corpus?.keep(workload);
    learnt.facts.push(...facts.filter(isLasting));
    for (const [origin, { runs, seconds, features }] of Object.entries(counters)) {
      const sum = learnt.counters[origin] ??= { runs: 0, seconds: 0, features: 0 };
      sum.runs += runs;
      sum.seconds += seconds;
      sum.features += features;
    }
  };
}

async function searchRange(
  first: Session,
  spec: SearchSpec,
  range: Range,
  options: CampaignOptions,
  verdict: Verdict,
  intake: Intake,
): Promise<void> {
  const { job } = first;
  const { seconds = Infinity, keepGoing = false, shrink = true, signal } = options;
  const work = new WorkQueue<Batch>(range);
  const isEndless = options.schedules === undefined && options.seconds !== undefined;
  const rounds = job.generated
    ? new Rounds({
      from: range.from,
      isOpenEnded: !hasBudget(options),
      constants: await constantsOf(first),
      saved: options.corpus?.saved,
    })
    : undefined;
  const keep = rounds && progressKeeper(verdict, options);
  const end = (): number => Math.min(range.to, rounds?.end ?? Infinity);
  // A machine cannot tell whether its error is known, so then it is for this thread to stop.
  const assignment = { spec, work, keepGoing: keepGoing || intake.mayExcuse, rounds };
  await using pool = new MachinePool(first, assignment);
  const guards = verdict.guards = job.checks === false ? undefined : new GuardMap();
  const hasFailed = (): boolean => !keepGoing && intake.hasError;

  async function report({ session, hit, ...batch }: Batch): Promise<void> {
    verdict.schedules += batch.ran;
    verdict.capped += batch.capped;
    for (const key of batch.endings ?? []) {
      verdict.endings.set(key, (verdict.endings.get(key) ?? 0) + 1);
    }
    for (const mark of batch.marks ?? []) verdict.marks.add(mark);
    if (batch.progress) keep!(batch.progress);
    if (batch.gaps) verdict.gaps = [...batch.gaps];
    guards?.add(batch.sharing ?? []);
    if (batch.lost) verdict.wasHalted = true;
    const able = pool.sessions.includes(session) ? session : pool.sessions.at(0);
    const plan = able && !job.parallel ? hit?.plan : undefined;
    const findings = (batch.lost ?? hit)?.findings ?? [];
    await intake.take(findings, { session: plan ? able : session, plan, keepGoing, shrink });
  }

  for (let isOver = work.isDone; !isOver;) {
    if (spec.strategy !== "exhaustive" && !job.parallel) {
      pool.growTo(machinesFor(job, options, verdict, Math.min(work.untaken, end() - work.settled)));
      if (options.jobs !== undefined) await pool.ready();
    }
    const started = performance.now();
    await pool.round(Math.min(ROUND_MS, (seconds - verdict.seconds) * 1000));
    verdict.seconds += (performance.now() - started) / 1000;
    const isStopped = verdict.seconds >= seconds || signal?.aborted === true;
    for (const batch of work.settle(isStopped)) if (!hasFailed()) await report(batch);
    const isFinished = work.isDone || work.settled >= end() || verdict.gaps !== undefined ||
      hasFailed();
    if (signal?.aborted && isStopped && !isFinished) verdict.interrupted = true;
    isOver = isStopped || isFinished;
    options.onProgress?.(verdict, isEndless ? Infinity : end() - range.from);
  }
  for (const session of pool.sessions) verdict.summaries.push(await session.summary());
  if (pool.sessions.length > 0) await seekConsequences(pool.sessions[0], intake, signal);
}

/** Says whether an exhaustive search, or a shard's part of one, is complete, and if not, why. */
function gapsOf(job: Job, verdict: Verdict, { keepGoing, preemptions }: CampaignOptions): string[] {
  if (verdict.gaps) return verdict.gaps;
  if (failed(verdict) && !keepGoing) return ["it stopped at the first error"];
  if (job.generated) return ["generated workloads never run out"];
  if (verdict.interrupted) return ["it was interrupted"];
  const bound = preemptions === undefined ? "bound it with" : "lower";
  return [
    `the budget ran out; raise --schedules or --time, or ${bound} --preemptions. ` +
    "Cut short, it has tried only one corner, and the default strategy finds far more",
  ];
}

/** Searches a job's schedules. */
export async function runCampaign(job: Job, options: CampaignOptions): Promise<Verdict> {
  const { seed, seconds, shard, onFailure } = options;
  const spec = specOf(job, options);
  const total = options.schedules ??
    (seconds === undefined && !job.generated ? DEFAULT_SCHEDULES : Infinity);
  const stamp = shard && { ...shard, campaign: campaignHash(job, spec, total), complete: false };
  const { from, to } = rangeOfShard(total, shard ?? WHOLE);
  // The shards of an exhaustive search divide its tree, and each numbers its own runs.
  const range = spec.strategy === "exhaustive" ? { from: 0, to: to - from } : { from, to };
  const verdict = await reachVerdict(
    withLines(job, options.keepGoing),
    seed,
    onFailure,
    (session, verdict, intake) => searchRange(session, spec, range, options, verdict, intake),
  );
  if (spec.strategy === "exhaustive") verdict.gaps = gapsOf(job, verdict, options);
  const isComplete = verdict.gaps?.length === 0;
  verdict.complete = isComplete && (shard ?? WHOLE).count === 1;
  if (stamp) verdict.shard = { ...stamp, complete: isComplete };
  return verdict;
}
