/**
 * Sending a message to a put procedure.
 *
 * @module
 */
import { emit } from "../../cpu/event_log.ts";
import { type Argument, argumentLayout, argumentWord } from "../memory/arguments.ts";
import { M_FLUSH, M_IOCDATA, PERIM_OUTER } from "../model/constants.ts";
import { KernelEvent, RoutineFlag } from "../model/events.ts";
import { running } from "../model/frame.ts";
import { Context, type Deferral } from "../model/kernel_structs.ts";
import type { Routine } from "../model/routine.ts";
import { CopyResp, type Message, type Queue } from "../model/structs.ts";
import { defer, drain, drainLater, mustDefer } from "../os/deferral.ts";
import { popFrame, pushFrame, putProcedure, runFrame } from "../os/invoke.ts";
import { claimsFor, SHARED } from "../os/perimeter.ts";
import { nextOn } from "./flow.ts";
import { bytesIn, freemsg, handOver, typeAndBand } from "./message.ts";

function isFailedCopy(mp: Message): boolean {
  return mp.b_datap.db_type === M_IOCDATA && mp.b_rptr % 4 === 0 &&
    CopyResp.at(mp.b_rptr).cp_rval !== 0;
}

function announce(q: Queue, mp: Message): void {
  handOver(mp, q.instance.module);
  if (isFailedCopy(mp)) emit(KernelEvent.CopyFailed, mp.addr, 0, 0, 0);
  emit(KernelEvent.Put, mp.addr, q.addr, typeAndBand(mp), running.frame?.queue?.addr ?? 0);
  if (mp.b_datap.db_type !== M_FLUSH) return;
  const [how = 0, band = 0] = bytesIn(mp);
  emit(KernelEvent.FlushSent, mp.addr, how, band, 0);
}

/**
 * Calls the put procedure of `q`, now or when its perimeter is free. A message bypasses instances
 * whose procedures are off, and is freed if there is none beyond them.
 */
export function put(target: Queue | null, mp: Message): void {
  const q = nextOn(target);
  if (q === null) return freemsg(mp);
  announce(q, mp);
  if (q.instance.module === null) return void putProcedure(q).call(q, mp);
  const claims = claimsFor(q, Context.Put);
  const cause = mustDefer(q, claims);
  if (cause !== 0) return void deferMessage(q, mp, Context.Put, claims, cause);
  // Where an exclusive perimeter might have deferred the put, its having run is only luck.
  const sure = q.syncq === null || (claims[0] & SHARED) !== 0;
  const flags = RoutineFlag.Called | (sure ? RoutineFlag.Awaited : 0);
  const frame = pushFrame(Context.Put, flags, putProcedure(q), q, claims, mp.addr);
  runFrame(frame, q, mp);
  popFrame(frame);
  drain();
}

/** Sends a message to the queue after `q`. */
export function putnext(q: Queue, mp: Message): void {
  put(q.q_next, mp);
}

/** Sends a message back the way that it came. */
export function qreply(q: Queue, mp: Message): void {
  put(q.q_other.q_next, mp);
}

/** Sends on a message that was deferred for an instance whose procedures have gone off. */
export function putLater(target: Queue | null, mp: Message): void {
  const q = nextOn(target);
  if (q === null) return freemsg(mp);
  announce(q, mp);
  deferMessage(q, mp, Context.Put, q.instance.module ? claimsFor(q, Context.Put) : [], q.addr);
  drainLater();
}

function deferMessage(
  q: Queue,
  mp: Message | null,
  context: Context,
  claims: readonly number[],
  cause: number,
): Deferral {
  const entry = defer(q, context, claims, mp?.addr ?? 0, cause);
  entry.message = mp;
  emit(KernelEvent.Publish, entry.addr, 0, 0, 0);
  return entry;
}

/** Calls `routine(argument, mp)` as though it were the put procedure of `q`. */
export function streamsPut(routine: Routine, q: Queue, mp: Message, argument: Argument): void {
  if (!q.instance.on || q.instance.module === null) return freemsg(mp);
  announce(q, mp);
  const entry = deferMessage(q, mp, Context.Put, claimsFor(q, Context.Put), 0);
  entry.routine = routine.id;
  entry.argument = argumentWord(argument);
  entry.argumentLayout = argumentLayout(argument);
  drain();
}

/** Calls `routine(q, mp)` with a perimeter held exclusively: at once if it already is. */
export function qwriter(q: Queue, mp: Message | null, routine: Routine, perimeter: number): void {
  const claims = claimsFor(q, Context.Writer, perimeter === PERIM_OUTER);
  const held = running.frame?.claims ?? [];
  const covered = (claim: number): boolean =>
    held.includes(claim) || held.includes(claim & ~SHARED);
  if (!claims.every(covered)) {
    deferMessage(q, mp, Context.Writer, claims, claims[0] & ~SHARED).routine = routine.id;
    return drainLater();
  }
  const flags = RoutineFlag.Called | RoutineFlag.Awaited;
  const frame = pushFrame(Context.Writer, flags, routine, q, [], mp?.addr ?? 0);
  runFrame(frame, q, mp);
  popFrame(frame);
}
