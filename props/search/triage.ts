/**
 * Which findings are reported, and in what order. None may hide another, but ten accesses to one
 * unlocked variable make a hundred pairs, and the reader needs to see each access only once.
 *
 * @module
 */
import type { Finding } from "../../runtime/model/finding.ts";
import { areAlike, faultKey, isAsHarmful, sidesOf } from "../rules/races/race_key.ts";
import type { Failure } from "./failure.ts";

/** A finding, from this search or from a saved report. */
type Found = Omit<Finding, "events">;

/** Errors come before warnings, stale reads after other errors, and what the baseline has last. */
function rankOf({ severity, harm, baseline }: Found): number {
  return baseline ? 3 : severity === "warning" ? 2 : harm === "stale read" ? 1 : 0;
}

/** Whether both sides of a race are in those already reported, as at least as harmful. */
function addsNothing(race: Found, reported: readonly Found[]): boolean {
  if (race.harm === undefined) return false;
  const shown = reported
    .filter((each) => each.baseline === race.baseline && isAsHarmful(each, race)).flatMap(sidesOf);
  return sidesOf(race).every((side) => shown.includes(side));
}

/** Whether two errors break one rule at one line, as a NULL and a wild value of one pointer do. */
function shareLine(a: Found, b: Found): boolean {
  const [x, y] = [a.sites[0], b.sites[0]];
  // Without a stack, a site may be only the start of a routine.
  return a.rule === b.rule && a.severity === b.severity && !a.harm && x?.stack !== undefined &&
    x.file === y?.file && x.line === y.line;
}

/** Points a finding to an earlier one whose explanation serves for it too, if there is one. */
function withLikeness<F extends Found>(finding: F, reported: readonly Found[]): F {
  const like = reported.find((each) =>
    !each.baseline && !each.similarTo &&
    (shareLine(finding, each) || (areAlike(each, finding) && isAsHarmful(each, finding)))
  );
  return { ...finding, similarTo: like && faultKey(like.key) };
}

/** Of a run's findings, the first of each rule and severity: the rest are mostly its echoes. */
function firstOfEachRule(ranked: readonly Finding[]): Finding[] {
  return ranked.filter((finding) =>
    finding.baseline ||
    ranked.find(({ rule, severity }) => rule === finding.rule && severity === finding.severity) ===
      finding
  );
}

/**
 * Those of a run's new findings that are worth explaining, the worst first. Each must be added to
 * `failures` before the next is asked for.
 */
export function* worthReporting(
  found: readonly Finding[],
  failures: readonly Failure[],
  keepGoing: boolean = false,
): Generator<Finding> {
  const ranked = found.toSorted((a, b) => rankOf(a) - rankOf(b));
  for (const finding of keepGoing ? ranked : firstOfEachRule(ranked)) {
    const reported = failures.map((failure) => failure.finding);
    // A race that is like another need not be shrunk. Any other fault must be, to learn its cause.
    if (finding.harm === undefined) yield finding;
    else if (!addsNothing(finding, reported)) yield withLikeness(finding, reported);
  }
}

/**
 * Failures as they are reported: the worst first, each cause with its effects. Unless `keepsPairs`,
 * a race is dropped if worse ones that were found later have both its sides.
 */
export function arrange<T extends { finding: Found }>(
  failures: readonly T[],
  keepsPairs: boolean = false,
): T[] {
  const causes = new Set(failures.map(({ finding }) => finding.causedBy));
  const isCause = ({ key, baseline }: Found): boolean => !baseline && causes.has(faultKey(key));
  const rank = ({ finding }: T): number => isCause(finding) ? 0 : rankOf(finding);
  const kept: T[] = [];
  const reported: Found[] = [];
  // Of two failures of one race the more harmful comes first, whatever else the race has caused.
  const byHarm = failures.toSorted((a, b) => rankOf(a.finding) - rankOf(b.finding));
  for (const failure of byHarm) {
    const { finding } = failure;
    const isRepeat = reported.some(({ key, severity }) =>
      severity === finding.severity && faultKey(key) === faultKey(finding.key)
    );
    if (isRepeat || (!keepsPairs && !isCause(finding) && addsNothing(finding, reported))) continue;
    failure.finding = withLikeness(finding, isCause(finding) ? [] : reported);
    reported.push(failure.finding);
    kept.push(failure);
  }
  const effectsOf = ({ finding }: T): T[] =>
    kept.filter((each) => isCause(finding) && each.finding.causedBy === faultKey(finding.key));
  const effects = new Set(kept.flatMap(effectsOf));
  return kept.filter((failure) => !effects.has(failure)).sort((a, b) => rank(a) - rank(b))
    .flatMap((failure) => [failure, ...effectsOf(failure)]);
}
