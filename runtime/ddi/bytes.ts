/**
 * A TypeScript module's way to the bytes of a message, where C would follow `b_rptr`.
 *
 * @module
 */
import { mem } from "../../cpu/memory.ts";
import { access } from "../guards/access.ts";
import { markCopied } from "../memory/unset.ts";
import type { Message } from "../model/structs.ts";

/** Reads the byte at an address: C's `*address`. */
export function peek(address: number): number {
  access(address, 1, false);
  return mem.u8[address];
}

/** Writes the byte at an address. */
export function poke(address: number, value: number): void {
  access(address, 1, true);
  mem.u8[address] = value;
}

/** Copies bytes within kernel memory. */
export function bcopy(from: number, to: number, count: number): void {
  // A negative count is a huge size_t.
  access(from, count >>> 0, false);
  access(to, count >>> 0, true);
  markCopied(to, from, count);
  mem.u8.copyWithin(to, from, from + count);
}

/** Clears bytes. */
export function bzero(address: number, count: number): void {
  access(address, count >>> 0, true);
  mem.u8.fill(0, address, address + count);
}

/** A copy of the bytes of one block. */
export function readBytes(bp: Message): Uint8Array {
  const { b_rptr, b_wptr } = bp;
  access(b_rptr, b_wptr - b_rptr, false);
  return mem.u8.slice(b_rptr, b_wptr);
}

/** Writes bytes, or text as UTF-8, at `b_wptr`, and advances it. */
export function appendBytes(bp: Message, content: ArrayLike<number> | string): void {
  const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
  const at = bp.b_wptr;
  access(at, bytes.length, true);
  mem.u8.set(bytes, at);
  bp.b_wptr = at + bytes.length;
}

/** The bytes in one block. */
export function MBLKL(bp: Message): number {
  return bp.b_wptr - bp.b_rptr;
}

/** A block's type. */
export function DB_TYPE(bp: Message): number {
  return bp.b_datap.db_type;
}
