/**
 * read. Taking bytes is atomic, so a read returns what was queued at one moment.
 *
 * @module
 */
import { mem } from "../../cpu/memory.ts";
import * as c from "../constants.ts";
import { EBADMSG } from "../errno.ts";
import { POOL_BYTES } from "../heap.ts";
import { freeb, freemsg, msgdsize } from "../message.ts";
import { putnext } from "../put.ts";
import { getq, putbq } from "../queue.ts";
import * as s from "../stropts.ts";
import type { Message } from "../structs.ts";
import { wordBlock } from "./blocks.ts";
import { checkReadable } from "./health.ts";
import type { File } from "./records.ts";
import { deliverDueSignals } from "./signals.ts";
import { type Stream, writeQueue } from "./stream.ts";
import { fail } from "./sys_error.ts";
import { awaitChange, isNonBlocking, Waiter } from "./wait.ts";

const MUST_WAIT = -1;

/** Where a read that has no buffer gathers its bytes. Nothing sleeps between filling and copying it. */
let scratch = new Uint8Array(4096);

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
      const length = Math.min(bp.b_wptr - from, count - total);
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

/** Tries again after each change. `finish` runs with the count, before anything else can. */
async function readLater<T>(
  file: File,
  buffer: Uint8Array,
  count: number,
  finish: (total: number) => T,
): Promise<T> {
  const { stream } = file;
  let total = MUST_WAIT;
  if (stream.switches & s.SO_MREADON && !isNonBlocking(file.flags)) {
    const notice = wordBlock(c.M_READ, count);
    if (notice !== null) putnext(writeQueue(stream), notice);
    total = attempt(file, buffer, count);
  }
  while (total === MUST_WAIT) {
    await awaitChange(Waiter.Reader, file, "data to read on");
    total = attempt(file, buffer, count);
  }
  return finish(total);
}

/** Reads into a buffer, and returns how many bytes came. */
export function readInto(file: File, buffer: Uint8Array): number | Promise<number> {
  const total = attempt(file, buffer, buffer.length);
  return total === MUST_WAIT ? readLater(file, buffer, buffer.length, Number) : total;
}

/** Reads up to `wanted` bytes. */
export function read(file: File, wanted: number): Uint8Array | Promise<Uint8Array> {
  const count = Math.min(wanted, POOL_BYTES);
  if (scratch.length < count) scratch = new Uint8Array(count);
  const buffer = scratch;
  const total = attempt(file, buffer, count);
  if (total !== MUST_WAIT) return buffer.slice(0, total);
  return readLater(file, buffer, count, (total) => buffer.slice(0, total));
}
