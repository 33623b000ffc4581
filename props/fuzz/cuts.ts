/**
 * Cutting a request short. A header often gives the length of what follows it, and the code refuses
 * a request in which the two differ, so that field is changed to match.
 *
 * @module
 */
import type { Vocabulary } from "../workload/subjects.ts";
import { partsOf } from "./bounds.ts";
import { bytesOf, overwritten } from "./operands.ts";
import { leftOpen, type Steps } from "./scripts.ts";

const LONGEST_HEADER = 32;

/** Some bytes cut to a length, with the first field that looks like their length lowered as much. */
export function cutTo(bytes: readonly number[], length: number): number[] {
  const [kept, lost] = [bytes.slice(0, length), bytes.length - length];
  for (
    let value = bytes.length;
    value >= Math.max(lost, bytes.length - LONGEST_HEADER, 1);
    value--
  ) {
    for (const [width, isBigEndian] of [[2, false], [2, true], [1, false]] as const) {
      const field = bytesOf(value, width, isBigEndian);
      const at = value >> 8 * width !== 0 ? -1 : kept.slice(0, LONGEST_HEADER)
        .findIndex((_, at) => field.every((byte, n) => kept[at + n] === byte));
      if (at >= 0) return overwritten(kept, at, bytesOf(value - lost, width, isBigEndian));
    }
  }
  return kept;
}

/** A script whose last step ends at the last byte that has been learnt, or one byte later. */
export function cutsOf(script: Steps, vocabulary: Vocabulary): Steps[] {
  const steps = leftOpen(script);
  const parts = steps.length === 0 ? [] : partsOf(steps.at(-1)!, vocabulary);
  return parts.filter(({ isTrusted }) => !isTrusted).flatMap((part) => {
    const used = part.bytes.findLastIndex((byte) => byte !== 0) + 1;
    return [used, used + 1].filter((length) => used > 0 && length < part.bytes.length)
      .map((length) => steps.with(-1, part.with(cutTo(part.bytes, length))));
  });
}
