/**
 * What a command came to, kept apart from how it is shown.
 *
 * @module
 */
import { Ending } from "../../cpu/state.ts";
import { joinMissing, type MissingUse } from "../../runtime/model/missing.ts";
import { coverageOf } from "../check/merge_coverage.ts";
import type { Inventory } from "../job/inventory.ts";
import type { Job } from "../job/job.ts";
import { Baseline } from "../judge/baseline.ts";
import { hasError } from "../judge/judge.ts";
import type { Mutant } from "../mutants/mutant.ts";
import type { Shard } from "../planning/planner.ts";
import { faultKey } from "../rules/races/race_key.ts";
import { unsharedState } from "../rules/unshared_state.ts";
import { withOrigins } from "../trace/causes.ts";
import type { Failure, FailureHandler } from "./failure.ts";
import { type Extent, whyIncomplete } from "./incomplete.ts";
import { MachineLost, Session } from "./session.ts";
import { arrange } from "./triage.ts";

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
  /** Errors and warnings. */
  failures: Failure[];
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

/** Each reason why a verdict with no error would still be no pass. */
export function unfinished(verdict: Verdict): string[] {
  if (verdict.wasHalted && !failed(verdict)) return ["an error in the baseline stops the machine"];
  if (verdict.isSingleRun) return whyIncomplete({ ...verdict, capped: 0 });
  // An error may end a search before it opens anything, and without the log no open is counted.
  const countsOpens = !failed(verdict) && verdict.job.checks !== false;
  return whyIncomplete(verdict, countsOpens ? coverageOf(verdict.summaries) : undefined);
}

/** Adds a failure to the verdict that is being made. `from` is its session, if that is not the first. */
export type AddFailure = (failure: Failure, from?: Session) => Promise<void>;

/**
 * Boots a machine for a job and has `work` fill in a verdict. Findings at boot, and a machine that
 * the user's code hangs or kills, become failures like any other.
 */
export async function reachVerdict(
  job: Job,
  seed: number,
  onFailure: FailureHandler | undefined,
  work: (session: Session, verdict: Verdict, add: AddFailure) => Promise<void>,
): Promise<Verdict> {
  const verdict: Verdict = {
    job,
    seed,
    schedules: 0,
    seconds: 0,
    capped: 0,
    complete: false,
    failures: [],
    summaries: [],
  };
  if (job.build?.wasStopped) return { ...verdict, interrupted: true };
  const baseline = new Baseline(job.baseline);
  let first: Session | undefined;
  const add: AddFailure = async ({ cause, ...failure }, from = first) => {
    const { finding, trace } = failure;
    if (
      cause && !verdict.failures.some((each) => faultKey(each.finding.key) === finding.causedBy)
    ) {
      await add(cause, from);
    }
    failure.finding = baseline.mark(trace ? withOrigins(finding, trace) : finding);
    // Only the judge's marks let a search go on.
    if (!finding.baseline && failure.finding.baseline && from && hasError([finding])) {
      verdict.wasHalted = true;
    }
    verdict.failures.push(failure);
    await onFailure?.(failure, from);
  };
  for (const finding of await unsharedState(job)) await add({ finding });
  if (failed(verdict)) return verdict;
  try {
    using session = first = await Session.open(job);
    verdict.inventory = session.inventory;
    for (const finding of session.booted.findings) await add({ finding });
    if (session.booted.ending === Ending.Fault) {
      verdict.wasHalted = session.booted.findings.some(({ severity }) => severity === "error");
    } else if (!failed(verdict)) await work(session, verdict, add);
  } catch (error) {
    if (!(error instanceof MachineLost)) throw error;
    verdict.schedules++;
    verdict.wasHalted = true;
    for (const finding of error.findings) await add({ finding }, error.session);
  }
  verdict.missing = joinMissing([
    ...first?.missingAtBoot ?? [],
    ...verdict.summaries.flatMap(({ missing }) => missing as MissingUse[] | undefined ?? []),
  ]);
  verdict.failures = arrange(verdict.failures, verdict.isSingleRun);
  return verdict;
}
