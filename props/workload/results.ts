/**
 * The values that calls have returned, such as a link's id or a unit's number. A later call, on any
 * stream, can borrow one. No access to them is a scheduling point or orders anything.
 *
 * @module
 */
import { array, i32, unwatchedStruct } from "../../cpu/layout.ts";
import { reserveStatic } from "../../runtime/memory/statics.ts";
import { wordBytes } from "./messages.ts";
import type { Borrowing } from "./workload.ts";

/** How many of the latest results are kept. */
export const KEPT_RESULTS = 6;

const Results = unwatchedStruct("check_results", { count: i32, words: array(i32, KEPT_RESULTS) });
const results = Results.at(reserveStatic(Results.size, "check_results"));

/** Keeps what a call has returned. */
export function offer(...words: number[]): void {
  for (const word of words) results.words.set(results.count++ % KEPT_RESULTS, word);
}

/** The bytes of a request, with any word that it borrows. */
export function withResult(request: readonly number[], borrow: Borrowing | undefined): Uint8Array {
  const bytes = Uint8Array.from(request);
  if (borrow !== undefined && borrow.age < results.count && borrow.at < bytes.length) {
    const word = results.words.get((results.count - 1 - borrow.age) % KEPT_RESULTS);
    bytes.set(wordBytes([word], Math.min(4, bytes.length - borrow.at)), borrow.at);
  }
  return bytes;
}
