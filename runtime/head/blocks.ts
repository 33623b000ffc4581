/**
 * Making messages of a process's bytes, and bytes of messages. The head's allocations fail only when
 * the pool is really spent, never by injection.
 *
 * @module
 */
import { bytesOfInteger, WORD_BYTES } from "../../cpu/words.ts";
import { M_DATA } from "../model/constants.ts";
import type { Stream } from "../model/head_structs.ts";
import type { Message } from "../model/structs.ts";
import { blockOf, bytesIn, copyb, freeb, freemsg } from "../streams/message.ts";

/** Bytes to send. Text goes as UTF-8. */
export type Bytes = Uint8Array | string;

const encoder = new TextEncoder();

/** A block that holds one long. */
export function wordBlock(type: number, word: number): Message | null {
  return blockOf(type, bytesOfInteger(word, WORD_BYTES));
}

/** Joins two parts, of which each may have failed. It makes all of the message or nothing. */
export function joined(first: Message | null, rest: Message | null): Message | null {
  if (first !== null && rest !== null) {
    first.b_cont = rest;
    return first;
  }
  freemsg(first ?? rest);
  return null;
}

/** The message, with a first block whose data nobody shares; null, and freed, if memory is short. */
export function unshared(mp: Message): Message | null {
  if (mp.b_datap.db_ref === 1) return mp;
  const copy = copyb(mp);
  if (copy === null) freemsg(mp);
  else {
    copy.b_cont = mp.b_cont;
    freeb(mp);
  }
  return copy;
}

/** The data part of a written message, with the headroom and block size that the stream asks for. */
export function dataPart(stream: Stream, bytes: Uint8Array): Message | null {
  const { writeOffset, maxBlock } = stream;
  if (maxBlock === 0 || bytes.length <= maxBlock) return blockOf(M_DATA, bytes, writeOffset);
  let mp: Message | null = null;
  for (let at = bytes.length - 1 - (bytes.length - 1) % maxBlock; at >= 0; at -= maxBlock) {
    const bp = blockOf(M_DATA, bytes.subarray(at, at + maxBlock), writeOffset);
    mp = mp === null ? bp : joined(bp, mp);
    if (mp === null) break;
  }
  return mp;
}

/** A copy of the first bytes of some blocks, at most `limit` of them. */
export function gather(blocks: readonly Message[], limit: number): Uint8Array {
  const size = blocks.reduce((sum, bp) => sum + bp.b_wptr - bp.b_rptr, 0);
  const bytes = new Uint8Array(Math.min(size, limit));
  let at = 0;
  for (const bp of blocks) {
    const piece = bytesIn(bp).subarray(0, bytes.length - at);
    bytes.set(piece, at);
    at += piece.length;
  }
  return bytes;
}

/** The bytes of what a process has passed as {@linkcode Bytes}, or null if it is something else. */
export function bytesOf(content: unknown): Uint8Array | null {
  if (content instanceof Uint8Array) return content;
  return typeof content === "string" ? encoder.encode(content) : null;
}
