/**
 * The routine table. Shared memory knows a function by its number, and every CPU's thread numbers
 * the same functions alike because it loads the same files in the same order.
 *
 * @module
 */
import type { Site } from "./site.ts";

/** What is known of a routine besides its code. */
export interface RoutineInfo {
  readonly id: number;
  readonly name: string;
  /** The module or file that it belongs to; "" for the kernel's own. */
  readonly owner: string;
  /** Where it is defined. */
  readonly site?: Site;
  /** It is C, which reports its own sites and takes pointers as numbers. */
  readonly compiled: boolean;
}

/** Any function that the kernel can call. */
// deno-lint-ignore no-explicit-any
export type AnyFunction = (...args: any[]) => unknown;

/** A function that the kernel can call. */
export interface Routine extends RoutineInfo {
  /** Structures are passed as views, whose `valueOf` is their address. */
  readonly call: AnyFunction;
  /** Used in place of `call` for open, close and install routines, which may sleep. */
  readonly callSleeping?: AnyFunction;
}

/** Numbers below this are WebAssembly table indices. */
export const FIRST_SCRIPT_ROUTINE = 0x100000;

const compiled: Routine[] = [];
const scripted: Routine[] = [];
const byFunction = new Map<AnyFunction, Routine>();

/** Gives a TypeScript function a number, unless it has one. */
export function registerFunction(
  call: AnyFunction,
  name: string,
  owner: string = "",
  site?: Site,
): Routine {
  let routine = byFunction.get(call);
  if (routine === undefined) {
    const id = FIRST_SCRIPT_ROUTINE + scripted.length;
    routine = { id, name, owner, site, compiled: false, call };
    scripted.push(routine);
    byFunction.set(call, routine);
  }
  return routine;
}

/** Enters a C function under its table index. */
export function registerCompiled(routine: Routine): void {
  compiled[routine.id] = routine;
}

/** The routine with a number, or of a registered function. */
export function findRoutine(which: number | AnyFunction): Routine | undefined {
  if (typeof which !== "number") return byFunction.get(which);
  return which >= FIRST_SCRIPT_ROUTINE ? scripted[which - FIRST_SCRIPT_ROUTINE] : compiled[which];
}

/** A routine's name as reports write it, such as `wput()`. */
export function routineName(id: number): string {
  return `${findRoutine(id)?.name ?? "an unknown routine"}()`;
}

/** The whole table, as plain data. */
export function routineTable(): RoutineInfo[] {
  return [...Object.values(compiled), ...scripted]
    .map(({ id, name, owner, site, compiled }) => ({ id, name, owner, site, compiled }));
}
