/**
 * Which findings are worth a run of their own in the report. None may hide another, but ten accesses
 * to one unlocked variable make a hundred pairs, and the worst of those stands for the rest.
 *
 * @module
 */
import { type Finding, HARMS } from "../../runtime/model/finding.ts";
import { reportKey } from "../judge/baseline.ts";
import { changesNothing, faultKey, isAsHarmful, variableOf } from "../rules/races/race_key.ts";

/** A finding, from this search or from a saved report. */
export type Found = Omit<Finding, "events">;

/** The races on this many variables are one finding, if they have one flaw. */
export const MANY_VARIABLES = 3;

/** Whether a finding is new, or excused by a baseline or a waiver. */
export function standingOf({ baseline, waived }: Found): string {
  return baseline ? "known" : waived === undefined ? "new" : "waived";
}

/** What the findings that are reported as one have in common. For races that is their variable. */
export function subjectOf(finding: Found): string {
  const { rule, severity, key, accesses } = finding;
  const variable = variableOf(finding);
  const freer = accesses?.find(({ access }) => access === "free")?.function;
  // A callback that outlives close is at fault whatever it touches, and has another cure.
  const parts = variable === undefined
    ? [severity, reportKey(finding)]
    : [rule === "callout-after-close", variable || `free ${freer ?? faultKey(key)}`];
  return [standingOf(finding), ...parts].join("|");
}

/** The two lines of a race. */
export function pairOf({ sites }: Found): string {
  return String(sites.slice(0, 2).map(({ file, line }) => `${line}:${file}`).sort());
}

/** Whether a race is to be folded with earlier ones, on other variables. */
export function sharesFlaw({ flaw }: Found, earlier: readonly Found[]): boolean {
  const alike = earlier.filter((each) => flaw && each.flaw === flaw && each.severity === "error");
  return new Set(alike.map(subjectOf)).size >= MANY_VARIABLES - 1;
}

/** Of a run's findings, which is taken first: a worse race before a milder, and warnings last. */
function turnOf({ severity, harm, baseline }: Found): number {
  return (baseline || severity === "warning" ? HARMS.length : 0) + HARMS.indexOf(harm!);
}

/**
 * Those of a run's findings that are worth explaining. Each must be added to `failures` before the
 * next is asked for.
 */
export function* worthReporting(
  found: readonly Finding[],
  failures: readonly { finding: Found }[],
  keepGoing: boolean = false,
): Generator<Finding> {
  const earlier = failures.length;
  for (const finding of found.toSorted((a, b) => turnOf(a) - turnOf(b))) {
    const reported = failures.map((failure) => failure.finding);
    const isEchoOf = (each: Found): boolean =>
      each.rule === finding.rule && each.severity === finding.severity &&
      [each, finding].every((one) => standingOf(one) === "new" && !changesNothing(one));
    // After the first new finding of a rule, the rest of the run's are mostly its echoes.
    if (!keepGoing && reported.slice(earlier).some(isEchoOf)) continue;
    const subject = subjectOf(finding);
    if (!reported.some((each) => subjectOf(each) === subject && isAsHarmful(each, finding))) {
      yield finding;
    }
  }
}
