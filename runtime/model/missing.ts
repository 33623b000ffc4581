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

/** A missing name, and how far the runs came with it. */
export interface MissingUse extends MissingName {
  /** A run came to it, or used its stub. */
  reached: boolean;
  /** A run needed more of it than its stub gives. */
  exceeded?: boolean;
  /** A C file under the -I folders that seems to define it. */
  definedIn?: string;
}

const declared = new Map<string, MissingName>();

/** Lists a name for the report, as the code that uses it is loaded. */
export function declareMissing(missing: MissingName): void {
  declared.set(missing.name, {
    ...declared.get(missing.name) ?? missing,
    stubbed: missing.stubbed,
  });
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

/** Ends this run where a stub's made-up answer cannot stand in. The caller is in the kernel. */
export function exceedStub(name: string): never {
  if (control.ending === Ending.None) tell({ reached: name, exceeded: true });
  halt(Ending.Fault);
}

/** Joins what several machines or shards say of the missing names, if there are any. */
export function joinMissing(uses: readonly MissingUse[]): MissingUse[] | undefined {
  const names = new Map<string, MissingUse>();
  for (const use of uses) {
    const known = names.get(use.name);
    if (!known?.reached || use.exceeded) names.set(use.name, use);
  }
  return names.size > 0 ? [...names.values()] : undefined;
}
