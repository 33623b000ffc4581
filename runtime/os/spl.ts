/**
 * Interrupt levels, as modules change them. Under HP-UX's uniprocessor emulation a raised level also
 * holds one global lock, which is why splstr excludes other CPUs there and nowhere else.
 *
 * @module
 */
import { currentTask, setLevel } from "../../cpu/processor.ts";
import { local } from "../../cpu/state.ts";
import { complain } from "../model/complaint.ts";
import { INTMAX, SPLSTR } from "../model/constants.ts";
import { LockKind } from "../model/events.ts";
import { running, who } from "../model/frame.ts";
import { kernel, Trait } from "../model/kernel_structs.ts";
import { Lock } from "../model/structs.ts";
import { acquire, releaseLock } from "./lock.ts";

/** Whether the running task has the spl lock. */
export function holdsSplLock(): boolean {
  return Lock.at(kernel.splLock).holder === currentTask();
}

/** Takes the spl lock and returns true, unless this task has it already. */
export function takeSplLock(): boolean {
  if (holdsSplLock()) return false;
  acquire(Lock.at(kernel.splLock), LockKind.Spl);
  return true;
}

/** Releases the spl lock. */
export function dropSplLock(): void {
  releaseLock(Lock.at(kernel.splLock));
}

/** The level that was asked for, or if there is none such, the one that the routine began at. */
function checkedLevel(level: number): number {
  if (level >= 0 && level <= INTMAX) return level;
  const message = `${who()} asks ${running.utility}() for level ${level}, which does not exist`;
  complain("spl-imbalance", message, { help: "give splx the value that splstr returned" });
  return running.frame?.entrySpl ?? 0;
}

/** Sets the CPU's level for the running routine, and returns the old one. */
export function changeLevel(level: number): number {
  level = checkedLevel(level);
  if (level > local.cpu.spl) return raiseLevel(level);
  const old = setLevel(level);
  const frame = running.frame;
  if (frame === null) return old;
  frame.splSite = local.site;
  if (level <= frame.splLockedAbove) {
    frame.splLockedAbove = -1;
    dropSplLock();
  }
  return old;
}

/** Raises the level to at least `level`, and returns the old one. */
export function raiseLevel(level: number = SPLSTR): number {
  level = checkedLevel(level);
  const old = local.cpu.spl;
  const frame = running.frame;
  if (frame !== null) {
    frame.splSite = local.site;
    // The level may be high already, in a put that was called from an MP module's callback.
    const emulated = frame.module !== null && (frame.module.traits & Trait.Emulated) !== 0;
    if (emulated && level > 0 && takeSplLock()) frame.splLockedAbove = old;
  }
  return setLevel(Math.max(level, old));
}
