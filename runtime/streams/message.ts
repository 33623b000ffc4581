/**
 * Allocating, sharing and freeing messages.
 *
 * @module
 */
import { fillWords, mem } from "../../cpu/memory.ts";
import { local } from "../../cpu/state.ts";
import {
  allocate,
  BlockKind,
  BUFFER_OFFSET,
  hasRoomFor,
  headerOf,
  release,
} from "../memory/heap.ts";
import { markCopied } from "../memory/unset.ts";
import { M_DATA, M_DELAY, M_PCPROTO, M_PROTO, QPCTL } from "../model/constants.ts";
import { running } from "../model/frame.ts";
import type { Module } from "../model/kernel_structs.ts";
import { CopyReq, CopyResp, DataBlock, IocBlk, Message } from "../model/structs.ts";
import { callFreeRoutine } from "./free_routine.ts";

const MOST_REFERENCES = 255;

/** The `db_cpid` of a block that no process sent. */
export const NO_PROCESS = -1;

/** The room in the first block of an ioctl, which is each of these in turn. */
export const IOCTL_ROOM: number = Math.max(IocBlk.size, CopyReq.size, CopyResp.size);

function newBlock(data: DataBlock): Message {
  const at = allocate(Message.size, BlockKind.Message);
  fillWords(at, Message.size, 0);
  const bp = Message.at(at);
  bp.b_datap = data;
  bp.b_rptr = bp.b_wptr = data.db_base;
  data.db_ref++;
  return bp;
}

/** An empty M_DATA block with a zeroed buffer of exactly `size` bytes, or null if the pool is short. */
export function allocb(size: number): Message | null {
  if (!hasRoomFor(size)) return null;
  const at = allocate(BUFFER_OFFSET + size, BlockKind.Data);
  fillWords(at, BUFFER_OFFSET + size, 0);
  const data = DataBlock.at(at);
  data.db_base = at + BUFFER_OFFSET;
  data.db_lim = at + BUFFER_OFFSET + size;
  data.db_size = size;
  data.db_cpid = NO_PROCESS;
  return newBlock(data);
}

/** A block of a type, holding a copy of some bytes, with `headroom` before and `tailroom` after. */
export function blockOf(
  type: number,
  bytes: ArrayLike<number>,
  headroom: number = 0,
  tailroom: number = 0,
): Message | null {
  const bp = allocb(headroom + bytes.length + tailroom);
  if (bp === null) return null;
  bp.b_datap.db_type = type;
  bp.b_rptr += headroom;
  mem.u8.set(bytes, bp.b_rptr);
  bp.b_wptr = bp.b_rptr + bytes.length;
  return bp;
}

/** The bytes of one block. They are a window on kernel memory, not a copy. */
export function bytesIn(bp: Message): Uint8Array {
  return mem.u8.subarray(bp.b_rptr, bp.b_wptr);
}

/** Frees one block, and its data block if this was the last reference. */
export function freeb(bp: Message): void {
  const data = bp.b_datap;
  release(bp.addr);
  if (--data.db_ref > 0) return;
  if (data.freeRoutine !== 0) callFreeRoutine(data);
  release(data.addr);
}

/** Frees every block of a message. */
export function freemsg(mp: Message | null): void {
  while (mp !== null) {
    const next: Message | null = mp.b_cont;
    freeb(mp);
    mp = next;
  }
}

function copyMarks(from: Message, to: Message): Message {
  to.b_band = from.b_band;
  to.b_flag = from.b_flag;
  return to;
}

/** A second block on the same data. */
export function dupb(bp: Message): Message | null {
  const data = bp.b_datap;
  if (data.db_ref === MOST_REFERENCES || !hasRoomFor(0)) return null;
  const copy = newBlock(data);
  data.duplicated = true;
  copy.b_rptr = bp.b_rptr;
  copy.b_wptr = bp.b_wptr;
  return copyMarks(bp, copy);
}

/** An empty block with the type and the credentials of a message. */
export function allocbLike(size: number, template: Message): Message | null {
  const bp = allocb(size);
  if (bp === null) return null;
  const source = credentialsIn(template);
  bp.b_datap.db_type = template.b_datap.db_type;
  if (source !== null) setCredentials(bp, source.db_credp, source.db_cpid);
  return bp;
}

/** A block with its own copy of the whole buffer, and its data at the same place in that. */
export function copyb(bp: Message): Message | null {
  const { db_base, db_lim } = bp.b_datap;
  const copy = allocbLike(db_lim - db_base, bp);
  if (copy === null) return null;
  markCopied(copy.b_rptr, db_base, db_lim - db_base);
  mem.u8.copyWithin(copy.b_rptr, db_base, db_lim);
  copy.b_rptr += bp.b_rptr - db_base;
  copy.b_wptr += bp.b_wptr - db_base;
  return copyMarks(bp, copy);
}

/** Says on whose behalf every block of a message is sent. */
export function setCredentials(mp: Message, credentials: number, pid: number): void {
  for (let bp: Message | null = mp; bp !== null; bp = bp.b_cont) {
    bp.b_datap.db_credp = credentials;
    bp.b_datap.db_cpid = pid;
  }
}

/** The first data block of a message that has credentials. */
export function credentialsIn(mp: Message | null): DataBlock | null {
  while (mp !== null && mp.b_datap.db_credp === 0) mp = mp.b_cont;
  return mp?.b_datap ?? null;
}

/** Applies dupb or copyb to a whole message. It makes all of it or nothing. */
export function replicate(
  mp: Message | null,
  one: (bp: Message) => Message | null,
): Message | null {
  let first: Message | null = null;
  let last: Message | null = null;
  for (let bp = mp; bp !== null; bp = bp.b_cont) {
    const copy = one(bp);
    if (copy === null) {
      freemsg(first);
      return null;
    }
    if (last === null) first = copy;
    else last.b_cont = copy;
    last = copy;
  }
  return first;
}

/** Makes a message a module's; null stands for the stream head. */
export function handOver(mp: Message, owner: Module | null): void {
  const routine = running.frame?.routine.id ?? 0;
  for (let bp: Message | null = mp; bp !== null; bp = bp.b_cont) {
    const block = headerOf(bp.addr);
    const data = headerOf(bp.b_datap.addr);
    block.owner = data.owner = owner;
    block.lastRoutine = data.lastRoutine = routine;
    block.lastSite = data.lastSite = local.site;
  }
}

/** The bytes in all the M_DATA blocks of a message. */
export function msgdsize(mp: Message | null): number {
  let size = 0;
  for (let bp = mp; bp !== null; bp = bp.b_cont) {
    if (bp.b_datap.db_type === M_DATA) size += bp.b_wptr - bp.b_rptr;
  }
  return size;
}

/** The bytes in all the blocks of a message. */
export function msgsize(mp: Message | null): number {
  let size = 0;
  for (let bp = mp; bp !== null; bp = bp.b_cont) size += bp.b_wptr - bp.b_rptr;
  return size;
}

/** Whether FLUSHDATA discards messages of a type. */
export function datamsg(type: number): boolean {
  return type === M_DATA || type === M_PROTO || type === M_PCPROTO || type === M_DELAY;
}

/** Whether a type is high-priority. */
export function pcmsg(type: number): boolean {
  return type >= QPCTL;
}
