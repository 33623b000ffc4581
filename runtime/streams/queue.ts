/**
 * Putting messages on a queue and taking them off. A queue is ordered by rank: high priority first,
 * then bands 255 down to 0, and first in, first out within each.
 *
 * @module
 */
import { wakeChannel } from "../../cpu/task.ts";
import { FLUSHALL, FLUSHDATA, QNOENB, QWANTR } from "../model/constants.ts";
import { emit, Queueing } from "../model/events.ts";
import { settings } from "../model/settings.ts";
import type { Message, Queue } from "../model/structs.ts";
import { enable } from "../os/service.ts";
import { account, ensureBand, findBand } from "./band.ts";
import { relieve } from "./flow.ts";
import { datamsg, freemsg, handOver, pcmsg } from "./message.ts";

/** The rank of a high-priority message. That of any other is its band. */
export const HIGH_PRIORITY = 256;

function rankOf(mp: Message): number {
  return pcmsg(mp.b_datap.db_type) ? HIGH_PRIORITY : mp.b_band;
}

/** Links `mp` in ahead of `next`, or at the tail, and counts it. */
function link(q: Queue, next: Message | null, mp: Message, how: Queueing): void {
  const rank = mp.rank = rankOf(mp);
  const number = mp.b_band = rank & 0xff;
  const previous = next === null ? q.q_last : next.b_prev;
  mp.b_next = next;
  mp.b_prev = previous;
  if (previous === null) q.q_first = mp;
  else previous.b_next = mp;
  if (next === null) q.q_last = mp;
  else next.b_prev = mp;
  if (number > 0) {
    const band = ensureBand(q, number);
    if (previous?.rank !== rank) band.qb_first = mp;
    if (next?.rank !== rank) band.qb_last = mp;
  }
  let bytes = 0;
  let blocks = 0;
  for (let bp: Message | null = mp; bp !== null; bp = bp.b_cont, blocks++) {
    bytes += bp.b_wptr - bp.b_rptr;
  }
  mp.queue = q;
  mp.countedBytes = bytes;
  mp.countedBlocks = Math.min(blocks, 0x7fff);
  handOver(mp, q.instance.module);
  const count = account(q, number, bytes, mp.countedBlocks);
  const type = mp.b_datap.db_type;
  emit.Enqueue({ message: mp.addr, queue: q.addr, type, band: mp.b_band, how, count });
}

function unlink(q: Queue, mp: Message, how: Queueing): void {
  const { b_next: next, b_prev: previous, rank } = mp;
  if (previous === null) q.q_first = next;
  else previous.b_next = next;
  if (next === null) q.q_last = previous;
  else next.b_prev = previous;
  const band = findBand(q, rank & 0xff);
  if (band?.qb_first === mp) band.qb_first = next?.rank === rank ? next : null;
  if (band?.qb_last === mp) band.qb_last = previous?.rank === rank ? previous : null;
  mp.b_next = mp.b_prev = mp.queue = null;
  const count = account(q, rank & 0xff, -mp.countedBytes, -mp.countedBlocks);
  if (q.drainWanted && q.q_first === null) wakeChannel(q.addr);
  const type = mp.b_datap.db_type;
  emit.Dequeue({ message: mp.addr, queue: q.addr, type, band: rank & 0xff, how, count });
}

function wantsMessage(q: Queue): boolean {
  return (q.q_flag & (QNOENB | QWANTR)) === QWANTR;
}

/** Adds a message behind the others of its rank. */
export function putq(q: Queue, mp: Message): void {
  const rank = rankOf(mp);
  let next: Message | null = null;
  for (let each = q.q_last; each !== null && each.rank < rank; each = each.b_prev) next = each;
  link(q, next, mp, Queueing.Putq);
  if (rank === HIGH_PRIORITY || wantsMessage(q) || (rank > 0 && !(q.q_flag & QNOENB))) enable(q);
}

/** Adds a message ahead of the others of its rank. */
export function putbq(q: Queue, mp: Message): void {
  const rank = rankOf(mp);
  let next = q.q_first;
  while (next !== null && next.rank > rank) next = next.b_next;
  link(q, next, mp, Queueing.Putbq);
  if (rank === HIGH_PRIORITY || wantsMessage(q)) enable(q);
}

/** Adds a message ahead of `next`, which is on `q`, or at the tail. It refuses to break the order. */
export function insq(q: Queue, next: Message | null, mp: Message): boolean {
  const rank = rankOf(mp);
  const previous = next === null ? q.q_last : next.b_prev;
  if ((next !== null && next.rank > rank) || (previous !== null && previous.rank < rank)) {
    return false;
  }
  link(q, next, mp, Queueing.Insq);
  if (wantsMessage(q)) enable(q);
  return true;
}

/** Takes the first message. Finding none marks the queue as wanting one. */
export function getq(q: Queue): Message | null {
  const mp = q.q_first;
  if (mp === null) q.q_flag |= QWANTR;
  else {
    q.q_flag &= ~QWANTR;
    unlink(q, mp, Queueing.Getq);
  }
  relieve(q, mp === null ? 0 : mp.rank & 0xff);
  return mp;
}

/** Takes a message that is on `q`. */
export function rmvq(q: Queue, mp: Message): void {
  unlink(q, mp, Queueing.Rmvq);
  relieve(q, mp.rank & 0xff);
}

function flush(q: Queue, takesAll: boolean, isTarget: (rank: number) => boolean): void {
  const bands = new Set([0]);
  for (let mp = q.q_first, next: Message | null; mp !== null; mp = next) {
    next = mp.b_next;
    bands.add(mp.rank & 0xff);
    if (isTarget(mp.rank) && (takesAll || datamsg(mp.b_datap.db_type))) {
      unlink(q, mp, Queueing.Flush);
      freemsg(mp);
    }
  }
  for (const band of bands) relieve(q, band);
}

/** Frees the data messages of a queue, or with FLUSHALL every message. */
export function flushq(q: Queue, flag: number): void {
  emit.Flush({ queue: q.addr, flag, band: -1 });
  if (q.q_first === null) return;
  const takesAll = settings.platform.flushesAllOnAnyFlag ? flag !== FLUSHDATA : flag === FLUSHALL;
  flush(q, takesAll, () => true);
  // Survivors count as queued anew, and so may enable the queue as putq would.
  const survivor = q.q_first as Message | null;
  if (survivor === null) return;
  const urgent = survivor.rank === HIGH_PRIORITY || (survivor.rank > 0 && !(q.q_flag & QNOENB));
  if (urgent || wantsMessage(q)) enable(q);
}

/** Like {@linkcode flushq}, for one band. */
export function flushband(q: Queue, band: number, flag: number): void {
  emit.Flush({ queue: q.addr, flag, band });
  const withHighPriority = band === 0 && settings.platform.bandZeroHasHighPriority;
  flush(
    q,
    flag === FLUSHALL,
    (rank) => rank === band || (withHighPriority && rank === HIGH_PRIORITY),
  );
}

/** The messages on a queue, in order. */
export function messagesOn(q: Queue): Message[] {
  const messages: Message[] = [];
  for (let mp = q.q_first; mp !== null; mp = mp.b_next) messages.push(mp);
  return messages;
}
