/**
 * What a command came to, kept apart from how it is shown.
 *
 * @module
 */
import type { Finding, Waiver } from "../../runtime/model/finding.ts";
import { joinMissing, type MissingUse } from "../../runtime/model/missing.ts";
import { withDefinitions } from "../job/definitions.ts";
import { coverageOf } from "../workload/merge_coverage.ts";
import type { Workload } from "../workload/workload.ts";
import type { Inventory } from "../job/inventory.ts";
import type { Job } from "../job/job.ts";
import { hasError } from "../judge/judge.ts";
import type { Mutant } from "../mutants/mutant.ts";
import type { Shard } from "../schedules/planner.ts";
import { unsharedState } from "../rules/unshared_state.ts";
import type { Fact } from "../fuzz/corpus/corpus.ts";
import { type Counters, keptBy } from "../fuzz/rounds.ts";
import type { GuardMap } from "../sharing/guard_map.ts";
import { Waivers } from "../waivers/waivers.ts";
import type { Failure, FailureHandler } from "./failure.ts";
import { type Extent, whyAssumed, whyIncomplete } from "./incomplete.ts";
import { Intake } from "./intake.ts";
import { MachineLost, Session } from "./session.ts";

/** Which part of which search a verdict is for. */
export interface ShardStamp extends Shard {
  /** A hash of the files and options, which all the parts have in common. */
  campaign: string;
  /** This part of an exhaustive search ran to its end. */
  complete: boolean;
}

/** The result of a search, a run or a replay. */
export interface Verdict extends Extent {
  job: Job;
  seed: number;
  /** The time that the schedules took. */
  seconds: number;
  /** It is of one run, which its user may stop at any step. */
  isSingleRun?: boolean;
  /** An exhaustive search ran to its end. */
  complete: boolean;
  /** Why an exhaustive search is not complete. */
  gaps?: string[];
  /** Present if this is one part of a search. */
  shard?: ShardStamp;
  /** An error at boot, or one that left the machine past use, ended the search. */
  wasHalted?: boolean;
  /** Why the source of `--base` could not be searched, if it could not. */
  baseTrouble?: string;
  /** Errors and warnings. */
  failures: Failure[];
  /** The waivers that matched nothing, unless the search stopped at an error. */
  unusedWaivers?: Waiver[];
  /** Every finding of the search as its run gave it, whether or not it is reported. */
  found: Finding[];
  /** Of its runs that were given made-up answers, how many each finding ended, by its key, and how many none did. */
  endings: Map<string, number>;
  /** The marks in TypeScript that have been set. */
  marks: Set<number>;
  /** What the runs of a search have shown of the variables. */
  guards?: GuardMap;
  /** If its workloads were generated: what it learnt of the code, and how it spent its runs. */
  learnt?: { facts: Fact[]; counters: Counters };
  inventory?: Inventory;
  /** Present if they were searched. */
  mutants?: Mutant[];
  /** What the checkers gathered, from each machine. */
  summaries: Record<string, unknown>[];
}

/** Whether a verdict has an error. */
export function failed({ failures }: Verdict): boolean {
  return hasError(failures.map(({ finding }) => finding));
}

/** The workloads that a search kept, for the code that they reached. */
export function keptIn({ learnt }: Verdict): Workload[] {
  return keptBy(learnt?.facts ?? []);
}

/** Each reason why a verdict with no error would still be no pass. */
export function unfinished(verdict: Verdict): string[] {
  if (verdict.wasHalted && !failed(verdict)) return ["an error in the baseline stops the machine"];
  if (verdict.isSingleRun) return whyIncomplete({ ...verdict, capped: 0 });
  // An error may end a search before it opens anything, and without the log no open is counted.
  const countsOpens = !failed(verdict) && verdict.job.checks !== false;
  const coverage = countsOpens ? coverageOf(verdict.summaries) : undefined;
  return [...whyIncomplete(verdict, coverage), ...whyAssumed(verdict.failures, verdict.endings)];
}

/**
 * Boots a machine for a job and has `work` fill in a verdict. Findings at boot, and a machine that
 * the user's code hangs or kills, become failures like any other.
 */
export async function reachVerdict(
  job: Job,
  seed: number,
  onFailure: FailureHandler | undefined,
  work: (session: Session, verdict: Verdict, intake: Intake) => Promise<void>,
): Promise<Verdict> {
  const waivers = await Waivers.of(job);
  if (waivers.needLines) job = { ...job, scriptLines: true };
  using intake = new Intake(job, waivers, onFailure);
  const verdict: Verdict = {
    job,
    seed,
    schedules: 0,
    seconds: 0,
    capped: 0,
    complete: false,
    failures: intake.failures,
    found: intake.found,
    endings: new Map(),
    marks: new Set(),
    summaries: [],
  };
  if (job.build?.wasStopped) return { ...verdict, interrupted: true };
  let first: Session | undefined;
  for (const finding of await unsharedState(job)) await intake.add({ finding });
  try {
    if (!intake.hasError) {
      using session = first = await Session.open(job);
      [verdict.inventory, verdict.marks] = [session.inventory, new Set(session.marksAtBoot)];
      for (const finding of session.booted.findings) await intake.add({ finding }, session);
      if (session.isHalted) verdict.wasHalted = hasError(session.booted.findings);
      else if (!intake.hasError) await work(session, verdict, intake);
    }
  } catch (error) {
    if (!(error instanceof MachineLost)) throw error;
    verdict.schedules++;
    verdict.wasHalted = true;
    for (const finding of error.findings) await intake.add({ finding }, error.session ?? first);
  }
  verdict.missing = joinMissing([
    ...first?.missingAtBoot ?? [],
    ...verdict.summaries.flatMap(({ missing }) => missing as MissingUse[] | undefined ?? []),
  ]);
  verdict.missing &&= withDefinitions(verdict.missing, job);
  if (verdict.guards) await intake.review(verdict.guards);
  verdict.failures = intake.arranged(verdict.guards);
  if (intake.hasSeenAll && verdict.guards) verdict.unusedWaivers = waivers.unused();
  verdict.baseTrouble = intake.baseTrouble;
  return verdict;
}
