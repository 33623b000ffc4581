/**
 * The stream head's own procedures. They run in the kernel, on their caller's CPU, and are atomic up
 * to a reply. Other CPUs may close the stream during a reply, so that always comes last.
 *
 * @module
 */
import { mem } from "../../cpu/memory.ts";
import type { Stream } from "../model/head_structs.ts";
import type { Message, Queue } from "../model/structs.ts";
import { bcanput } from "../streams/flow.ts";
import { blockOf, bytesIn, freemsg } from "../streams/message.ts";
import { qreply } from "../streams/put.ts";
import { flushband, flushq, putq } from "../streams/queue.ts";
import { unshared } from "./blocks.ts";
import { receiveAnswer } from "./exchange.ts";
import { applyOptions } from "./options.ts";
import { announce, deliverDueSignals, deliverSignal, signalTerminal } from "./signals.ts";
import { Waiter, wake } from "./wait.ts";
import * as c from "../model/constants.ts";
import * as s from "../model/stropts.ts";

/** The put procedure of the head's read queue. */
export function headPut(q: Queue, mp: Message): void {
  const { stream } = q.instance;
  switch (mp.b_datap.db_type) {
    case c.M_DATA:
    case c.M_PROTO:
    case c.M_PASSFP:
      return queueInput(stream, q, mp, s.S_INPUT | (mp.b_band > 0 ? s.S_RDBAND : s.S_RDNORM));
    case c.M_PCPROTO:
      if (q.q_first?.b_datap.db_type === c.M_PCPROTO) break;
      return queueInput(stream, q, mp, s.S_HIPRI);
    case c.M_SIG:
      putq(q, mp);
      return deliverDueSignals(stream);
    case c.M_PCSIG:
      return deliverSignal(stream, mp);
    case c.M_IOCACK:
    case c.M_IOCNAK:
    case c.M_COPYIN:
    case c.M_COPYOUT:
      return receiveAnswer(stream, mp);
    case c.M_IOCTL:
      return refuse(q, mp);
    case c.M_FLUSH:
      return flush(stream, q, mp);
    case c.M_ERROR:
      return storeError(stream, q, mp);
    case c.M_SETOPTS:
      applyOptions(stream, mp);
      break;
    case c.M_HANGUP:
      hangUp(stream);
      break;
    case c.M_UNHANGUP:
      stream.hungUp = false;
      wake(stream, Waiter.Poller);
  }
  freemsg(mp);
}

function queueInput(stream: Stream, q: Queue, mp: Message, events: number): void {
  putq(q, mp);
  if (q.q_first !== mp) return;
  wake(stream, Waiter.Reader | Waiter.Poller);
  announce(stream, events);
}

/** Marks a stream as hung up, and tells everyone. */
export function hangUp(stream: Stream): void {
  stream.hungUp = true;
  wake(stream, Waiter.All);
  announce(stream, s.S_HANGUP);
  signalTerminal(stream, s.SIGHUP);
}

function refuse(q: Queue, request: Message): void {
  const mp = unshared(request);
  if (mp === null) return;
  mp.b_datap.db_type = c.M_IOCNAK;
  qreply(q, mp);
}

function flush(stream: Stream, q: Queue, request: Message): void {
  const [how = 0, band = 0] = bytesIn(request);
  if (how & c.FLUSHR) {
    if (how & c.FLUSHBAND) flushband(q, band, c.FLUSHALL);
    else flushq(q, c.FLUSHALL);
    deliverDueSignals(stream);
    wake(stream, Waiter.Reader | Waiter.Poller);
  }
  if (!(how & c.FLUSHW) || request.b_flag & c.MSGNOLOOP) return freemsg(request);
  const mp = unshared(request);
  if (mp === null) return;
  mem.u8[mp.b_rptr] = how & ~c.FLUSHR;
  mp.b_flag |= c.MSGNOLOOP;
  qreply(q, mp);
}

function storeError(stream: Stream, q: Queue, mp: Message): void {
  const [first = 0, second] = bytesIn(mp);
  freemsg(mp);
  let sides = 0;
  if (second === undefined) {
    if (first === 0 || first === c.NOERROR) return;
    if (stream.readError === 0 || stream.writeError === 0) sides = c.FLUSHRW;
    stream.readError = stream.writeError = first;
  } else {
    const isSet = (errno: number): boolean => errno !== 0 && errno !== c.NOERROR;
    // Only a side that was sound is flushed, or a module that answers flushes with errors would loop.
    if (isSet(first) && stream.readError === 0) sides |= c.FLUSHR;
    if (isSet(second) && stream.writeError === 0) sides |= c.FLUSHW;
    if (first !== c.NOERROR) stream.readError = first;
    if (second !== c.NOERROR) stream.writeError = second;
    if (!isSet(first) && !isSet(second)) return;
  }
  wake(stream, Waiter.All);
  announce(stream, s.S_ERROR);
  const request = sides === 0 ? null : blockOf(c.M_FLUSH, [sides]);
  if (request !== null) qreply(q, request);
}

/** The service procedure of the head's write queue, which back-enabling calls. */
export function headWriteService(q: Queue): void {
  const { stream } = q.instance;
  wake(stream, Waiter.Writer | Waiter.Poller);
  if (stream.listeners === null) return;
  if (stream.refusedOrdinary && bcanput(q.q_next, 0)) {
    stream.refusedOrdinary = false;
    announce(stream, s.S_WRNORM);
  }
  if (stream.refusedBand !== 0 && bcanput(q.q_next, stream.refusedBand)) {
    stream.refusedBand = 0;
    announce(stream, s.S_WRBAND);
  }
}
