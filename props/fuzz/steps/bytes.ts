/**
 * The bytes of a request.
 *
 * @module
 */
import { arch } from "../../../cpu/arch.ts";

const LONGEST_HEADER = 32;

/** Some bytes, cut or padded with zeros to a length. */
export function resized(bytes: readonly number[], length: number): number[] {
  return Array.from({ length }, (_, at) => bytes[at] ?? 0);
}

/** The bytes of a number, by default in the machine's order. */
export function bytesOf(
  value: number,
  width: number,
  isBigEndian: boolean = arch.isBigEndian,
): number[] {
  const bytes = Array.from({ length: width }, (_, at) => value >> Math.min(8 * at, 31) & 0xff);
  return isBigEndian ? bytes.reverse() : bytes;
}

/** A part's bytes with some others written over them, or past their end. */
export function overwritten(bytes: readonly number[], at: number, others: number[]): number[] {
  return resized(bytes, Math.max(bytes.length, at)).toSpliced(at, others.length, ...others);
}

/**
 * Some bytes cut to a length. Code refuses a request whose header gives another length than it has, so
 * the first field that looks like that is lowered as much.
 */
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
