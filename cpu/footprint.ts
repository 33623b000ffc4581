/**
 * What one step touched. Two steps on different CPUs whose footprints do not conflict give the same
 * state in either order, which is all that partial-order reduction rests on.
 *
 * @module
 */

const MOST_RANGES = 4;
const HEADER_WORDS = 5;
const RANGE_WORDS = 3;

/** The words that a stored footprint takes. */
export const FOOTPRINT_WORDS: number = HEADER_WORDS + MOST_RANGES * RANGE_WORDS;

/** How far a step reaches. */
export enum Reach {
  /** Its own CPU, and the bytes in its ranges. */
  Ranges,
  /** It only found a lock taken and began to wait, which no other task can tell. */
  Waited,
  /** Anything at all. */
  Everything,
  /** Anything, and it could start only once all else had stopped. */
  Barrier,
}

/** The footprint of a step. */
export class Footprint {
  reach: Reach = Reach.Ranges;
  /** The exclusive locks that it was prepared to wait for, that it took, and that it released, or 0. */
  wants: number = 0;
  takes: number = 0;
  releases: number = 0;
  /** For each range: its start, its end, and 1 if it was written. */
  readonly #ranges: number[] = [];

  /** Whether it conflicts with every other step. */
  get isGlobal(): boolean {
    return this.reach >= Reach.Everything;
  }

  /** Whether it touches nothing but its own CPU. */
  get isEmpty(): boolean {
    return !this.isGlobal && this.#ranges.length === 0;
  }

  /** Makes it conflict with every other step. */
  widen(): void {
    if (!this.isGlobal) this.reach = Reach.Everything;
  }

  /** Adds some bytes. */
  touch(start: number, size: number, isWrite: boolean): void {
    const ranges = this.#ranges;
    const end = start + size;
    for (let at = 0; at < ranges.length; at += RANGE_WORDS) {
      if (ranges[at + 2] !== +isWrite || start > ranges[at + 1] || end < ranges[at]) continue;
      ranges[at] = Math.min(ranges[at], start);
      ranges[at + 1] = Math.max(ranges[at + 1], end);
      return;
    }
    if (ranges.length === MOST_RANGES * RANGE_WORDS) this.widen();
    else ranges.push(start, end, +isWrite);
  }

  /** Whether a range has the byte at an address. */
  covers(address: number): boolean {
    return this.#clashes(address, address + 1, 1);
  }

  #clashes(start: number, end: number, written: number): boolean {
    const ranges = this.#ranges;
    for (let at = 0; at < ranges.length; at += RANGE_WORDS) {
      if (start < ranges[at + 1] && end > ranges[at] && (written | ranges[at + 2])) return true;
    }
    return false;
  }

  /** Whether the order of this step and another could matter. */
  conflictsWith(other: Footprint): boolean {
    if (this.isGlobal || other.isGlobal) return true;
    const ranges = this.#ranges;
    for (let at = 0; at < ranges.length; at += RANGE_WORDS) {
      if (other.#clashes(ranges[at], ranges[at + 1], ranges[at + 2])) return true;
    }
    return false;
  }

  /** Writes it to {@linkcode FOOTPRINT_WORDS} words. */
  store(words: Int32Array, at: number): void {
    words[at] = this.reach;
    words[at + 1] = this.wants;
    words[at + 2] = this.takes;
    words[at + 3] = this.releases;
    words[at + 4] = this.#ranges.length;
    for (let i = 0; i < this.#ranges.length; i++) words[at + HEADER_WORDS + i] = this.#ranges[i];
  }

  /** Reads what {@linkcode store} wrote. */
  static load(words: Int32Array, at: number): Footprint {
    const footprint = new Footprint();
    footprint.reach = words[at];
    footprint.wants = words[at + 1];
    footprint.takes = words[at + 2];
    footprint.releases = words[at + 3];
    for (let i = 0; i < words[at + 4]; i++) footprint.#ranges.push(words[at + HEADER_WORDS + i]);
    return footprint;
  }
}
