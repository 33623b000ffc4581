/**
 * Making a qinit, for procedures that are not C.
 *
 * @module
 */
import { mem } from "../../cpu/memory.ts";
import { allocate, BlockKind, create } from "../memory/heap.ts";
import { INFPSZ } from "../model/constants.ts";
import { ModuleInfo, QInit } from "../model/structs.ts";

/** Packet sizes and water marks. */
export interface Limits {
  minpsz?: number;
  maxpsz?: number;
  hiwat?: number;
  lowat?: number;
}

const DEFAULT_HIWAT = 512;

const DEFAULT_LOWAT = 128;

function storeName(name: string): number {
  const bytes = new TextEncoder().encode(`${name}\0`);
  const at = allocate(bytes.length, BlockKind.ReadOnly);
  mem.u8.set(bytes, at);
  return at;
}

/** Makes the procedures of one side, in kernel memory. */
export function createQInit(name: string, limits: Limits, put: number, service: number): QInit {
  const info = create(ModuleInfo, BlockKind.ReadOnly);
  info.mi_idname = storeName(name);
  info.mi_minpsz = limits.minpsz ?? 0;
  info.mi_maxpsz = limits.maxpsz ?? INFPSZ;
  info.mi_hiwat = limits.hiwat ?? DEFAULT_HIWAT;
  info.mi_lowat = limits.lowat ?? Math.min(DEFAULT_LOWAT, info.mi_hiwat >> 1);
  const procedures = create(QInit, BlockKind.ReadOnly);
  procedures.qi_minfo = info;
  procedures.qi_putp = put;
  procedures.qi_srvp = service;
  return procedures;
}
