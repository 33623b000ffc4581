/**
 * What `check` adds to a verdict.
 *
 * @module
 */
import type { Verdict } from "../../props/search/verdict.ts";
import type { FaultKind } from "../../runtime/model/settings.ts";
import { reportedCoverage } from "../report/coverage.ts";
import { coverageText } from "../report/coverage_text.ts";
import type { Extras } from "../report/report.ts";

/** The faults that `check` injects unless it is told otherwise. */
export const DEFAULT_FAULTS: FaultKind[] = ["alloc", "clock"];

/** The coverage of a search. */
export function coverageExtras(verdict: Verdict): Extras {
  const coverage = reportedCoverage(verdict);
  return { json: { coverage }, lines: coverageText(coverage).split("\n").slice(0, -1) };
}
