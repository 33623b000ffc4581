/**
 * What `check` adds to a verdict.
 *
 * @module
 */
import { coverageOf } from "../../props/check/merge_coverage.ts";
import type { Job } from "../../props/job/job.ts";
import { failed, type Verdict } from "../../props/search/verdict.ts";
import type { FaultKind } from "../../runtime/model/settings.ts";
import type { Extras } from "../report/report.ts";
import { demandOpened, notTried, statementLines } from "./statement.ts";

/** The faults that `check` injects unless it is told otherwise. */
export const DEFAULT_FAULTS: FaultKind[] = ["alloc"];

/** The coverage of a pass. It throws an InputError if nothing was covered. */
export function coverageExtras(verdict: Verdict, job: Job): Extras {
  const coverage = coverageOf(verdict.summaries);
  // Without the event log there is nothing to count from.
  if (failed(verdict) || coverage === undefined || job.checks === false) return {};
  if (verdict.schedules > verdict.capped && !verdict.interrupted) {
    demandOpened(coverage, verdict.schedules);
  }
  return {
    json: { coverage: { ...coverage, notTried: notTried(coverage, job) } },
    lines: statementLines(coverage, job),
  };
}
