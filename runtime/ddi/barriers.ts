/**
 * Memory barriers. The machine never reorders accesses, so they matter only to the race detector: a
 * store barrier before a write, and a load barrier after the read that sees it, order the two routines.
 *
 * @module
 */
import { Barrier, emit } from "../model/events.ts";
import { utility } from "./utility.ts";

function barrier(name: string, kind: Barrier): () => void {
  return utility(name, (): void => emit.Barrier({ barrier: kind }));
}

/** A store barrier. Call it before the write that publishes some data. */
export const membar_producer: () => void = barrier("membar_producer", Barrier.Store);

/** A load barrier. Call it after the read that finds the data published. */
export const membar_consumer: () => void = barrier("membar_consumer", Barrier.Load);

/** Both barriers. */
export const membar_sync: () => void = barrier("membar_sync", Barrier.Full);
