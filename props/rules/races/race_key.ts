/**
 * What tells one race from another: the variable, and who touches it on each side.
 *
 * @module
 */
import { type Finding, type Harm, HARMS, type RuleName } from "../../../runtime/model/finding.ts";

/** The part of a finding that says which fault it is. */
export type Identity = Pick<Finding, "key" | "harm">;

/** One side of a race. */
export interface Party {
  /** The routine that the kernel called. */
  routine: string;
  /** In C, the function that makes the access, and its caller. */
  callers: string;
}

/**
 * The key of a race. It starts with the rule and routines, which is all that old saved files have.
 * It ends with the harm, so that a search which has seen a stale read still reports a lost update.
 */
export function raceKey(rule: RuleName, variable: string, parties: Party[], harm: Harm): string {
  const [a, b] = parties.toSorted((x, y) =>
    (x.routine === y.routine ? x.callers < y.callers : x.routine < y.routine) ? -1 : 1
  );
  return [rule, a.routine, b.routine, variable, a.callers, b.callers, harm].join("|");
}

/** A key as reports give it: one race has one key, whatever harm a schedule shows it to do. */
export function faultKey(key: string): string {
  const at = key.lastIndexOf("|");
  return HARMS.includes(key.slice(at + 1) as Harm) ? key.slice(0, at) : key;
}

/** Whether a key that a file has kept, from this release or an earlier one, stands for a finding's. */
export function isSameFault(saved: string, key: string): boolean {
  return `${key}|`.startsWith(`${faultKey(saved)}|`);
}

/** Each side of a race with its variable, as text. Any other finding has none. */
export function sidesOf({ key, harm }: Identity): string[] {
  if (harm === undefined) return [];
  const [rule, routineA, routineB, variable, callersA, callersB] = key.split("|");
  return [[rule, variable, routineA, callersA].join(), [rule, variable, routineB, callersB].join()];
}

/** Whether two findings are races on one variable, or between the same two routines. */
export function areAlike(a: Identity, b: Identity): boolean {
  const [x, y] = [a.key.split("|"), b.key.split("|")];
  return a.harm !== undefined && b.harm !== undefined && x[0] === y[0] &&
    (x[3] === y[3] || (x[1] === y[1] && x[2] === y[2]));
}

/** Whether race `a` does at least the harm of race `b`. */
export function isAsHarmful(a: Identity, b: Identity): boolean {
  return HARMS.indexOf(a.harm!) <= HARMS.indexOf(b.harm!);
}
