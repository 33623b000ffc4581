/**
 * The textbook put and service procedures, which a module gets where it gives none of its own.
 *
 * @module
 */
import {
  FLUSHBAND,
  FLUSHDATA,
  FLUSHR,
  FLUSHW,
  M_FLUSH,
  M_IOCNAK,
  M_IOCTL,
  QREADR,
} from "../model/constants.ts";
import type { Message, Queue } from "../model/structs.ts";
import { DB_TYPE, peek, poke } from "./bytes.ts";
import { freemsg, pcmsg } from "./messages.ts";
import { flushband, flushq, getq, putbq, putq, RD } from "./queues.ts";
import { bcanputnext, putnext, qreply } from "./sending.ts";

/** Flushes the data on `q`, or one band of it, if an M_FLUSH names that queue's side. */
export function flushFor(q: Queue, flush: Message): void {
  const how = peek(flush.b_rptr);
  if (!(how & (q.q_flag & QREADR ? FLUSHR : FLUSHW))) return;
  if (how & FLUSHBAND) flushband(q, peek(flush.b_rptr + 1), FLUSHDATA);
  else flushq(q, FLUSHDATA);
}

/** A driver's answer to an M_FLUSH on its write queue: flush both sides, and turn FLUSHR round. */
export function driverFlush(wq: Queue, flush: Message): void {
  flushFor(wq, flush);
  flushFor(RD(wq), flush);
  const how = peek(flush.b_rptr);
  if (!(how & FLUSHR)) return freemsg(flush);
  poke(flush.b_rptr, how & ~FLUSHW);
  qreply(wq, flush);
}

/** A driver's write put procedure for whatever it has no use for: flush, refuse an ioctl, or free. */
export function driverDefault(wq: Queue, mp: Message): void {
  const type = DB_TYPE(mp);
  if (type === M_FLUSH) return driverFlush(wq, mp);
  if (type !== M_IOCTL) return freemsg(mp);
  mp.b_datap.db_type = M_IOCNAK;
  qreply(wq, mp);
}

/** A put procedure that leaves ordinary messages to the service procedure, and passes on the rest. */
export function queueForService(q: Queue, mp: Message): void {
  const type = DB_TYPE(mp);
  if (type === M_FLUSH) flushFor(q, mp);
  if (pcmsg(type)) putnext(q, mp);
  else if (!putq(q, mp)) freemsg(mp);
}

/** A service procedure that passes messages on for as long as flow control allows. */
export function forwardQueued(q: Queue): void {
  for (let mp = getq(q); mp !== null; mp = getq(q)) {
    if (!pcmsg(DB_TYPE(mp)) && !bcanputnext(q, mp.b_band)) return void putbq(q, mp);
    putnext(q, mp);
  }
}
