/**
 * The values that exist only as a workload runs, such as a link's id or a stream's minor. A later
 * call, on any stream, can borrow one. No access to them is a scheduling point or orders anything.
 *
 * @module
 */
import { array, i32, unwatchedStruct } from "../../cpu/layout.ts";
import { bytesOfInteger, pointerFor } from "../../cpu/words.ts";
import { reserveStatic } from "../../runtime/memory/statics.ts";
import { wordsIn } from "./messages.ts";
import { type Borrowing, LIVE_KINDS, type LiveKind } from "./workload.ts";

/** How many of the latest values of each kind are kept. */
export const KEPT_VALUES = 6;

const Values = unwatchedStruct("check_results", {
  counts: array(i32, LIVE_KINDS.length),
  words: array(i32, LIVE_KINDS.length * KEPT_VALUES),
});
const { counts, words } = Values.at(reserveStatic(Values.size, "check_results"));

/** Keeps some values of a kind. */
export function offer(of: LiveKind, ...values: number[]): void {
  const kind = LIVE_KINDS.indexOf(of);
  for (const value of values) {
    words.set(kind * KEPT_VALUES + counts.get(kind) % KEPT_VALUES, value);
    counts.set(kind, counts.get(kind) + 1);
  }
}

/** Keeps what an ioctl has returned. */
export function offerAnswer(value: number, data: Uint8Array): void {
  const reply = wordsIn(data.subarray(0, 4 * KEPT_VALUES));
  offer("result", value, ...reply.slice(0, 1));
  offer("reply", ...reply.reverse());
}

/** A value that has been offered, if there have been so many. */
export function liveValue({ of = "result", age }: Omit<Borrowing, "at">): number | undefined {
  const kind = LIVE_KINDS.indexOf(of);
  const number = counts.get(kind) - 1 - age;
  return number < 0 ? undefined : words.get(kind * KEPT_VALUES + number % KEPT_VALUES);
}

/** The bytes of a request, with any word that it borrows. */
export function withLiveValue(request: readonly number[], borrow?: Borrowing): Uint8Array {
  const bytes = Uint8Array.from(request);
  const word = borrow && borrow.at < bytes.length ? liveValue(borrow) : undefined;
  if (word !== undefined) {
    const { at, isWide } = borrow!;
    bytes.set(bytesOfInteger(pointerFor(word), isWide ? 8 : 4).subarray(0, bytes.length - at), at);
  }
  return bytes;
}
