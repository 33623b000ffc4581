/**
 * read and getmsg.
 *
 * @module
 */
import { M_DATA, M_PCPROTO } from "../constants.ts";
import { EBADMSG } from "../errno.ts";
import { bytesIn, freeb, freemsg, msgsize } from "../message.ts";
import { blocksOf } from "../message_edit.ts";
import { getq, putbq } from "../queue.ts";
import { RS_HIPRI } from "../stropts.ts";
import type { Message } from "../structs.ts";
import type { File } from "./files.ts";
import { fail } from "./sys_error.ts";
import { awaitChange } from "./wait.ts";

/** The parts of a message that getmsg took. */
export interface Received {
  control: Uint8Array | null;
  data: Uint8Array | null;
  band: number;
  /** RS_HIPRI or 0. */
  flags: number;
}

/** Waits until the first message is acceptable. Returns false if none ever will be. */
async function awaitMessage(file: File, accepts: (mp: Message) => boolean): Promise<boolean> {
  const stream = file.stream!;
  for (;; await awaitChange(file, "data to read on")) {
    if (stream.readError !== 0) fail(stream.readError);
    const first = stream.head.rq.q_first;
    if (first !== null && accepts(first)) return true;
    if (stream.hungUp) return false;
  }
}

/** Moves bytes from a chain into a buffer, and returns how many and what is left of the chain. */
function drainInto(mp: Message | null, buffer: Uint8Array): [count: number, rest: Message | null] {
  let count = 0;
  while (mp !== null) {
    const piece = bytesIn(mp).subarray(0, buffer.length - count);
    buffer.set(piece, count);
    count += piece.length;
    mp.b_rptr += piece.length;
    if (mp.b_rptr < mp.b_wptr) break;
    const next: Message | null = mp.b_cont;
    if (next !== null) next.b_band = mp.b_band;
    freeb(mp);
    mp = next;
  }
  return [count, mp];
}

/** Reads bytes, across message boundaries, until the buffer is full or the queue runs dry. */
export async function read(file: File, buffer: Uint8Array): Promise<number> {
  const { rq } = file.stream!.head;
  if (buffer.length === 0 || !await awaitMessage(file, () => true)) return 0;
  if (rq.q_first!.b_datap.db_type !== M_DATA) fail(EBADMSG);
  let total = 0;
  for (let first; (first = rq.q_first)?.b_datap.db_type === M_DATA && total < buffer.length;) {
    const isEmpty = msgsize(first) === 0;
    if (isEmpty && total > 0) break;
    const [count, rest] = drainInto(getq(rq), buffer.subarray(total));
    total += count;
    if (rest !== null) putbq(rq, rest);
    if (isEmpty) break;
  }
  return total;
}

function join(blocks: Message[]): Uint8Array | null {
  return blocks.length === 0 ? null : Uint8Array.from(blocks.flatMap((bp) => [...bytesIn(bp)]));
}

/** Takes one whole message. */
export async function getmsg(file: File, flags: number): Promise<Received> {
  const isUrgent = (mp: Message): boolean => mp.b_datap.db_type === M_PCPROTO;
  if (!await awaitMessage(file, (mp) => flags !== RS_HIPRI || isUrgent(mp))) {
    return { control: new Uint8Array(), data: new Uint8Array(), band: 0, flags: 0 };
  }
  const mp = getq(file.stream!.head.rq)!;
  const blocks = blocksOf(mp);
  const received = {
    control: join(blocks.filter((bp) => bp.b_datap.db_type !== M_DATA)),
    data: join(blocks.filter((bp) => bp.b_datap.db_type === M_DATA)),
    band: mp.b_band,
    flags: isUrgent(mp) ? RS_HIPRI : 0,
  };
  freemsg(mp);
  return received;
}
