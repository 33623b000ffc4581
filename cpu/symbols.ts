/**
 * Strings in shared memory. A symbol is a number that every CPU, and a core file, can turn back into
 * its text. Symbols outlive runs, and their numbers may differ between processes.
 *
 * @module
 */
import { loadText, mem, REGIONS, storeText } from "./memory.ts";
import { Spinlock } from "./spinlock.ts";
import { WORDS } from "./state.ts";

const BUCKETS = 4096;
/** The word that counts the bytes of entries. The buckets follow it. */
const USED = REGIONS.symbols.start >> 2;
const ENTRIES = REGIONS.symbols.start + 4 + BUCKETS * 4;

const lock = new Spinlock("symbol table", WORDS.symbolLock);
const known = new Map<string, number>();
const texts = new Map<number, string>();

/** The symbol for a text. It is 0, which reads as "", once the table is full. */
export function intern(text: string): number {
  let symbol = known.get(text);
  if (symbol === undefined) {
    lock.acquire();
    symbol = findOrAdd(text);
    lock.release();
    known.set(text, symbol);
  }
  return symbol;
}

// An entry is the address of the next in its bucket, then its text.
function findOrAdd(text: string): number {
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash, 31) + text.charCodeAt(i) | 0;
  const bucket = USED + 1 + (hash >>> 0) % BUCKETS;
  for (let entry = mem.i32[bucket]; entry !== 0; entry = mem.i32[entry >> 2]) {
    if (symbolText(entry) === text) return entry;
  }
  const entry = symbolsEnd();
  const used = storeText(entry + 4, REGIONS.symbols.end, text);
  if (used === 0) return 0;
  mem.i32[entry >> 2] = mem.i32[bucket];
  mem.i32[bucket] = entry;
  mem.i32[USED] += used + 4;
  return entry;
}

/** The text of a symbol. */
export function symbolText(symbol: number): string {
  if (symbol === 0) return "";
  let text = texts.get(symbol);
  if (text === undefined) texts.set(symbol, text = loadText(symbol + 4));
  return text;
}

/** The address at which the table's contents end. */
function symbolsEnd(): number {
  return ENTRIES + mem.i32[USED];
}

/** Drops this thread's caches. Call it after attaching to another memory. */
export function forgetSymbols(): void {
  known.clear();
  texts.clear();
}
