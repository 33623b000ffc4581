/**
 * The machine's one memory and its map. A pointer is an offset into it, and 0 is NULL.
 *
 * @module
 */

/** A fixed range of the memory. */
export interface Region {
  readonly start: number;
  readonly end: number;
}

const KIB = 1024;
const MIB = 1024 * KIB;
const PAGE_BYTES = 64 * KIB;

// The first page is never used, so that a field of a NULL structure is a bad address too.
let mapped = PAGE_BYTES;

function region(bytes: number): Region {
  mapped += bytes;
  return { start: mapped - bytes, end: mapped };
}

/** The memory map, in address order. */
export const REGIONS = {
  /** The scheduler's registers, the CPUs and their bells. */
  control: region(32 * KIB),
  /** The root structures of whatever kernel runs on the machine. */
  roots: region(32 * KIB),
  tasks: region(384 * KIB),
  /** Free for the scheduling strategy in use. */
  strategy: region(4 * MIB),
  /** The choices that this run has made. */
  choices: region(3 * MIB),
  /** The choices that a replay must make. */
  script: region(3 * MIB),
  symbols: region(16 * MIB),
  /** Text that the leader hands to every CPU before a run. */
  input: region(1 * MIB),
  /** Text that any CPU hands to the leader during a run. */
  notes: region(1 * MIB),
  log: region(8 * MIB),
  /** Stacks for compiled code. */
  stacks: region(32 * MIB),
  /** One word for every 16 bytes of the heap. */
  shadow: region(16 * MIB),
  heap: region(64 * MIB),
  /** Which blocks of compiled code have run. It outlasts a run. */
  coverage: region(1 * MIB),
  /** A byte for each byte from the stacks to the end of the heap: whether anything has set it. */
  unset: region(112 * MIB),
  /** Which of the user's locks, cancels and the like a run has come to, and which it goes without. */
  safeguards: region(1 * MIB),
  /** Which statements of TypeScript have run. */
  marks: region(1 * MIB),
} as const;

/** The size of the memory in WebAssembly pages. It never grows. */
const MEMORY_PAGES: number = Math.ceil(mapped / PAGE_BYTES);

/** The memory that this thread is attached to, seen at each width. */
export interface Memory {
  wasm: WebAssembly.Memory;
  i8: Int8Array;
  u8: Uint8Array;
  i16: Int16Array;
  u16: Uint16Array;
  i32: Int32Array;
  u32: Uint32Array;
}

/** This thread's memory. It is empty until {@linkcode attachMemory} is called. */
export const mem = {} as Memory;

/** Makes a zeroed memory. The host commits only the pages that get touched. */
export function createMemory(): WebAssembly.Memory {
  return new WebAssembly.Memory({ initial: MEMORY_PAGES, maximum: MEMORY_PAGES, shared: true });
}

/** Points {@linkcode mem}, and so every structure view on this thread, at a memory. */
export function attachMemory(wasm: WebAssembly.Memory): void {
  mem.wasm = wasm;
  mem.i8 = new Int8Array(wasm.buffer);
  mem.u8 = new Uint8Array(wasm.buffer);
  mem.i16 = new Int16Array(wasm.buffer);
  mem.u16 = new Uint16Array(wasm.buffer);
  mem.i32 = new Int32Array(wasm.buffer);
  mem.u32 = new Uint32Array(wasm.buffer);
}

/** Sets whole words to one value. A loop beats `fill` on the small ranges that are usual. */
export function fillWords(address: number, bytes: number, word: number): void {
  const words = mem.i32;
  const end = (address + bytes + 3) >> 2;
  if (bytes > 512) words.fill(word, address >> 2, end);
  else for (let i = address >> 2; i < end; i++) words[i] = word;
}

const encoder = new TextEncoder();
const decoder = new TextDecoder();

/** Stores a length word and UTF-8 text. Returns the bytes used, or 0 if they would pass `limit`. */
export function storeText(address: number, limit: number, text: string): number {
  const bytes = encoder.encode(text);
  const used = (bytes.length + 7) & ~3;
  if (address + used > limit) return 0;
  mem.i32[address >> 2] = bytes.length;
  mem.u8.set(bytes, address + 4);
  return used;
}

/** Reads what {@linkcode storeText} stored. */
export function loadText(address: number): string {
  return decoder.decode(mem.u8.slice(address + 4, address + 4 + mem.i32[address >> 2]));
}

/** Formats an address or a set of flags. */
export function hex(value: number): string {
  return `0x${(value >>> 0).toString(16)}`;
}
