/**
 * Routines and variables that the user's C uses and nothing defines.
 *
 * @module
 */
import { halt } from "../../cpu/halt.ts";
import { control, Ending } from "../../cpu/state.ts";
import { isNewInRun, tell } from "./complaint.ts";

/** A name that nothing defines, with a line that uses it. */
export interface MissingName {
  name: string;
  file: string;
  line: number;
  /** A stub stands in for it. */
  stubbed: boolean;
}

const declared = new Map<string, MissingName>();

/** Lists a name for the report, as the code that uses it is loaded. */
export function declareMissing(missing: MissingName): void {
  if (!declared.has(missing.name)) declared.set(missing.name, missing);
}

/** The names that have been declared on this thread. */
export function missingNames(): MissingName[] {
  return [...declared.values()];
}

/** Notes that this run uses a name's stub. The caller is in the kernel. */
export function useStub(name: string): void {
  if (isNewInRun(name)) tell({ reached: name });
}

/** Ends this run, but not the search, at a name that has no stub. The caller is in the kernel. */
export function reachMissing(name: string): never {
  if (control.ending === Ending.None) tell({ reached: name });
  halt(Ending.Fault);
}
