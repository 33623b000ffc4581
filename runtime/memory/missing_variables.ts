/**
 * Variables that compiled code uses and nothing defines. Each has an address far beyond any memory,
 * so the code may pass it about, and only following it ends the run.
 *
 * @module
 */
import { enterKernel } from "../model/crossing.ts";
import { reachMissing } from "../model/missing.ts";

const FIRST_ADDRESS = 0xc0000000 | 0;
const BYTES_EACH = 1 << 20;

const names: string[] = [];

/** The address of a missing variable. */
export function missingAddress(name: string): number {
  if (!names.includes(name)) names.push(name);
  return FIRST_ADDRESS + BYTES_EACH * names.indexOf(name);
}

/** Ends the run if an address is in a missing variable. */
export function checkNotMissing(address: number): void {
  const name = names[Math.floor((address - FIRST_ADDRESS) / BYTES_EACH)];
  if (name === undefined) return;
  enterKernel();
  reachMissing(name);
}
