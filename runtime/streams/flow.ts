/**
 * Flow control between queues: asking for room, and waking a sender once there is some.
 *
 * @module
 */
import { emit } from "../model/events.ts";
import type { Queue } from "../model/structs.ts";
import { backEnable } from "../os/service.ts";
import { unwantIfDrained, wantIfFull } from "./band.ts";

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

/** Whether the next queue with a service procedure from `from` on, or the last, has room in a band. */
export function bcanput(from: Queue | null, band: number): boolean {
  for (let q = nextOn(from); q !== null;) {
    if (q.backlog >= BACKLOG_LIMIT) {
      q.backlogWanted = true;
      emit.Refuse({ queue: q.addr, band, asked: from!.addr, isForBacklog: true });
      return false;
    }
    const next = q.q_qinfo.qi_srvp === 0 ? nextOn(q.q_next) : null;
    if (next === null && wantIfFull(q, band)) {
      emit.Refuse({ queue: q.addr, band, asked: from!.addr });
      return false;
    }
    q = next;
  }
  return true;
}

/** Back-enables if a sender waits for this band and it has drained. */
export function relieve(q: Queue, band: number): void {
  if (unwantIfDrained(q, band)) backEnable(q, band);
}
