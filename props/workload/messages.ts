/**
 * Turning shapes into bytes and messages. The functions that make messages run in the kernel.
 *
 * @module
 */
import { arch } from "../../cpu/arch.ts";
import { inOrder, swap16 } from "../../cpu/words.ts";
import { M_DATA, M_PCPROTO, M_PROTO } from "../../runtime/model/constants.ts";
import type { Message } from "../../runtime/model/structs.ts";
import { blockOf, dupb, freemsg, replicate } from "../../runtime/streams/message.ts";
import type { Shape } from "./workload.ts";

/** What made-up data is cut from. */
export const TEXT: Uint8Array = new TextEncoder().encode(
  "Pack my box with 5 dozen quartz jugs, Evelyn Wolf. ",
);
/** Real allocators round a buffer up, and modules turn a request into its reply in place. */
const CONTROL_ROOM = 64;

/** The bytes of some 32-bit words, in the machine's order, padded or cut to a size. */
export function wordBytes(words: readonly number[], size: number = 4 * words.length): number[] {
  return Array.from(
    { length: size },
    (_, at) => inOrder(words[at >> 2] ?? 0) >> 8 * (at & 3) & 0xff,
  );
}

/** The word that is stored as two 16-bit numbers. */
export function halves(first: number, second: number): number {
  return arch.isBigEndian ? first << 16 | second : second << 16 | first;
}

/** The word that is stored as four bytes. */
export function quarters(...bytes: number[]): number {
  return wordsIn(Uint8Array.from(bytes))[0];
}

/** The number that a 16-bit field has if it holds another in network order. */
export function networkShort(value: number): number {
  return arch.isBigEndian ? value : swap16(value);
}

/** The whole words in some bytes. */
export function wordsIn(bytes: Uint8Array): number[] {
  return [...new Int32Array(bytes.slice(0, bytes.length & ~3).buffer)].map(inOrder);
}

/** The data part of a shape. `serial` makes one message's text differ from the next one's. */
export function dataOf({ data, mark, solid }: Shape, serial: number): Uint8Array | null {
  if (typeof data !== "number") return data === undefined ? null : Uint8Array.from(data);
  const bytes = new Uint8Array(data);
  if (solid && mark !== undefined) return bytes.fill(mark);
  for (let at = 0; at < data; at++) bytes[at] = TEXT[(serial + at) % TEXT.length];
  if (mark !== undefined && data > 0) bytes[0] = bytes[data - 1] = mark;
  return bytes;
}

/** Whether a type is that of a message which processes send and receive. */
export function isTraffic(type: number): boolean {
  return type === M_DATA || type === M_PROTO || type === M_PCPROTO;
}

/** Makes a message. Returns null if the pool is exhausted. */
export function buildMessage(shape: Shape, data: Uint8Array | null): Message | null {
  const { type, band = 0, control = [], splitAt } = shape;
  const blocks = splitAt === undefined ? shape.blocks ?? 1 : 2;
  const parts: (Message | null)[] = [];
  if (type !== M_DATA) {
    parts.push(blockOf(type, control, 0, Math.max(0, CONTROL_ROOM - control.length)));
  } else data ??= new Uint8Array();
  for (let index = 0; data !== null && index < blocks; index++) {
    const cut = (at: number): number =>
      Math.min(data.length, at === 1 && splitAt || Math.ceil(data.length * at / blocks));
    if (index > 0 && cut(index) === cut(index + 1)) continue;
    parts.push(blockOf(M_DATA, data.subarray(cut(index), cut(index + 1))));
  }
  if (parts.includes(null)) {
    parts.forEach(freemsg);
    return null;
  }
  parts.forEach((bp, index) => bp!.b_cont = parts[index + 1] ?? null);
  parts[0]!.b_band = band;
  return parts[0];
}

/** A message, after a second one on the same data if `twice`. */
export function withTwin(mp: Message | null, twice: boolean | undefined): Message[] {
  return [twice && mp !== null ? replicate(mp, dupb) : null, mp].filter((each) => each !== null);
}
