/**
 * The signals that a stream sends: SIGPOLL to those who have asked, and a terminal's to its users.
 *
 * @module
 */
import { mem } from "../../cpu/memory.ts";
import { create, hasRoomFor, release } from "../memory/heap.ts";
import { M_SIG } from "../model/constants.ts";
import { EAGAIN, EINVAL } from "../model/errno.ts";
import { Listener, listFrom, type Stream, without } from "../model/head_structs.ts";
import type { Process } from "../model/kernel_structs.ts";
import type { Message } from "../model/structs.ts";
import { isSignal, postSignal, processes } from "../os/process.ts";
import { freemsg } from "../streams/message.ts";
import { rmvq } from "../streams/queue.ts";
import { hasOpen } from "./files.ts";
import { fail } from "./sys_error.ts";
import { Waiter, wake } from "./wait.ts";
import * as s from "../model/stropts.ts";

const ALL_EVENTS = 2 * s.S_BANDURG - 1;

function listenerOf(stream: Stream, process: Process): Listener | undefined {
  return listFrom(stream.listeners).find((each) => each.process === process);
}

/** Withdraws a process's request for signals. Returns false if it had made none. */
export function stopListening(stream: Stream, process: Process): boolean {
  const listener = listenerOf(stream, process);
  if (listener === undefined) return false;
  stream.listeners = without(stream.listeners, listener);
  release(listener.addr);
  return true;
}

/** I_SETSIG. */
export function listen(stream: Stream, process: Process, events: number): number {
  if (events & ~ALL_EVENTS || (events & s.S_BANDURG && !(events & s.S_RDBAND))) fail(EINVAL);
  if (events === 0) return stopListening(stream, process) ? 0 : fail(EINVAL);
  let listener = listenerOf(stream, process);
  if (listener === undefined) {
    if (!hasRoomFor(0)) fail(EAGAIN);
    listener = create(Listener);
    listener.process = process;
    listener.next = stream.listeners;
    stream.listeners = listener;
  }
  listener.events = events;
  return 0;
}

/** I_GETSIG. */
export function eventsListenedFor(stream: Stream, process: Process): number {
  return listenerOf(stream, process)?.events ?? fail(EINVAL);
}

/** Signals everyone who listens for any of these S_ events. */
export function announce(stream: Stream, events: number): void {
  for (let each = stream.listeners; each !== null; each = each.next) {
    const heard = each.events & events;
    const isUrgent = heard & s.S_RDBAND && each.events & s.S_BANDURG;
    if (isUrgent) postSignal(each.process!, s.SIGURG);
    if (isUrgent ? heard & ~s.S_RDBAND : heard) postSignal(each.process!, s.SIGPOLL);
  }
}

/** If the stream is a terminal, signals its process group: everyone who has it open. */
export function signalTerminal(stream: Stream, signal: number): void {
  if (!(stream.switches & s.SO_ISTTY) || !isSignal(signal)) return;
  for (const process of processes()) if (hasOpen(process, stream)) postSignal(process, signal);
}

/** Acts on an M_SIG or M_PCSIG, and frees it. */
export function deliverSignal(stream: Stream, mp: Message): void {
  const signal = mp.b_wptr > mp.b_rptr ? mem.u8[mp.b_rptr] : 0;
  freemsg(mp);
  if (signal !== s.SIGPOLL) return signalTerminal(stream, signal);
  stream.signalReached = true;
  announce(stream, s.S_MSG);
  wake(stream, Waiter.Poller);
}

/** Acts on each M_SIG that has reached the front of the read queue. Whoever takes a message calls it. */
export function deliverDueSignals(stream: Stream): void {
  const { rq } = stream.head;
  for (let mp = rq.q_first; mp !== null && mp.b_datap.db_type === M_SIG; mp = rq.q_first) {
    rmvq(rq, mp);
    deliverSignal(stream, mp);
  }
}
