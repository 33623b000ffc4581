import { mem } from "./memory.ts";
import { local } from "./state.ts";

const FREE = 0;
/** Or'ed into a held lock's word once a waiter has parked on it. */
const PARKED = 0x100;
const SPINS_BEFORE_PARKING = 2000;
const PARK_MS = 1;

/** A named lock on one shared word, which holds its owner's CPU number plus one. */
export class Spinlock {
  readonly name: string;
  readonly #word: number;
  /** Whether this thread holds it. */
  held: boolean = false;

  /** `word` is an index into `mem.i32`. */
  constructor(name: string, word: number) {
    this.name = name;
    this.#word = word;
  }

  /** Takes the lock. `whileWaiting` is for work that the holder may need of this thread. */
  acquire(whileWaiting?: () => void): void {
    if (this.held) throw new Error(`CPU ${local.index} already holds the ${this.name} lock`);
    // As in a uniprocessor kernel, one CPU has nobody to exclude.
    if (
      local.cpuCount > 1 &&
      Atomics.compareExchange(mem.i32, this.#word, FREE, local.index + 1) !== FREE
    ) {
      this.#contend(whileWaiting);
    }
    this.held = true;
  }

  #contend(whileWaiting?: () => void): void {
    const words = mem.i32;
    let mine = local.index + 1;
    for (let spins = local.maySpin ? SPINS_BEFORE_PARKING : 0;; spins--) {
      const seen = Atomics.load(words, this.#word);
      if (seen === FREE) {
        if (Atomics.compareExchange(words, this.#word, FREE, mine) === FREE) return;
      } else if (spins <= 0) {
        whileWaiting?.();
        Atomics.compareExchange(words, this.#word, seen, seen | PARKED);
        Atomics.wait(words, this.#word, seen | PARKED, PARK_MS);
        // Others may still be parked, so whoever has parked must wake one in turn.
        mine |= PARKED;
      }
    }
  }

  /** Releases the lock, which this thread must hold. */
  release(): void {
    if (!this.held) throw new Error(`CPU ${local.index} does not hold the ${this.name} lock`);
    this.held = false;
    if (local.cpuCount > 1 && Atomics.exchange(mem.i32, this.#word, FREE) & PARKED) {
      Atomics.notify(mem.i32, this.#word, 1);
    }
  }
}
