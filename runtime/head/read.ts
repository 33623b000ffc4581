/**
 * read. Taking bytes is atomic, so a read returns what was queued at one moment.
 *
 * @module
 */
import { mem } from "../../cpu/memory.ts";
import { EBADMSG } from "../model/errno.ts";
import type { File, Stream } from "../model/head_structs.ts";
import type { Message } from "../model/structs.ts";
import { freeb, freemsg, msgdsize } from "../streams/message.ts";
import { putnext } from "../streams/put.ts";
import { getq, putbq } from "../streams/queue.ts";
import { wordBlock } from "./blocks.ts";
import { checkReadable } from "./health.ts";
import { deliverDueSignals } from "./signals.ts";
import { writeQueue } from "./stream.ts";
import { fail } from "./sys_error.ts";
import { awaitChange, isNonBlocking, Waiter } from "./wait.ts";
import * as c from "../model/constants.ts";
import * as s from "../model/stropts.ts";

const MUST_WAIT = -1;

/** Frees the control part of a message, and returns the data part. */
function dropControl(mp: Message | null): Message | null {
  while (mp !== null && mp.b_datap.db_type !== c.M_DATA) {
    const next: Message | null = mp.b_cont;
    freeb(mp);
    mp = next;
  }
  return mp;
}

/** Moves up to `count` bytes into a buffer as the read mode says. Returns how many, or MUST_WAIT. */
function take(stream: Stream, buffer: Uint8Array, count: number): number {
  const { rq } = stream.head;
  const mode = stream.readMode;
  let total = 0;
  for (let first = rq.q_first; first !== null && total < count; first = rq.q_first) {
    const type = first.b_datap.db_type;
    const isData = type === c.M_DATA;
    if (!isData && (type === c.M_PASSFP || mode & s.RPROTNORM)) return total || fail(EBADMSG);
    const { b_band: band, b_flag: marks } = first;
    const dropsControl = !isData && (mode & s.RPROTDIS) !== 0;
    const size = dropsControl ? msgdsize(first) : first.countedBytes;
    if (total > 0 && (marks & c.MSGMARK || (size === 0 && !dropsControl))) break;
    let bp = getq(rq);
    if (dropsControl) bp = dropControl(bp);
    const hadNoData = bp === null;
    while (bp !== null) {
      const from = bp.b_rptr;
      const length = Math.min(bp.b_wptr - from, buffer.length - total);
      buffer.set(mem.u8.subarray(from, from + length), total);
      total += length;
      bp.b_rptr = from + length;
      if (from + length < bp.b_wptr) break;
      const next: Message | null = bp.b_cont;
      freeb(bp);
      bp = next;
    }
    if (bp !== null && mode & s.RMSGD) freemsg(bp);
    else if (bp !== null) {
      bp.b_band = band;
      bp.b_flag = marks & ~c.MSGMARK;
      putbq(rq, bp);
    }
    deliverDueSignals(stream);
    if (hadNoData) continue;
    const isDelimited = marks & c.MSGDELIM && stream.switches & s.SO_DELIM;
    if (size === 0 || mode & (s.RMSGD | s.RMSGN) || isDelimited) return total;
  }
  return total || MUST_WAIT;
}

function attempt(file: File, buffer: Uint8Array, count: number): number {
  const { stream } = file;
  checkReadable(stream);
  const total = count === 0 ? 0 : take(stream, buffer, count);
  if (total !== MUST_WAIT) return total;
  stream.head.rq.q_flag |= c.QWANTR;
  const isOldStyle = file.flags & c.FNDELAY && stream.switches & s.SO_NDELON;
  return stream.hungUp || isOldStyle ? 0 : MUST_WAIT;
}

function tryInto(file: File, buffer: Uint8Array): number | null {
  const total = attempt(file, buffer, buffer.length);
  return total === MUST_WAIT ? null : total;
}

/** The buffer is made to fit what is queued, since copying a result costs as much as the read. */
function tryFresh(file: File, count: number): Uint8Array | null {
  let queued = 0;
  for (let mp = file.stream.head.rq.q_first; mp !== null && queued < count; mp = mp.b_next) {
    queued += mp.countedBytes;
  }
  const buffer = new Uint8Array(Math.min(count, queued));
  const total = attempt(file, buffer, count);
  return total === buffer.length ? buffer : total === MUST_WAIT ? null : buffer.slice(0, total);
}

/** Tries again after each change. */
async function readLater<T>(file: File, count: number, again: () => T | null): Promise<T> {
  const { stream } = file;
  let result: T | null = null;
  if (stream.switches & s.SO_MREADON && !isNonBlocking(file.flags)) {
    const notice = wordBlock(c.M_READ, count);
    if (notice !== null) putnext(writeQueue(stream), notice);
    result = again();
  }
  while (result === null) {
    await awaitChange(Waiter.Reader, file, "data to read on");
    result = again();
  }
  return result;
}

/** Reads into a buffer, and returns how many bytes came. */
export function readInto(file: File, buffer: Uint8Array): number | Promise<number> {
  return tryInto(file, buffer) ?? readLater(file, buffer.length, () => tryInto(file, buffer));
}

/** Reads up to `count` bytes. */
export function read(file: File, count: number): Uint8Array | Promise<Uint8Array> {
  return tryFresh(file, count) ?? readLater(file, count, () => tryFresh(file, count));
}
