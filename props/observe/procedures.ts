import type { Module } from "../../runtime/model/kernel_structs.ts";
import { findRoutine } from "../../runtime/model/routine.ts";
import type { QInit } from "../../runtime/model/structs.ts";
import { installed } from "../../runtime/streams/switch.ts";

/** The procedures of each side of a module: read, write, and then those of a lower half. */
export function sidesOf({ tab }: Module): QInit[] {
  return [tab!.st_rdinit, tab!.st_wrinit, tab!.st_muxrinit, tab!.st_muxwinit]
    .filter((side) => side !== null);
}

function routinesOf(module: Module): number[] {
  const procedures = sidesOf(module)
    .flatMap((
      { qi_putp, qi_srvp, qi_qopen, qi_qclose },
    ) => [qi_putp, qi_srvp, qi_qopen, qi_qclose]);
  return [module.handler, ...procedures];
}

/** The module that has a routine as an entry point, or failing that, whose code lies beside it. */
export function moduleOfRoutine(routine: number): Module | null {
  const owner = findRoutine(routine)?.owner;
  if (!owner) return null;
  const all = [...installed(true), ...installed(false)];
  return all.find((module) => routinesOf(module).includes(routine)) ??
    all.find((module) => routinesOf(module).some((id) => findRoutine(id)?.owner === owner)) ?? null;
}
