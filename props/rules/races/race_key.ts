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

/** The variable of a race, which is "" if one side frees it. Any other finding has none. */
export function variableOf({ key, harm }: Identity): string | undefined {
  return harm && key.split("|")[3];
}

/** The routines that the kernel called on the two sides of a race. */
export function routinesOf({ key, harm }: Identity): string[] {
  return harm ? key.split("|").slice(1, 3).map((each) => each.replace(/.*\./, "")) : [];
}

/** Whether a finding is a race whose order makes no difference. */
export function changesNothing({ harm }: { harm?: Harm }): boolean {
  return harm === "repeated store" || harm === "unused value";
}

/** Whether race `a` does at least the harm of race `b`. It holds for findings that are no races. */
export function isAsHarmful(a: { harm?: Harm }, b: { harm?: Harm }): boolean {
  return HARMS.indexOf(a.harm!) <= HARMS.indexOf(b.harm!);
}
