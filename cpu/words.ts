/**
 * Numbers and pointers as the simulated machine stores them.
 *
 * An address is always a 32-bit number to the kernel. On a 64-bit machine, a pointer to a stack or the
 * heap has {@linkcode UPPER_HALF} above that. One that has lost its upper half stands for an address
 * far beyond any memory, so it can be stored and given back whole, and only following it is a fault.
 *
 * @module
 */
import { arch } from "./arch.ts";
import { REGIONS } from "./memory.ts";

/** The upper 32 bits of a good 64-bit pointer. */
export const UPPER_HALF = 0x300;

/** The addresses that modules can have, and what is added to one whose upper half is wrong. */
export const POINTERS = {
  start: REGIONS.stacks.start,
  end: REGIONS.heap.end,
  cut: 0xa0000000 | 0,
} as const;

const { start: START, end: END, cut: CUT } = POINTERS;

/** The bytes of a `long` or a pointer. */
export const WORD_BYTES: number = arch.wordBytes;

/** Where the two halves of a 64-bit number are, in bytes from its start. */
export const UPPER_AT: number = arch.isBigEndian ? 0 : 4;
export const LOWER_AT: number = 4 - UPPER_AT;

/** Reverses two bytes. */
export function swap16(value: number): number {
  return (value & 0xff) << 8 | value >> 8 & 0xff;
}

/** Reverses four bytes. */
export function swap32(value: number): number {
  return value << 24 | (value & 0xff00) << 8 | value >> 8 & 0xff00 | value >>> 24;
}

/** Turns a 32-bit number into the word that the host sees where the machine has stored it, or back. */
export const inOrder: (value: number) => number = arch.isBigEndian ? swap32 : (value) => value | 0;

/** The address that a 64-bit pointer stands for. */
export function addressOf(upper: number, lower: number): number {
  const isWhole = upper === UPPER_HALF || lower >>> 0 >= END || (upper === 0 && lower < START);
  return isWhole ? lower : CUT + lower | 0;
}

/** The lower half of the 64-bit pointer for an address. */
export function lowerOf(address: number): number {
  return address >= CUT + START && address < CUT + END ? address - CUT : address;
}

/** Its upper half. */
export function upperOf(address: number): number {
  if (address >= 0) return address >= START && address < END ? UPPER_HALF : 0;
  return lowerOf(address) >> 31;
}

/** The value of a 64-bit integer, as nearly as a number can hold it. */
export function signedOf(upper: number, lower: number): number {
  return upper === lower >> 31 ? lower : upper * 2 ** 32 + (lower >>> 0);
}

/** The same for a `size_t`. All ones reads as it does in 32 bits, so that TRANSPARENT is one number. */
export function unsignedOf(upper: number, lower: number): number {
  return upper === 0 || (upper & lower) === -1
    ? lower >>> 0
    : (upper >>> 0) * 2 ** 32 + (lower >>> 0);
}

/** The bytes of an integer of 1 to 8 bytes, in a machine's order. */
export function bytesOfInteger(
  value: number | bigint,
  size: number,
  isBigEndian: boolean = arch.isBigEndian,
): Uint8Array {
  const whole = typeof value === "bigint" ? value : BigInt(Math.trunc(value) || 0);
  const bytes = new Uint8Array(BigInt64Array.of(whole).buffer, 0, size);
  return isBigEndian ? bytes.reverse() : bytes;
}

/** The unsigned integer that some bytes hold, in a machine's order. */
export function integerIn(bytes: Uint8Array, isBigEndian: boolean = arch.isBigEndian): bigint {
  return (isBigEndian ? bytes : bytes.toReversed())
    .reduce((sum, byte) => sum << 8n | BigInt(byte), 0n);
}

/** The pointer for an address, as an integer. */
export function pointerFor(address: number): bigint {
  if (WORD_BYTES === 4) return BigInt(address | 0);
  return BigInt(upperOf(address | 0)) << 32n | BigInt(lowerOf(address | 0) >>> 0);
}

/** The address in the pointer at an aligned place in some memory. */
export function loadPointer(words: Int32Array, at: number): number {
  if (WORD_BYTES === 4) return inOrder(words[at >> 2]);
  return addressOf(inOrder(words[at + UPPER_AT >> 2]), inOrder(words[at + LOWER_AT >> 2]));
}

/** Stores the pointer for an address there. */
export function storePointer(words: Int32Array, at: number, address: number): void {
  if (WORD_BYTES === 4) return void (words[at >> 2] = inOrder(address));
  words[at + UPPER_AT >> 2] = inOrder(upperOf(address | 0));
  words[at + LOWER_AT >> 2] = inOrder(lowerOf(address | 0));
}
