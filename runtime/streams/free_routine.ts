/**
 * Lent buffers, and the routines that take them back.
 *
 * @module
 */
import { emit } from "../../cpu/event_log.ts";
import { makeReady } from "../../cpu/task.ts";
import { type Argument, argumentLayout, argumentValue, argumentWord } from "../memory/arguments.ts";
import { KernelEvent } from "../model/events.ts";
import { running } from "../model/frame.ts";
import { type Callout, Context } from "../model/kernel_structs.ts";
import { findRoutine, type Routine } from "../model/routine.ts";
import { settings } from "../model/settings.ts";
import type { DataBlock, Message } from "../model/structs.ts";
import { createCallout, runAtOnce } from "../os/callout.ts";
import { allocb, freeb } from "./message.ts";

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
  publishLent(bp);
  return bp;
}

/** Orders what the caller has done before the free routines of a message, whoever drops it last. */
export function publishLent(mp: Message): void {
  for (let bp: Message | null = mp; bp !== null; bp = bp.b_cont) publishBlock(bp);
}

function publishBlock({ b_datap: data }: Message): void {
  if (data.freeRoutine !== 0) emit(KernelEvent.Publish, data.addr, 0, 0, 0);
}

/** Arranges the call for a data block that is being freed. It never runs in the middle of kernel work. */
export function callFreeRoutine(data: DataBlock): void {
  const argument = argumentValue(data.freeArgument, data.freeArgumentLayout);
  const callout = createCallout(Context.Free, findRoutine(data.freeRoutine)!, argument, null, 0);
  callout.module = data.lender;
  callout.amount = data.addr;
  if (collected === null) makeReady(callout.task!);
  else collected.push(callout);
}

/**
 * Frees a block, or with `isWhole` its whole message, on a module's behalf. It then runs the free
 * routines, where the platform does so at once.
 */
export function freeForModule(mp: Message, isWhole: boolean): void {
  const due = collected = settings.platform.freesInBackground ? null : [] as Callout[];
  for (let bp: Message | null = mp, next; bp !== null; bp = next) {
    next = isWhole ? bp.b_cont : null;
    publishBlock(bp);
    freeb(bp);
  }
  collected = null;
  if (due !== null) { for (const callout of due) runAtOnce(callout); }
}
