/**
 * Flow control between queues: asking for room, and waking a sender once there is some.
 *
 * @module
 */
import { emit } from "../cpu/event_log.ts";
import { unwantIfDrained, wantIfFull } from "./band.ts";
import { KernelEvent } from "./events.ts";
import { enable } from "./service.ts";
import type { Queue } from "./structs.ts";

/**
 * canput refuses once this many entries are deferred for a queue. Deferred messages are on no queue,
 * so without it a busy perimeter would let memory grow without bound.
 */
const BACKLOG_LIMIT = 16;

/** The first queue from `q` onwards whose procedures are on. */
export function nextOn(q: Queue | null): Queue | null {
  while (q !== null && !q.instance.on) q = q.q_next;
  return q;
}

/** The queue that feeds `q`. */
export function backq(q: Queue): Queue | null {
  return q.q_other.q_next?.q_other ?? null;
}

/** Whether the next queue with a service procedure from `from` on, or the last, has room in a band. */
export function bcanput(from: Queue | null, band: number): boolean {
  for (let q = nextOn(from); q !== null;) {
    if (q.backlog >= BACKLOG_LIMIT) {
      q.backlogWanted = true;
      emit(KernelEvent.Refuse, q.addr, band, from!.addr, 1);
      return false;
    }
    const next = q.q_qinfo.qi_srvp === 0 ? nextOn(q.q_next) : null;
    if (next === null && wantIfFull(q, band)) {
      emit(KernelEvent.Refuse, q.addr, band, from!.addr, 0);
      return false;
    }
    q = next;
  }
  return true;
}

/** Enables the nearest earlier queue that has a service procedure. */
export function backEnable(q: Queue, band: number, forBacklog: boolean = false): void {
  let sender = backq(q);
  while (sender !== null && (sender.q_qinfo.qi_srvp === 0 || !sender.instance.on)) {
    sender = backq(sender);
  }
  emit(KernelEvent.BackEnable, q.addr, band, sender?.addr ?? 0, forBacklog ? 1 : 0);
  if (sender !== null) enable(sender, true);
}

/** Back-enables if a sender waits for this band and it has drained. */
export function relieve(q: Queue, band: number): void {
  if (unwantIfDrained(q, band)) backEnable(q, band);
}

/** Back-enables if a sender waits for the backlog of `q` and that has gone. */
export function backlogShrank(q: Queue): void {
  if (!q.backlogWanted || q.backlog > 0) return;
  q.backlogWanted = false;
  backEnable(q, 0, true);
}
