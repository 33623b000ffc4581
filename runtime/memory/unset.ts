/**
 * Bytes that nothing has set. Fresh memory is filled with a word that tells where it is from, and a
 * shadow holds a second copy of that, which a write clears. So a byte is unset if it equals its
 * shadow. The filler itself survives any kind of copying, so a whole word of it is unset as well.
 * On a stack the shadow also marks the gap that follows each variable whose address is taken.
 *
 * @module
 */
import { fillWords, mem, REGIONS } from "../../cpu/memory.ts";
import { inOrder } from "../../cpu/words.ts";
import { kernel } from "../model/kernel_structs.ts";

/** Where unset bytes are from. */
export enum Origin {
  Stack,
  Buffer,
  Allocator,
}

/** Each origin, as reports write it. */
export const ORIGIN_NAMES: Record<Origin, string> = {
  [Origin.Stack]: "a local variable",
  [Origin.Buffer]: "a buffer that allocb gave",
  [Origin.Allocator]: "memory that the allocator gave",
};

/** The filler for each origin. None is a good address or a likely number, and no byte is used twice. */
const FILLERS = [0xbad5e7c9, 0xbbd6e9cb, 0xbcd7ebcd];
const STORED = FILLERS.map(inOrder);

/** For each byte of a filler: its origin, and the byte that follows it. */
const ORIGINS = new Uint8Array(256);
const FOLLOWERS = new Int16Array(256).fill(-1);
for (const [origin, filler] of STORED.entries()) {
  for (let shift = 0; shift < 32; shift += 8) {
    ORIGINS[filler >>> shift & 0xff] = origin;
    FOLLOWERS[filler >>> shift & 0xff] = filler >>> (shift + 8) % 32 & 0xff;
  }
}

/** The shadow of a gap. It is no byte of a filler. */
const GAP = 1;

const TO_SHADOW = REGIONS.unset.start - REGIONS.stacks.start;

/** What boot left has no shadow, since the shadow is not put back for each run. */
function hasShadow(address: number): boolean {
  return address < REGIONS.stacks.end
    ? address >= REGIONS.stacks.start
    : kernel.bootTop !== 0 && address >= kernel.bootTop && address < kernel.heapTop;
}

/** Whether a word is a filler, or four bytes from a run of them. */
export function isFiller(value: number): boolean {
  const word = inOrder(value);
  return [0, 8, 16].every((shift) =>
    FOLLOWERS[word >> shift & 0xff] === (word >> shift + 8 & 0xff)
  );
}

/** Where a pointer is from, if it is a filler, or leads to a member of what a filler points to. */
export function originOfPointer(address: number): Origin | undefined {
  const origin = FILLERS.findIndex((filler) => Math.abs(address - filler | 0) < 1 << 16);
  return origin < 0 ? undefined : origin;
}

/** Fills fresh memory, which starts at a whole word, and notes that nothing has set it. */
export function leaveUnset(address: number, size: number, origin: Origin): void {
  const { isLittered } = kernel;
  fillWords(address, size, isLittered ? inOrder(kernel.litter) : STORED[origin]);
  if (hasShadow(address)) fillWords(address + TO_SHADOW, size, isLittered ? 0 : STORED[origin]);
}

/** Has fresh memory hold a word for the rest of the run, as if from its last use. None is then known to be unset. */
export function litter(word: number): void {
  [kernel.isLittered, kernel.litter] = [true, word];
}

/** Notes that bytes in the heap or on a stack are being set. */
export function markSet(address: number, size: number): void {
  const { u8 } = mem;
  const end = address + TO_SHADOW + size;
  if (size > 32) u8.fill(0, end - size, end);
  else for (let at = end - size; at < end; at++) u8[at] = 0;
}

/** Notes a copy, once both of its ends have been announced. */
export function markCopied(to: number, from: number, size: number): void {
  if (!hasShadow(to)) return;
  if (!hasShadow(from)) return markSet(to, size);
  const isPastVariable = from < REGIONS.stacks.end && reachesGap(from, size);
  if (isPastVariable) return markSet(to, size);
  mem.u8.copyWithin(to + TO_SHADOW, from + TO_SHADOW, from + TO_SHADOW + size);
}

/** Marks some bytes of a stack as a gap between variables. */
export function markGap(address: number, size: number): void {
  const { u8 } = mem;
  for (let at = address + TO_SHADOW; size-- > 0; at++) u8[at] = GAP;
}

/** Whether any of some bytes of a stack is in a gap. */
export function reachesGap(address: number, size: number): boolean {
  const { u8 } = mem;
  for (let at = address + TO_SHADOW; size-- > 0; at++) if (u8[at] === GAP) return true;
  return false;
}

function equalsShadow(address: number): boolean {
  return FOLLOWERS[mem.u8[address]] >= 0 && mem.u8[address] === mem.u8[address + TO_SHADOW];
}

/** Sets to zero the unset bytes that start at an address, as far as `end`. Tells if there were any. */
export function clearUnset(address: number, end: number): boolean {
  let at = address;
  while (at < end && equalsShadow(at)) mem.u8[at++] = 0;
  return at > address;
}

/** Some bytes that nothing has set. */
export interface UnsetBytes {
  start: number;
  end: number;
  origin: Origin;
}

/** The first stretch of unset bytes in a range of the heap or a stack. */
export function findUnset(start: number, end: number): UnsetBytes | undefined {
  const { u8 } = mem;
  for (let at = start; at < end; at++) {
    if (FOLLOWERS[u8[at]] < 0) continue;
    let last = at;
    while (last + 1 < end && u8[last + 1] === FOLLOWERS[u8[last]]) last++;
    if (last - at >= 3 || equalsShadow(at)) {
      return { start: at, end: last + 1, origin: ORIGINS[u8[at]] };
    }
  }
  return undefined;
}
