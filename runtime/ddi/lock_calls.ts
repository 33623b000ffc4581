/**
 * The declarations that the lock routines of every platform share.
 *
 * @module
 */
import { Operation } from "../../cpu/state.ts";
import { Effect } from "../model/effects.ts";
import type { Declaration } from "./utility.ts";

function onLock(operation: Operation, effects: number = 0): Omit<Declaration, "without"> {
  return { operation, effects: effects | Effect.HasSubject };
}

const succeeds = (): boolean => true;

export const TAKES = onLock(Operation.Acquire, Effect.Locks);
export const TRIES = { ...onLock(Operation.Write, Effect.TriesLock), without: succeeds };
export const RELEASES = onLock(Operation.Release, Effect.Unlocks);
export const CONVERTS = onLock(Operation.Write, Effect.ConvertsLock);
export const UPGRADES = { ...CONVERTS, without: succeeds };
export const INITIALISES = onLock(Operation.Write);
export const DESTROYS = onLock(Operation.Write, Effect.Retires);
export const INSPECTS = onLock(Operation.Read);
