/**
 * Global variables. They are reserved while files load, before there is a heap, and every thread
 * works out the same addresses because it loads the same files in the same order.
 *
 * @module
 */
import type { Layout, View } from "../../cpu/layout.ts";
import { REGIONS } from "../../cpu/memory.ts";
import { intern } from "../../cpu/symbols.ts";
import { InputError } from "../model/input_error.ts";
import { allocate, Block, BlockKind, footprint, headerOf, layoutNumber } from "./heap.ts";

const MOST_BYTES = 16 << 20;

const reserved: { size: number; name: string; layout?: Layout<View> }[] = [];
let top = REGIONS.heap.start;

/**
 * Reserves zeroed global memory, aligned to 16 bytes, and returns its address. Each run starts with
 * what it held at the end of boot.
 */
export function reserveStatic(size: number, name: string, layout?: Layout<View>): number {
  if (size > MOST_BYTES || top + footprint(size) > REGIONS.heap.start + 2 * MOST_BYTES) {
    throw new InputError(`The globals of ${name} are too large: the limit is 16 MiB`);
  }
  reserved.push({ size, name, layout });
  const contents = top + Block.size;
  top += footprint(size);
  return contents;
}

/** Where the reserved memory ends. */
export function staticsEnd(): number {
  return top;
}

/** Turns the reservations into the first blocks of an empty heap, leaving their contents alone. */
export function allocateStatics(): void {
  for (const { size, name, layout } of reserved) {
    const block = headerOf(allocate(size, BlockKind.Static));
    block.name = intern(name);
    if (layout) block.layout = layoutNumber(layout);
  }
}
