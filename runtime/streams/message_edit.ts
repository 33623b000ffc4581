/**
 * Joining, splitting, trimming and gathering the blocks of a message.
 *
 * @module
 */
import { mem } from "../../cpu/memory.ts";
import { markCopied } from "../memory/unset.ts";
import { settings } from "../model/settings.ts";
import type { Message } from "../model/structs.ts";
import { allocbLike, dupb, freeb, replicate } from "./message.ts";

/** The blocks of a message, in order. */
export function blocksOf(mp: Message | null): Message[] {
  const blocks: Message[] = [];
  for (let bp = mp; bp !== null; bp = bp.b_cont) blocks.push(bp);
  return blocks;
}

function lengthOf(bp: Message): number {
  return bp.b_wptr - bp.b_rptr;
}

/** The blocks at the start of a list that have the type of the first, and their bytes. */
function leadingRun(blocks: Message[]): { run: Message[]; bytes: number } {
  const end = blocks.findIndex((bp) => bp.b_datap.db_type !== blocks[0].b_datap.db_type);
  const run = end < 0 ? blocks : blocks.slice(0, end);
  return { run, bytes: run.reduce((sum, bp) => sum + lengthOf(bp), 0) };
}

/** Adds `bp` to the end of `mp`. */
export function linkb(mp: Message, bp: Message | null): void {
  blocksOf(mp).at(-1)!.b_cont = bp;
}

/** Detaches the first block, and returns the rest. */
export function unlinkb(mp: Message): Message | null {
  const rest = mp.b_cont;
  mp.b_cont = null;
  return rest;
}

/** Takes `bp` out of `mp`. Returns what is left, or -1 if `bp` is not in it. */
export function rmvb(mp: Message, bp: Message): Message | null | -1 {
  if (mp === bp) return unlinkb(mp);
  const before = blocksOf(mp).find((each) => each.b_cont === bp);
  if (before === undefined) return -1;
  before.b_cont = unlinkb(bp);
  return mp;
}

/** Trims `length` bytes from the front, or from the back if it is negative. All or nothing. */
export function adjmsg(mp: Message, length: number): boolean {
  const { trimsLeadingBlocks } = settings.platform;
  const blocks = blocksOf(mp);
  const { run, bytes } = leadingRun(length < 0 && !trimsLeadingBlocks ? blocks.reverse() : blocks);
  let left = Math.abs(length);
  if (left > bytes) return false;
  if (length < 0 && trimsLeadingBlocks) run.reverse();
  for (const bp of run) {
    if (left === 0) break;
    const cut = Math.min(left, lengthOf(bp));
    if (length < 0) bp.b_wptr -= cut;
    else bp.b_rptr += cut;
    left -= cut;
    if (!trimsLeadingBlocks || bp === mp || lengthOf(bp) > 0) continue;
    rmvb(mp, bp);
    freeb(bp);
  }
  return true;
}

/** A new block holding the first `length` bytes of a run of blocks. */
function gather(run: Message[], length: number): Message | null {
  const whole = allocbLike(length, run[0]);
  if (whole === null) return null;
  whole.b_band = run[0].b_band;
  whole.b_flag = run[0].b_flag;
  for (const bp of run) {
    const count = Math.min(lengthOf(bp), length - lengthOf(whole));
    markCopied(whole.b_wptr, bp.b_rptr, count);
    mem.u8.copyWithin(whole.b_wptr, bp.b_rptr, bp.b_rptr + count);
    whole.b_wptr += count;
  }
  return whole;
}

/** Drops `length` bytes from the front of a chain, freeing the blocks that it empties. */
function consume(mp: Message | null, length: number): Message | null {
  while (mp !== null && length > 0) {
    const cut = Math.min(length, lengthOf(mp));
    mp.b_rptr += cut;
    length -= cut;
    if (lengthOf(mp) > 0) break;
    const next: Message | null = mp.b_cont;
    freeb(mp);
    mp = next;
  }
  return mp;
}

/**
 * Makes the first `length` bytes contiguous and aligned, in place; -1 means all the leading blocks of
 * one type. `mayAllocate` is asked only if memory is needed.
 */
export function pullupmsg(mp: Message, length: number, mayAllocate: () => boolean): boolean {
  const { run, bytes } = leadingRun(blocksOf(mp));
  if (length < -1 || length > bytes) return false;
  // A first block that only needs aligning is kept in one piece.
  const wanted = length === -1 ? bytes : Math.max(length, lengthOf(mp));
  const isWhole = length === -1 ? run.length === 1 : wanted <= lengthOf(mp);
  if (isWhole && mp.b_rptr % 4 === 0) return true;
  const spare = mayAllocate() ? gather(run, wanted) : null;
  if (spare === null) return false;
  // The caller keeps its first block, so that takes the new data and the spare takes the old.
  const { b_datap, b_rptr, b_wptr } = spare;
  spare.b_datap = mp.b_datap;
  spare.b_rptr = mp.b_rptr;
  spare.b_wptr = mp.b_wptr;
  spare.b_cont = mp.b_cont;
  mp.b_datap = b_datap;
  mp.b_rptr = b_rptr;
  mp.b_wptr = b_wptr;
  const after = run.at(-1)!.b_cont;
  let rest = consume(spare, wanted);
  while (length === -1 && rest !== after) {
    const empty: Message = rest!;
    rest = empty.b_cont;
    freeb(empty);
  }
  mp.b_cont = rest;
  return true;
}

/**
 * A copy of all the leading blocks of one type in one block, followed by duplicates of the rest. It
 * fails if those blocks have fewer than `length` bytes.
 */
export function msgpullup(mp: Message, length: number): Message | null {
  const { run, bytes } = leadingRun(blocksOf(mp));
  const whole = length > bytes ? null : gather(run, bytes);
  const rest = run.at(-1)!.b_cont;
  if (whole === null || rest === null) return whole;
  whole.b_cont = replicate(rest, dupb);
  if (whole.b_cont !== null) return whole;
  freeb(whole);
  return null;
}
