/**
 * Memory that stands for something of which nothing is known. It starts as zeros, and is followed by a
 * flag for each byte, which is set once the byte has been written or has been given a value.
 *
 * @module
 */
import { fillWords, mem } from "../../cpu/memory.ts";
import { intern } from "../../cpu/symbols.ts";
import { kernel } from "../model/kernel_structs.ts";
import { exceedStub } from "../model/missing.ts";
import { allocate, type Block, BlockKind, headerOf, POOL_BYTES, poolHasRoom } from "./heap.ts";

/** A load of more bytes than this is a copy, for which no value is made up. */
export const LARGEST_SCALAR = 8;

/** Turns a zeroed block into made-up memory of half its size. */
export function makeUp(contents: number, name: string): void {
  const block = headerOf(contents);
  block.size >>= 1;
  block.name = intern(name);
  block.isStub = true;
}

/** Allocates made-up memory, which raises no finding of its own. */
export function allocateForStub(name: string, size: number): number {
  // Half of the pool is left, so that the module's own allocations do not fail for a stub's sake.
  if (kernel.poolBytes > POOL_BYTES / 2 || !poolHasRoom(2 * size)) exceedStub(name);
  const contents = allocate(2 * size, BlockKind.Memory);
  fillWords(contents, 2 * size, 0);
  makeUp(contents, name);
  return contents;
}

/** Whether none of some bytes of made-up memory has a value yet. */
export function isBlank(block: Block, address: number, size: number): boolean {
  return !mem.u8.subarray(address + block.size, address + block.size + size).includes(1);
}

/** Notes that some bytes of made-up memory now have a value. */
export function settleBytes(block: Block, address: number, size: number): void {
  mem.u8.fill(1, address + block.size, address + block.size + size);
}
