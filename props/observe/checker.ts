import type { LogEvent } from "../../cpu/event.ts";
import type { Ending } from "../../cpu/state.ts";
import type { Blame, Finding, FindingSite } from "../../runtime/model/finding.ts";
import { findRoutine } from "../../runtime/model/routine.ts";
import { siteOf } from "../../runtime/model/site.ts";

/** Takes a finding. A repeat within the run, or one whose rule is off, is dropped. */
export type Report = (finding: Finding) => void;

/**
 * Judges runs from their event logs, on the leader. A long run's log comes in several parts, so a
 * checker keeps bounded state, and reads kernel memory during `event` only to put names to things.
 */
export interface Checker {
  /** The kinds of event that it is given. */
  readonly events: readonly number[];
  /** It is left out of a run that only looks for new code. */
  readonly isAboutRaces?: boolean;
  /** A run starts. */
  begin?(): void;
  /** A checker takes it as `Logged`, of its own kinds. The object is reused for the next event. */
  event?(event: LogEvent): void;
  /** The run is over, and kernel memory is as it left it. */
  end?(ending: Ending): void;
  /** Plain data about all the runs so far, by name, for the report. */
  summary?(): Record<string, unknown>;
}

/** A site symbol as a list of one labelled site, falling back on where a routine is defined. */
export function labelled(symbol: number, label: string, routine: number = 0): FindingSite[] {
  const site = siteOf(symbol) ?? findRoutine(routine)?.site;
  return site === undefined ? [] : [{ ...site, label }];
}

/** A site symbol, and that of its cause, as a list of one blame. It is empty if the line is not known. */
export function blameOf(symbol: number, cause: number = 0): Blame[] {
  const at = siteOf(symbol);
  return at === undefined ? [] : [{ at, cause: siteOf(cause) }];
}

/** A routine's part in a finding's key. */
export function routineKey(id: number): string {
  const routine = findRoutine(id);
  return routine === undefined ? "process" : `${routine.owner}.${routine.name}`;
}
