/**
 * Lock classes. The locks at one place in every instance's state are one class, so that what one
 * instance does with its lock speaks for all of them.
 *
 * @module
 */
import { placeName } from "../../../runtime/guards/describe.ts";
import { blockAt, BlockKind, contentsOf } from "../../../runtime/memory/heap.ts";
import { findRoutine } from "../../../runtime/model/routine.ts";

/** A class of locks. Each is one object, for as long as the kernel is booted. */
export interface LockClass {
  readonly name: string;
  /** It is one lock, which every instance shares. */
  readonly isGlobal: boolean;
}

const MOST_REMEMBERED = 4096;

/** Sorts locks into classes. */
export class LockClasses {
  readonly #byKey = new Map<string, LockClass>();
  readonly #byAddress = new Map<number, LockClass>();

  /** Starts a run, in which addresses mean other things. */
  reset(): void {
    if (this.#byAddress.size > 0) this.#byAddress.clear();
  }

  /** The class of the lock at an address, which the line `site` takes. */
  of(lock: number, site: number): LockClass {
    let found = this.#byAddress.get(lock);
    if (found !== undefined) return found;
    const block = blockAt(lock);
    const isGlobal = block?.kind !== BlockKind.Memory;
    // TypeScript has sites only in a traced run, and a class must be the same in every run.
    const key = isGlobal ? String(lock) : [
      block.layout,
      block.layout === 0 ? block.routine : 0,
      findRoutine(block.routine)?.compiled ? block.site : 0,
      lock - contentsOf(block),
    ].join(".");
    found = this.#byKey.get(key);
    if (found === undefined) {
      this.#byKey.set(key, found = { name: placeName(lock, site), isGlobal });
    }
    if (this.#byAddress.size === MOST_REMEMBERED) this.#byAddress.clear();
    this.#byAddress.set(lock, found);
    return found;
  }
}
