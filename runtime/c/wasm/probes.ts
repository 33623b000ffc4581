/**
 * What compiled kernel code tells a search about the paths that it takes.
 *
 * @module
 */
import { mem, REGIONS } from "../../../cpu/memory.ts";
import { InputError } from "../../model/input_error.ts";

/** The word that says whether runs report their comparisons. A byte for each block follows it. */
const COMPARING = REGIONS.coverage.start;
const BLOCKS = COMPARING + 16;

let blockCount = 0;

/** Who hears of comparisons on this thread. No call is a step or a scheduling point. */
export const probes: {
  /** A test of the image is made. Operands are cut to 32 bits; `right` is 0 for a switch. */
  compare?(test: number, left: number, right: number): void;
  /** The bytes at two addresses are compared, as by bcmp or strcmp. */
  compareBytes?(first: number, second: number, size: number): void;
  /** Something outside the code has given it a value, which may be only a yes or a no. */
  answer?(source: string, value: number, isFlag: boolean): void;
} = {};

/** Makes room for the blocks of the kernel's image, and returns the address of the first. */
export function placeBlocks(count: number): number {
  if (BLOCKS + count > REGIONS.coverage.end) {
    throw new InputError(`The C files have too many branches: ${count} basic blocks`);
  }
  blockCount = count;
  return BLOCKS;
}

/** A byte for each block, which is set as the block runs. Only the caller ever clears them. */
export function blocksRun(): Uint8Array {
  return mem.u8.subarray(BLOCKS, BLOCKS + blockCount);
}

/** Says whether the runs that start from now on, on every CPU, report to {@linkcode probes}. */
export function setComparing(on: boolean): void {
  mem.u8[COMPARING] = on ? 1 : 0;
}

/** What {@linkcode setComparing} last said. */
export function isComparing(): boolean {
  return mem.u8[COMPARING] !== 0;
}
