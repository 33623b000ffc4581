/**
 * Vector clocks, in one flat array. A clock is known by its offset there.
 *
 * @module
 */

/** The most components that a clock can have. */
export const MAX_SLOTS = 256;

/** A pool of clocks that all have `width` components. */
export class Clocks {
  values: Int32Array = new Int32Array(64 * MAX_SLOTS);
  width: number = 0;
  #top = 0;
  readonly #free: number[] = [];

  /** Frees every clock. */
  reset(): void {
    this.width = this.#top = this.#free.length = 0;
  }

  /** A clock of zeroes. */
  create(): number {
    let clock = this.#free.pop();
    if (clock === undefined) {
      clock = this.#top;
      this.#top += MAX_SLOTS;
      if (this.#top > this.values.length) {
        const larger = new Int32Array(2 * this.values.length);
        larger.set(this.values);
        this.values = larger;
      }
    }
    const { values, width } = this;
    for (let slot = 0; slot < width; slot++) values[clock + slot] = 0;
    return clock;
  }

  free(clock: number): void {
    this.#free.push(clock);
  }

  /** Adds a component, which is 0 in every clock, and returns its number. */
  widen(): number {
    for (let clock = 0; clock < this.#top; clock += MAX_SLOTS) this.values[clock + this.width] = 0;
    return this.width++;
  }

  /** Raises each component of `into` to that of `from`. */
  join(into: number, from: number): void {
    const { values, width } = this;
    for (let slot = 0; slot < width; slot++) {
      const value = values[from + slot];
      if (value > values[into + slot]) values[into + slot] = value;
    }
  }
}
