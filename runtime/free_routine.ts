/**
 * Lent buffers, and the routines that take them back.
 *
 * @module
 */
import { makeReady } from "../cpu/task.ts";
import { type Argument, argumentLayout, argumentValue, argumentWord } from "./arguments.ts";
import { createCallout, runAtOnce } from "./callout.ts";
import { running } from "./frame.ts";
import { type Callout, Context } from "./kernel_structs.ts";
import { allocb } from "./message.ts";
import { findRoutine, type Routine } from "./routine.ts";
import { settings } from "./settings.ts";
import type { DataBlock, Message } from "./structs.ts";

let collected: Callout[] | null = null;

/** A block on the caller's own buffer. `routine(argument)` runs once the last reference has gone. */
export function esballoc(
  base: number,
  size: number,
  routine: Routine,
  argument: Argument,
): Message | null {
  const bp = allocb(0);
  if (bp === null) return null;
  const data = bp.b_datap;
  bp.b_rptr = bp.b_wptr = data.db_base = base;
  data.db_lim = base + size;
  data.db_size = size;
  data.freeRoutine = routine.id;
  data.freeArgument = argumentWord(argument);
  data.freeArgumentLayout = argumentLayout(argument);
  data.lender = running.frame?.module ?? null;
  return bp;
}

/** Arranges the call for a data block that is being freed. It never runs in the middle of kernel work. */
export function callFreeRoutine(data: DataBlock): void {
  const argument = argumentValue(data.freeArgument, data.freeArgumentLayout);
  const callout = createCallout(Context.Free, findRoutine(data.freeRoutine)!, argument, null, 0);
  callout.module = data.lender;
  if (collected === null) makeReady(callout.task!);
  else collected.push(callout);
}

/** Frees on a module's behalf, and then runs the free routines where the platform does so at once. */
export function freeForModule(free: (mp: Message) => void, mp: Message): void {
  if (settings.platform.freesInBackground) return free(mp);
  const due: Callout[] = collected = [];
  free(mp);
  collected = null;
  for (const callout of due) runAtOnce(callout);
}
