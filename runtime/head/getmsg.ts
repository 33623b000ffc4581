/**
 * getmsg, getpmsg and I_PEEK.
 *
 * @module
 */
import { M_DATA, M_PASSFP, M_PCPROTO, QWANTR } from "../model/constants.ts";
import { EBADMSG, EFAULT, EINVAL } from "../model/errno.ts";
import type { File, Stream } from "../model/head_structs.ts";
import { MORECTL, MOREDATA, MSG_ANY, MSG_BAND, MSG_HIPRI, RS_HIPRI } from "../model/stropts.ts";
import type { Message } from "../model/structs.ts";
import { freeb } from "../streams/message.ts";
import { blocksOf } from "../streams/message_edit.ts";
import { getq, HIGH_PRIORITY, putbq } from "../streams/queue.ts";
import { gather } from "./blocks.ts";
import { checkReadable } from "./health.ts";
import { deliverDueSignals } from "./signals.ts";
import { fail } from "./sys_error.ts";
import { awaitChange, Waiter } from "./wait.ts";

/** The most bytes to take of each part. -1 leaves the part queued; by default all of it is taken. */
export interface PartLimits {
  control?: number;
  data?: number;
}

/** What getmsg or getpmsg took. */
export interface Received {
  /** Null if the message has no such part, or the part was left queued. */
  control: Uint8Array | null;
  data: Uint8Array | null;
  band: number;
  /** RS_HIPRI or 0 from getmsg; MSG_HIPRI or MSG_BAND from getpmsg. */
  flags: number;
  /** MORECTL and MOREDATA, for the parts of which something is still queued. */
  more: number;
}

function partsOf(mp: Message): [control: Message[], data: Message[]] {
  const blocks = blocksOf(mp);
  const split = blocks.findIndex((bp) => bp.b_datap.db_type === M_DATA);
  return split < 0 ? [blocks, []] : [blocks.slice(0, split), blocks.slice(split)];
}

function copyPart(blocks: Message[], limit: number = Infinity): Uint8Array | null {
  return blocks.length === 0 || limit < 0 ? null : gather(blocks, limit);
}

function isLonger(blocks: Message[], copy: Uint8Array | null): boolean {
  if (copy === null) return blocks.length > 0;
  return blocks.reduce((sum, bp) => sum + bp.b_wptr - bp.b_rptr, 0) > copy.length;
}

function copyOut(mp: Message, limits: PartLimits, ordinaryFlag: number): Received {
  if (mp.b_datap.db_type === M_PASSFP) fail(EBADMSG);
  const [controlBlocks, dataBlocks] = partsOf(mp);
  const control = copyPart(controlBlocks, limits.control);
  const data = copyPart(dataBlocks, limits.data);
  return {
    control,
    data,
    band: mp.b_band,
    flags: mp.b_datap.db_type === M_PCPROTO ? RS_HIPRI : ordinaryFlag,
    more: (isLonger(controlBlocks, control) ? MORECTL : 0) |
      (isLonger(dataBlocks, data) ? MOREDATA : 0),
  };
}

/** Frees as much of a part as was copied, and returns the blocks that are left. */
function consume(blocks: Message[], copy: Uint8Array | null): Message[] {
  if (copy === null) return blocks;
  let count = copy.length;
  for (const [index, bp] of blocks.entries()) {
    const length = bp.b_wptr - bp.b_rptr;
    if (length > count) {
      bp.b_rptr += count;
      return blocks.slice(index);
    }
    count -= length;
    freeb(bp);
  }
  return [];
}

function takeFirst(stream: Stream, limits: PartLimits, ordinaryFlag: number): Received {
  const { rq } = stream.head;
  const received = copyOut(rq.q_first!, limits, ordinaryFlag);
  const mp = getq(rq)!;
  const marks = mp.b_flag;
  const [control, data] = partsOf(mp);
  const rest = [...consume(control, received.control), ...consume(data, received.data)];
  if (rest.length > 0) {
    rest.forEach((bp, index) => bp.b_cont = rest[index + 1] ?? null);
    rest[0].b_band = received.band;
    rest[0].b_flag = marks;
    putbq(rq, rest[0]);
  }
  deliverDueSignals(stream);
  return received;
}

/** Waits until the first message has at least some rank. Returns false if none ever will. */
export async function awaitMessage(file: File, leastRank: number): Promise<boolean> {
  const { stream } = file;
  const { rq } = stream.head;
  for (;;) {
    checkReadable(stream);
    if (rq.q_first === null) rq.q_flag |= QWANTR;
    else if (rq.q_first.rank >= leastRank) return true;
    if (stream.hungUp) return false;
    const what = leastRank === 0
      ? "a message"
      : leastRank === HIGH_PRIORITY
      ? "a high-priority message"
      : `a message in band ${leastRank} or above`;
    await awaitChange(Waiter.Reader, file, `${what} on`);
  }
}

async function receive(
  file: File,
  leastRank: number,
  limits: PartLimits,
  ordinaryFlag: number,
): Promise<Received> {
  if (typeof limits !== "object" || limits === null) fail(EFAULT);
  if (await awaitMessage(file, leastRank)) return takeFirst(file.stream, limits, ordinaryFlag);
  const nothing = new Uint8Array();
  return { control: nothing, data: nothing, band: 0, flags: ordinaryFlag, more: 0 };
}

function rankFor(flags: number): number {
  return flags === 0 ? 0 : flags === RS_HIPRI ? HIGH_PRIORITY : fail(EINVAL);
}

/** Fails unless a number is a band. */
export function checkBand(band: number): number {
  return band === (band & 0xff) ? band : fail(EINVAL);
}

/** getmsg. */
export function getmsg(file: File, flags: number, limits: PartLimits): Promise<Received> {
  return receive(file, rankFor(flags), limits, 0);
}

/** getpmsg. */
export function getpmsg(
  file: File,
  band: number,
  flags: number,
  limits: PartLimits,
): Promise<Received> {
  if (flags === MSG_BAND) return receive(file, checkBand(band), limits, MSG_BAND);
  if (flags !== MSG_ANY && (flags !== MSG_HIPRI || band !== 0)) fail(EINVAL);
  return receive(file, flags === MSG_ANY ? 0 : HIGH_PRIORITY, limits, MSG_BAND);
}

/** A copy of the first message, or null if there is none that `flags` accepts. */
export function peekFirst(stream: Stream, flags: number, limits: PartLimits): Received | null {
  const leastRank = rankFor(flags);
  const first = stream.head.rq.q_first;
  return first === null || first.rank < leastRank ? null : copyOut(first, limits, 0);
}
