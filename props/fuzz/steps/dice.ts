/**
 * Seeded random choices, for code that mixes its own with fast-check's arbitraries.
 *
 * @module
 */
import { Arbitrary, type Random, sample, Stream, Value } from "fast-check";

/** The arbitrary whose value is the source of randomness that fast-check gives it. */
class Source extends Arbitrary<Random> {
  generate(random: Random): Value<Random> {
    return new Value(random, undefined);
  }

  canShrinkWithoutContext(_value: unknown): _value is Random {
    return false;
  }

  shrink(): Stream<Value<Random>> {
    return Stream.nil();
  }
}

/** A sequence of random choices. */
export class Dice {
  readonly #random: Random;

  constructor(seed: number) {
    [this.#random] = sample(new Source(), { seed: seed | 0, numRuns: 1 });
  }

  /** A whole number from 0 up to, but not including, `bound`. */
  below(bound: number): number {
    return bound > 1 ? this.#random.nextInt(0, bound - 1) : 0;
  }

  /** A number from 0 up to, but not including, 1. */
  fraction(): number {
    return this.#random.nextDouble();
  }

  /** A whole number below `bound`, where the higher ones are the likelier. */
  high(bound: number): number {
    return Math.max(this.below(bound), this.below(bound));
  }

  /** True once in `odds` times. */
  oneIn(odds: number): boolean {
    return this.below(odds) === 0;
  }

  /** One of some items. */
  of<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  /** As many as `count` different ones of some items. */
  some<T>(items: readonly T[], count: number): T[] {
    const rest = [...items];
    return Array.from(
      { length: Math.min(count, rest.length) },
      () => rest.splice(this.below(rest.length), 1)[0],
    );
  }

  /** One of some values, each with its weight. */
  weighted<T>(...entries: (readonly [number, T])[]): T {
    let lot = this.below(entries.reduce((sum, [weight]) => sum + weight, 0));
    return entries.find(([weight]) => (lot -= weight) < 0)![1];
  }

  /** A value of an arbitrary. */
  draw<T>(arbitrary: Arbitrary<T>): T {
    return arbitrary.generate(this.#random, undefined).value;
  }
}
