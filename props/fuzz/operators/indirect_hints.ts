/**
 * The hints for a test whose operands are in no step, but may follow from something that is.
 *
 * @module
 */
import type { CTest } from "../../../runtime/c/wasm/image.ts";
import type { Comparison } from "../feedback/comparisons.ts";
import {
  type Change,
  changesTo,
  flips,
  type Input,
  lengthSources,
  sourcesOf,
  termsOf,
} from "./operands.ts";

/** An operand that must be below a bound of no more than this may be the index of a table. */
export const LARGEST_TABLE = 64;
/** Two pointers that are closer than this may be the ends of a message. */
const NEAR_BYTES = 2048;

/** A test of one pointer against another may be one of a message's length. */
export function endChanges(test: CTest, { left, right }: Comparison, input: Input): Change[] {
  if (!test.isPointer || test.isConstant || Math.abs(left - right) > NEAR_BYTES) return [];
  if (left === 0 || right === 0) return [];
  return [[left, right], [right, left]].flatMap(([end, other]) => {
    const sources = lengthSources(input, (length) => end - length).filter(({ isTrusted }) =>
      !isTrusted
    );
    return [other - 1, other, other + 1].flatMap((wanted) => changesTo(wanted, sources));
  });
}

/** A bound on a number that is in no field may be met by changing one that it was worked out from. */
export function termChanges(test: CTest, comparison: Comparison, input: Input): Change[] {
  const { left, right, fresh, field } = comparison;
  const isBound = test.kind === "order" || (test.constant === 0 && left > 1 && !test.mask);
  if (!isBound || test.isPointer || fresh > 0 || field !== undefined) return [];
  const sides = test.isConstant ? [[left, right]] : [[left, right], [right, left]];
  return sides.flatMap(([value, other]) =>
    flips(test, value, other).slice(0, value === other ? 2 : 1).reverse()
      .flatMap((wanted) => changesTo(wanted, termsOf(input, comparison, value)))
  ).slice(0, 4);
}

/** An index that passed a test of its range may have to name what an earlier step has set up. */
export function agreements(
  { kind, isConstant }: CTest,
  comparison: Comparison,
  inputs: readonly Input[],
): Change[] {
  const { left, right, step } = comparison;
  if (kind !== "order" || !isConstant || right < 2 || right > LARGEST_TABLE) return [];
  const used = inputs.slice(0, step).flatMap(({ parts }) => parts)
    .flatMap(({ bytes }) => bytes.filter((byte) => byte > 0 && byte <= right && byte !== left));
  if (used.length === 0) return [];
  const sources = sourcesOf(inputs, comparison, left, true)
    .filter(({ kind, index, isTrusted }) => kind === "value" && index === step && !isTrusted);
  return [...new Set(used.reverse())].flatMap((value) => changesTo(value, sources.slice(0, 1)))
    .slice(0, 3);
}
