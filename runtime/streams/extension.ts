/**
 * Extensions: code that is unloaded as one. All the C of a job is one extension, and so is each
 * TypeScript module that has an `unload` routine.
 *
 * @module
 */
import {
  array,
  i32,
  type Layout,
  pointer,
  unwatchedStruct,
  type Values,
  type View,
  type ViewOf,
} from "../../cpu/layout.ts";
import { intern, symbolText } from "../../cpu/symbols.ts";
import { create } from "../memory/heap.ts";
import { emit } from "../model/events.ts";
import type { Module } from "../model/kernel_structs.ts";
import { findRoutine } from "../model/routine.ts";

/** A call of one of a module's configuration routines. */
export interface ConfigCall {
  readonly routine: number;
  readonly args: readonly number[];
}

/** The stages of an extension's life. It can be opened only while it is Loaded. */
export enum LoadState {
  Loaded,
  /** One of its unload routines is running. */
  Unloading,
  /** One of them has succeeded, and a later one has refused. */
  Detached,
  Unloaded,
}

/** Tru64's configure routine takes the most. */
const MOST_ARGUMENTS = 5;

const stepFields = {
  next: pointer((): Layout<UnloadStep> => UnloadStep),
  routine: i32,
  args: array(i32, MOST_ARGUMENTS),
};
interface UnloadStep extends View, Values<typeof stepFields> {}
const UnloadStep: Layout<UnloadStep> = unwatchedStruct("unload_step", stepFields);

/** Code that is unloaded as one. */
export const Extension = unwatchedStruct("extension", {
  /** The symbol of the TypeScript module whose routines it is made of, or 0 for the C code. */
  owner: i32,
  state: i32,
  /** The calls that have yet to succeed, the next one first. */
  steps: pointer(UnloadStep),
});
export type Extension = ViewOf<typeof Extension>;

/**
 * Makes modules unloadable. `calls` undo their loading, and are made last first. `owner` is the name
 * of a TypeScript module; C code has none.
 */
export function createExtension(
  modules: readonly Module[],
  calls: readonly ConfigCall[],
  owner?: string,
): void {
  const extension = create(Extension);
  extension.owner = owner === undefined ? 0 : intern(owner);
  for (const { routine, args } of calls) {
    const step = create(UnloadStep);
    step.routine = routine;
    args.forEach((word, index) => step.args.set(index, word));
    step.next = extension.steps;
    extension.steps = step;
  }
  for (const module of modules) module.extension = extension.addr;
}

/** Whether a module's code has a routine by which it is unloaded. */
export function canUnload(module: Module): boolean {
  return module.extension !== 0;
}

/** Whether a module can no longer be opened, because its unloading has begun. */
export function isUnloading(module: Module): boolean {
  return canUnload(module) && Extension.at(module.extension).state !== LoadState.Loaded;
}

/** Whether a routine is part of an extension's code. */
export function hasRoutine(extension: Extension, id: number): boolean {
  const routine = findRoutine(id);
  if (extension.owner === 0) return routine?.compiled === true;
  return routine?.owner === symbolText(extension.owner);
}

/** Orders a close of one of a module's instances before the unloading of the module. */
export function publishClose(module: Module): void {
  if (canUnload(module)) emit.Publish({ key: module.extension });
}
