/**
 * Sending a message to a put procedure.
 *
 * @module
 */
import { mem } from "../../cpu/memory.ts";
import { local } from "../../cpu/state.ts";
import { loadPointer } from "../../cpu/words.ts";
import { type Argument, argumentLayout, argumentWord } from "../memory/arguments.ts";
import { type Block, blockAt } from "../memory/heap.ts";
import { emit, RoutineFlag } from "../model/events.ts";
import { running } from "../model/frame.ts";
import { Context, type Deferral, type Instance } from "../model/kernel_structs.ts";
import type { Routine } from "../model/routine.ts";
import { CopyReq, IocBlk, type Message, type Queue } from "../model/structs.ts";
import { defer, drain, drainLater, mustDefer } from "../os/deferral.ts";
import { popFrame, pushFrame, putProcedure, runFrame } from "../os/invoke.ts";
import { claimsFor, SHARED } from "../os/perimeter.ts";
import { nextOn } from "./flow.ts";
import { bytesIn, freemsg, handOver } from "./message.ts";
import { getq } from "./queue.ts";
import * as c from "../model/constants.ts";

const IOCTL_TYPES = new Set([
  c.M_IOCTL,
  c.M_IOCDATA,
  c.M_IOCACK,
  c.M_IOCNAK,
  c.M_COPYIN,
  c.M_COPYOUT,
]);

function announceIoctl(mp: Message): void {
  const isReadable = mp.b_rptr % 4 === 0 && mp.b_rptr + IocBlk.size <= mp.b_datap.db_lim;
  const { ioc_id: id = 0, ioc_cmd: command = 0 } = isReadable ? IocBlk.at(mp.b_rptr) : {};
  emit.IoctlSent({ message: mp.addr, id, command, idAt: mp.b_rptr + IocBlk.offsetOf("ioc_id") });
}

/** The block that a copy request, or the answer to one, carries for its module. */
function privateOf(mp: Message): Block | null {
  const type = mp.b_datap.db_type;
  const isCopy = type === c.M_COPYIN || type === c.M_COPYOUT || type === c.M_IOCDATA;
  if (!isCopy || mp.b_rptr % 4 !== 0 || mp.b_rptr + CopyReq.size > mp.b_datap.db_lim) return null;
  return blockAt(loadPointer(mem.i32, mp.b_rptr + CopyReq.offsetOf("cq_private")));
}

/** Notes that a module's state leaves it in a copy request, or comes back to it at `q`. */
function followPrivate(q: Queue, mp: Message): void {
  const block = privateOf(mp);
  if (!block?.owner) return;
  if (mp.b_datap.db_type !== c.M_IOCDATA) {
    block.awaitsCopy ||= block.owner === running.frame?.module;
  } else if (block.owner === q.instance.module) block.awaitsCopy = false;
}

function announce(q: Queue, mp: Message): void {
  const type = mp.b_datap.db_type;
  handOver(mp, q.instance.module);
  if (type > c.M_PROTO && IOCTL_TYPES.has(type)) {
    announceIoctl(mp);
    followPrivate(q, mp);
  }
  const sender = running.frame?.queue?.addr ?? 0;
  emit.Put({ message: mp.addr, queue: q.addr, type: mp.b_datap.db_type, band: mp.b_band, sender });
  if (type !== c.M_FLUSH) return;
  const [how = 0, band = 0] = bytesIn(mp);
  emit.FlushSent({ message: mp.addr, flag: how, band });
}

/**
 * For a message to a stream that is being linked or unlinked. The multiplexor may need an answer to
 * what it sends down, so that lets the traffic from below go on.
 */
function passHolder(holder: Instance, q: Queue): void {
  const { head } = holder.stream;
  if (q.instance === head) return emit.Observe({ key: head.addr });
  if (!holder.on || head.module === null || running.frame?.module !== head.module) return;
  if (q !== nextOn(head.rq.q_other.q_next)) return;
  holder.on = false;
  emit.Publish({ key: head.addr });
  for (let mp = getq(holder.rq); mp !== null; mp = getq(holder.rq)) putLater(head.rq, mp);
}

/**
 * Calls the put procedure of `q`, now or when its perimeter is free. A message bypasses instances
 * whose procedures are off, and is freed if there is none beyond them.
 */
export function put(target: Queue | null, mp: Message): void {
  const q = nextOn(target);
  if (q === null) return freemsg(mp);
  // What goes down a bare pipe arrives at the head of its other end.
  const holder = q.instance.stream.holder ?? q.instance.stream.mate?.holder ?? null;
  if (holder !== null) passHolder(holder, q);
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
  const missed = privateOf(mp);
  if (missed !== null) missed.awaitsCopy = true;
  const q = nextOn(target);
  if (q === null) return freemsg(mp);
  announce(q, mp);
  deferMessage(q, mp, Context.Put, q.instance.module ? claimsFor(q, Context.Put) : [], q.addr);
  drainLater();
}

/** Leaves a message for whoever next frees its perimeters. */
export function deferMessage(
  q: Queue,
  mp: Message | null,
  context: Context,
  claims: readonly number[],
  cause: number,
): Deferral {
  const entry = defer(q, context, claims, mp?.addr ?? 0, cause);
  entry.message = mp;
  entry.site = local.site;
  emit.Publish({ key: entry.addr });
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
