/**
 * Ending a run. Each CPU that has a stack unwinds it by throwing; code that catches the throw meets
 * it again at its next scheduling point.
 *
 * @module
 */
import { announceWork, machineLock } from "./machine_lock.ts";
import { control, Ending, local } from "./state.ts";

/** What a CPU throws to unwind. It is no Error, so throwing it captures no stack. */
export const HALT: object = Object.freeze({ toString: () => "the simulated machine has stopped" });

/** Marks the run as ended, unless it is already. The caller holds the baton or the machine lock. */
export function endRun(ending: Ending): void {
  if (control.ending === Ending.None) control.ending = ending;
  control.nextDecision = 0;
  if (local.parallel) announceWork();
}

/** Ends the run and unwinds this CPU. */
export function halt(ending: Ending): never {
  endRun(ending);
  if (machineLock.held) machineLock.release();
  throw HALT;
}

/** Unwinds this CPU if the run has ended. */
export function haltIfEnded(): void {
  if (control.ending !== Ending.None) halt(control.ending);
}
