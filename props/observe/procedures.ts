import type { Module } from "../../runtime/model/kernel_structs.ts";
import { Origin } from "../../runtime/model/outline.ts";
import type { QInit } from "../../runtime/model/structs.ts";

/** The procedures of one side of a module. */
export interface Side {
  readonly procedures: QInit;
  /** Which queue of a pair they are given. */
  readonly origin: Origin.ReadQueue | Origin.WriteQueue;
}

/** The sides of a module: read, write, and then those of a lower half. */
export function sidesOf({ tab }: Module): Side[] {
  return [tab!.st_rdinit, tab!.st_wrinit, tab!.st_muxrinit, tab!.st_muxwinit].flatMap((
    procedures,
    index,
  ) => procedures ? { procedures, origin: index % 2 ? Origin.WriteQueue : Origin.ReadQueue } : []);
}

/** The side that a queue is on. `isLower` says that it is in the lower half of a multiplexor. */
export function sideOf({ tab }: Module, isLower: boolean, isRead: boolean): Side {
  const [read, write] = isLower
    ? [tab!.st_muxrinit, tab!.st_muxwinit]
    : [tab!.st_rdinit, tab!.st_wrinit];
  return isRead
    ? { procedures: read!, origin: Origin.ReadQueue }
    : { procedures: write!, origin: Origin.WriteQueue };
}

/** A module's put, service, open and close routines, and 0 for each that it lacks. */
export function routinesOf(module: Module): number[] {
  return sidesOf(module).flatMap(({ procedures: { qi_putp, qi_srvp, qi_qopen, qi_qclose } }) => [
    qi_putp,
    qi_srvp,
    qi_qopen,
    qi_qclose,
  ]);
}
