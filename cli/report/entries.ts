/**
 * Reported findings as the entries that folding works on, and back.
 *
 * @module
 */
import type { Entry } from "../../props/campaign/folding.ts";
import type { ReportedFinding } from "./report.ts";

/** A reported finding, apart from those within it. */
export interface ReportedEntry extends Entry<ReportedEntry> {
  finding: ReportedFinding;
}

/** A finding as an entry. */
export function entryOf({ consequence, folded, ...finding }: ReportedFinding): ReportedEntry {
  return {
    finding,
    consequence: consequence && entryOf(consequence),
    folded: folded?.map(entryOf),
  };
}

/** An entry as a finding. */
export function findingOf({ finding, consequence, folded }: ReportedEntry): ReportedFinding {
  return {
    ...finding,
    ...consequence && { consequence: findingOf(consequence) },
    ...folded && { folded: folded.map(findingOf) },
  };
}
