/**
 * Which findings are reported, and in what order. None may hide another, but ten accesses to one
 * unlocked variable make a hundred pairs, and the reader needs to see each access only once.
 *
 * @module
 */
import type { Finding } from "../../runtime/model/finding.ts";
import { joinCulprits, reportKey } from "../judge/baseline.ts";
import {
  areAlike,
  faultKey,
  isAsHarmful,
  isOnOneVariable,
  sidesOf,
} from "../rules/races/race_key.ts";
import type { Failure } from "./failure.ts";

/** A finding, from this search or from a saved report. */
type Found = Omit<Finding, "events">;

/** Errors come before warnings, stale reads after other errors, and what the baseline has last. */
function rankOf({ severity, harm, baseline }: Found): number {
  return baseline ? 3 : severity === "warning" ? 2 : harm === "stale read" ? 1 : 0;
}

/** Whether two findings are of one fault, and are both new or both known. */
export function isSameFinding(a: Found, b: Found): boolean {
  return a.severity === b.severity && a.baseline === b.baseline && reportKey(a) === reportKey(b);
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

/** The key of an earlier finding whose explanation serves for this one too, if there is one. */
function likenessOf(finding: Found, reported: readonly Found[]): string | undefined {
  const like = reported.find((each) =>
    !each.baseline && !each.similarTo &&
    (shareLine(finding, each) || (areAlike(each, finding) && isAsHarmful(each, finding)))
  );
  return like && reportKey(like);
}

/**
 * Those of a run's findings that are worth explaining, the worst first, each with the key of any race
 * that it is like. Each must be added to `failures` before the next is asked for.
 */
export function* worthReporting(
  found: readonly Finding[],
  failures: readonly Failure[],
  keepGoing: boolean = false,
): Generator<[Finding, similarTo?: string]> {
  const earlier = failures.length;
  for (const finding of found.toSorted((a, b) => rankOf(a) - rankOf(b))) {
    const reported = failures.map((failure) => failure.finding);
    // After the first new finding of a rule, the rest of the run's are mostly its echoes.
    const isEcho = !keepGoing && !finding.baseline &&
      reported.slice(earlier).some(({ rule, severity, baseline }) =>
        !baseline && rule === finding.rule && severity === finding.severity
      );
    if (isEcho) continue;
    // A race that is like another need not be shrunk. Any other fault must be, to learn its cause.
    if (finding.harm === undefined) {
      if (!reported.some((each) => isSameFinding(each, finding))) yield [finding];
    } else if (!addsNothing(finding, reported)) yield [finding, likenessOf(finding, reported)];
  }
}

/** Gives the statements of a finding that is left out to the one that stands for it. */
function absorb(kept: readonly { finding: Found }[], echo: Found): void {
  const host = kept.find(({ finding }) => isSameFinding(finding, echo)) ??
    kept.find(({ finding }) =>
      finding.baseline === echo.baseline && finding.severity === echo.severity &&
      isOnOneVariable(finding, echo)
    );
  if (host?.finding.culprits === undefined) return;
  host.finding = { ...host.finding, culprits: joinCulprits(host.finding.culprits, echo.culprits) };
}

/**
 * Failures as they are reported: the worst first, each cause with its effects. Unless `keepsPairs`,
 * a race is dropped if worse ones that were found later have both its sides. `echoes` are the
 * findings that were not worth reporting.
 */
export function arrange<T extends { finding: Found }>(
  failures: readonly T[],
  keepsPairs: boolean = false,
  echoes: readonly Found[] = [],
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
    const isRepeat = reported.some((each) => isSameFinding(each, finding));
    if (isRepeat || (!keepsPairs && !isCause(finding) && addsNothing(finding, reported))) {
      absorb(kept, finding);
      continue;
    }
    failure.finding = {
      ...finding,
      similarTo: likenessOf(finding, isCause(finding) ? [] : reported),
    };
    reported.push(failure.finding);
    kept.push(failure);
  }
  for (const echo of echoes) absorb(kept, echo);
  const effectsOf = ({ finding }: T): T[] =>
    kept.filter((each) => isCause(finding) && each.finding.causedBy === faultKey(finding.key));
  const effects = new Set(kept.flatMap(effectsOf));
  return kept.filter((failure) => !effects.has(failure)).sort((a, b) => rank(a) - rank(b))
    .flatMap((failure) => [failure, ...effectsOf(failure)]);
}
