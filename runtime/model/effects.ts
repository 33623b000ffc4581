/**
 * What each kernel routine does, for whoever reasons about code that calls it. A routine declares its
 * effects where it is defined, so those that only C can call are known once C has been loaded.
 *
 * @module
 */

/** The effects, as bits. */
export enum Effect {
  /** It waits for a lock, and takes it. */
  Locks = 1 << 0,
  TriesLock = 1 << 1,
  Unlocks = 1 << 2,
  /** It makes a reader of a writer, or a writer of a reader. */
  ConvertsLock = 1 << 3,
  /** It works on the one lock or word that its first pointer leads to. */
  HasSubject = 1 << 4,
  /** It leaves work to be done later. */
  Defers = 1 << 5,
  TakesCallback = 1 << 6,
  /** That callback runs inside a perimeter, whatever the module's flags. */
  EntersPerimeter = 1 << 7,
  Cancels = 1 << 8,
  /** It lets a sleeper or a service procedure run. */
  Wakes = 1 << 9,
  Frees = 1 << 10,
  /** It gives up a reference, or takes away something that deferred work may need. */
  Retires = 1 << 11,
  Sends = 1 << 12,
  MaySleep = 1 << 13,
  /** It tells the operator that something is wrong. */
  Complains = 1 << 14,
}

const declared = new Map<string, number>();

/** Adds to the effects of the routine that modules call by this name. */
export function declareEffects(name: string, effects: number): void {
  declared.set(name, effects | (declared.get(name) ?? 0));
}

/** Whether a routine has any of some effects. */
export function hasEffect(name: string, effects: number): boolean {
  return ((declared.get(name) ?? 0) & effects) !== 0;
}
