/**
 * Telling the findings of one source apart. A key names a fault's rule and routines, which several
 * faults may share; the lines that are blamed tell those apart.
 *
 * @module
 */
import type { Blame, Finding } from "../../runtime/model/finding.ts";
import type { Site } from "../../runtime/model/site.ts";

/** What a later run must have to show a finding again. */
export type Wanted = Pick<Finding, "key" | "particular" | "blames">;

/** The statements at fault. Where a routine is defined is no statement. */
export function blamesOf({ blames, sites: [at], particular }: Finding): Blame[] {
  return (blames ?? (at ? [{ at, particular }] : [])).filter(({ at }) => at.function !== undefined);
}

function lineOf(site: Site | undefined): string {
  return site === undefined ? "" : `${site.line}:${site.file}`;
}

/** Texts for all that a finding tells. One that has no new text is a repeat. */
export function sightingsOf(finding: Finding): string[] {
  const fault = `${finding.key}|${finding.particular}`;
  const blames = blamesOf(finding);
  // A waiver may cover one pair of lines and not another, though each line is in a waived pair.
  if (finding.harm) return [fault + blames.map(({ at, isLocked }) => lineOf(at) + isLocked).sort()];
  // One that has been put down to a made-up answer may yet show without any.
  const kind = finding.isMadeUp ? `${fault}|made up` : fault;
  return blames.length === 0
    ? [kind]
    : blames.map(({ at, cause, harm }) => `${kind}|${harm}|${lineOf(at)}|${lineOf(cause)}`);
}

/** Like {@linkcode sightingsOf}, but an access that races is one fault whoever it meets. */
export function faultsOf(finding: Finding): string[] {
  const sides = finding.harm ? blamesOf(finding) : [];
  return sides.length === 0
    ? sightingsOf(finding)
    : sides.map(({ at, particular, harm, isLocked }) =>
      `${particular}|${harm}|${lineOf(at)}|${isLocked}`
    );
}

/** Enters findings in `seen`, and returns those that are no repeats. */
export function unseen(findings: readonly Finding[], seen: Set<string>): Finding[] {
  return findings.filter((finding) => {
    const { size } = seen;
    for (const sighting of sightingsOf(finding)) seen.add(sighting);
    return seen.size > size;
  });
}

/** Whether a finding is the wanted one: it has its key, and blames at least what that does. */
export function shows(finding: Finding, { key, particular, blames = [] }: Wanted): boolean {
  if (finding.key !== key || (particular ?? finding.particular) !== finding.particular) {
    return false;
  }
  const own = blamesOf(finding);
  return blames.every(({ at, cause }) =>
    own.some((each) =>
      lineOf(each.at) === lineOf(at) && (!cause || lineOf(each.cause) === lineOf(cause))
    )
  );
}
