/**
 * What a module's store changes. The kernel hears of a store just before it, so it looks again when
 * it is next entered, and nothing else can have run in between.
 *
 * @module
 */
import { mem } from "../../cpu/memory.ts";
import { emit } from "./events.ts";

const WIDEST = 8;

/** The store that is under way, if `size` is not 0, and the bytes that it replaces. */
export const store = { address: 0, size: 0, before: new Uint8Array(WIDEST) };

/** Notes that the running code stores at an address, before it enters the kernel again. */
export function expectStore(address: number, size: number): void {
  if (size > WIDEST) return;
  store.address = address;
  store.size = size;
  for (let at = 0; at < size; at++) store.before[at] = mem.u8[address + at];
}

/** Logs the bits that the store has changed. The halves of a wide value share 32. */
export function logStore(): void {
  const { address, size, before } = store;
  let changed = 0;
  for (let at = 0; at < size; at++) changed |= (before[at] ^ mem.u8[address + at]) << 8 * at;
  store.size = 0;
  emit.Stored({ address, changed });
}
