/**
 * The orderings that a search has reached. An ordering is a pair of places in the code, at which two
 * tasks did conflicting operations to one object, the one straight after the other.
 *
 * @module
 */
import { mix } from "../../cpu/random.ts";
import { Operation } from "../../cpu/state.ts";
import { Visit } from "../../cpu/strategies/visits.ts";

// Both tables are hashed and forgive collisions, which can only make an ordering look old.
const ORDERING_BITS = 1 << 18;
const OBJECT_SLOTS = 1024;
/** Only the last two operations of a place count, or nearly every ordering would be new. */
const PLACE_MASK = 0xffff;

/** A set of orderings. */
export class Orderings {
  readonly #seen = new Int32Array(ORDERING_BITS / 32);
  /** The latest visit to each object. One left from an earlier run fails the test of its object. */
  readonly #latest = new Int32Array(OBJECT_SLOTS);

  /** Empties it. */
  clear(): void {
    this.#seen.fill(0);
    this.#latest.fill(0);
  }

  /** Adds the orderings of a run, and returns the steps that completed the new ones. */
  add(visits: Int32Array): number[] {
    const steps: number[] = [];
    for (let at = 0; at < visits.length; at += Visit.Words) {
      const object = visits[at + Visit.Object];
      if (object === 0) continue;
      const slot = (object >> 2 ^ object >> 12) & OBJECT_SLOTS - 1;
      const before = this.#latest[slot];
      this.#latest[slot] = at;
      if (before >= at || visits[before + Visit.Object] !== object) continue;
      if (visits[before + Visit.Key] === visits[at + Visit.Key]) continue;
      const operation = visits[at + Visit.Operation];
      if (operation === Operation.Read && visits[before + Visit.Operation] === operation) continue;
      const ordering = mix(
        visits[before + Visit.Place] & PLACE_MASK,
        visits[at + Visit.Place] & PLACE_MASK,
      ) & ORDERING_BITS - 1;
      if (this.#seen[ordering >> 5] & 1 << ordering) continue;
      this.#seen[ordering >> 5] |= 1 << ordering;
      steps.push(visits[at + Visit.Step]);
    }
    return steps;
  }
}
