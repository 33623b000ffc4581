/**
 * Whose code a routine is. An install routine runs for no module, so what it starts or allocates
 * finds its module afterwards.
 *
 * @module
 */
import { symbolText } from "../../cpu/symbols.ts";
import { allBlocks, BlockKind } from "../memory/heap.ts";
import { running } from "../model/frame.ts";
import { kernel, type Module, Trait } from "../model/kernel_structs.ts";
import { findRoutine, type Routine } from "../model/routine.ts";
import { callouts } from "./callout.ts";
import { noteHandlers } from "./interrupt.ts";
import { registrations } from "./registration.ts";

function usersModules(): Module[] {
  const all: Module[] = [];
  for (const first of [kernel.dmodsw, kernel.fmodsw]) {
    for (let module = first; module !== null; module = module.next) {
      if (!(module.traits & Trait.Stock)) all.push(module);
    }
  }
  return all;
}

/** The user's driver or module that lists a routine; for C, one from its file, or else any in C. */
export function ownerOf(id: number): Module | null {
  const routine = findRoutine(id);
  if (!routine?.owner) return null;
  const all = usersModules();
  if (!routine.compiled) return all.find(({ name }) => symbolText(name) === routine.owner) ?? null;
  const openOf = ({ tab }: Module): Routine | undefined => findRoutine(tab!.st_rdinit!.qi_qopen);
  return all.find((module) => openOf(module)?.owner === routine.owner) ??
    all.find((module) => openOf(module)?.compiled) ?? null;
}

/** The module that a routine is to run for, if the caller hands it to the kernel. */
export function moduleFor(id: number): Module | null {
  return running.frame?.module ?? ownerOf(id);
}

/** Gives each callout, handler, message and allocation that an install routine left to its module. */
export function adoptStrays(): void {
  for (const each of [...callouts(), ...registrations()]) each.module ??= ownerOf(each.routine);
  for (const module of usersModules()) noteHandlers(module);
  for (const block of allBlocks()) {
    if (block.kind >= BlockKind.Message && !block.freed) block.owner ??= ownerOf(block.routine);
  }
}
