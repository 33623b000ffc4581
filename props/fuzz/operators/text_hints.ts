/**
 * The hints that do not come from a test of two numbers: names that C compares, and the constants of
 * TypeScript.
 *
 * @module
 */
import type { DirectRead, Read, StringComparison } from "../feedback/comparisons.ts";
import { bytesOf, overwritten } from "../steps/bytes.ts";
import type { Change, Input } from "./operands.ts";
import { requestOf } from "../steps/scripts.ts";

/** Some changes, and what they are for. */
export type Suggestion = [aim: string, changes: Change[]];

/** How many of a step's last reads are tried with each constant. */
const LAST_READS = 3;
const MOST_PLACES = 4;

/** Where a part has some bytes: at the offset that they were read from, or else wherever they are found. */
function placesOf(
  bytes: readonly number[],
  offset: number | undefined,
  part: readonly number[],
  copy: Read | undefined,
): number[] {
  const isAt = (at: number): boolean => bytes.every((byte, n) => (part[at + n] ?? byte) === byte);
  if (offset !== undefined) {
    return offset >= 0 && offset < part.length && isAt(offset) ? [offset] : [];
  }
  if (!bytes.some(Boolean)) {
    // Zeros are found everywhere, so only the first words of a structure that was copied out are tried.
    const words = Array.from(
      { length: Math.min(MOST_PLACES, (copy?.size ?? 0) >> 2) },
      (_, word) => copy!.offset + 4 * word,
    );
    return words.filter((at) => at < part.length && isAt(at));
  }
  return [
    ...part.keys().filter((at) => at + bytes.length <= part.length && isAt(at)).take(MOST_PLACES),
  ];
}

/** Puts each string of a comparison in the place of the other. */
export function nameHints(
  inputs: readonly Input[],
  { step, sides }: StringComparison,
  reads: readonly DirectRead[],
): Suggestion[] {
  const input = inputs[step];
  const copy = reads.findLast(({ during, size }) => during === step && size > 4);
  return sides.flatMap(({ bytes, offset }, side): Suggestion[] => {
    const wanted = sides[1 - side].bytes;
    const changes = input.parts.filter(({ isTrusted }) => !isTrusted).flatMap((part) =>
      placesOf(bytes, offset, part.bytes, copy)
        .map((at): Change => [step, part.with(overwritten(part.bytes, at, wanted))])
    );
    return changes.length === 0 ? [] : [[`${requestOf(input.step)} "${wanted}"`, changes]];
  });
}

/** TypeScript shows only what it reads, so each constant is tried in each field of the last step. */
export function constantHints(
  inputs: readonly Input[],
  reads: readonly Read[],
  constants: readonly number[],
): Suggestion[] {
  const input = inputs.findLast(({ parts }) => parts.length > 0);
  const part = input?.parts.find(({ isTrusted }) => !isTrusted);
  if (input === undefined || part === undefined) return [];
  return reads.slice(-LAST_READS).flatMap(({ offset, size }) => {
    const width = size === 2 || size === 4 ? size : 1;
    if (offset + width > part.bytes.length) return [];
    return constants.filter((value) => width === 4 || value >>> 8 * width === 0).map(
      (value): Suggestion => {
        const step = part.with(overwritten(part.bytes, offset, bytesOf(value, width)));
        return [`${requestOf(input.step)} @${offset}=${value}`, [[input.index, step]]];
      },
    );
  });
}
