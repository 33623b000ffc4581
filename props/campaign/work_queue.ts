/**
 * Who has which schedules. Machines take ranges and finish them in any order, but results are given
 * back in the order of their numbers, so the first failure does not depend on which was quickest.
 *
 * @module
 */
import type { Shard } from "../schedules/planner.ts";
import { BLOCK } from "../schedules/sampler.ts";

/** Schedules `from` up to, but not including, `to`. */
export interface Range {
  from: number;
  to: number;
}

/** The most schedules that a search can have. */
export const MAX_SCHEDULES = 2_000_000_000;
/** The most shards that it can have. */
export const MAX_SHARDS = 10_000;

/** A shard's part of the first `total` schedules. The parts differ in size by one at most. */
export function rangeOfShard(total: number, { index, count }: Shard): Range {
  const bound = (part: number): number =>
    total === Infinity
      ? Math.floor(MAX_SCHEDULES / BLOCK / count) * BLOCK * part
      : Math.ceil(total * part / count);
  return { from: bound(index - 1), to: bound(index) };
}

/** The accounts of one range of schedules. `T` is what a part of it comes to. */
export class WorkQueue<T> {
  readonly #results: (Range & { result: T })[] = [];
  #given: number;
  #settled: number;
  /** No schedule from here on is needed. */
  end: number;

  constructor({ from, to }: Range) {
    this.#given = this.#settled = from;
    this.end = to;
  }

  /** How many schedules nobody has yet. */
  get untaken(): number {
    return Math.max(0, this.end - this.#given);
  }

  /** The first schedule that has not been settled. */
  get settled(): number {
    return this.#settled;
  }

  /** Whether every schedule that is needed has been settled. */
  get isDone(): boolean {
    return this.#settled >= this.end;
  }

  /** Takes the next few blocks, or what is left of them. The range is empty if nothing is. */
  take(blocks: number): Range {
    const from = this.#given;
    this.#given = Math.max(from, Math.min(from - from % BLOCK + blocks * BLOCK, this.end));
    return { from, to: this.#given };
  }

  /** Makes the schedules from `index` on needless. */
  endAt(index: number): void {
    this.end = Math.min(this.end, index);
  }

  /** Enters the result of some schedules. */
  enter(range: Range, result: T): void {
    this.#results.push({ ...range, result });
  }

  /** Gives up, in order, the results that follow on from those already settled, or else all that there are. */
  settle(skipsGaps: boolean): T[] {
    const results = this.#results.sort((a, b) => a.from - b.from);
    const settled: T[] = [];
    while (results.length > 0 && results[0].from < this.end) {
      if (results[0].from > this.#settled && !skipsGaps) break;
      const { to, result } = results.shift()!;
      this.#settled = to;
      settled.push(result);
    }
    return settled;
  }
}
