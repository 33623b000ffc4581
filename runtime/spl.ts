/**
 * Interrupt levels, as modules change them. Under HP-UX's uniprocessor emulation a raised level also
 * holds one global lock, which is why splstr excludes other CPUs there and nowhere else.
 *
 * @module
 */
import { setLevel } from "../cpu/processor.ts";
import { local } from "../cpu/state.ts";
import { currentTask } from "../cpu/processor.ts";
import { fault } from "./complaint.ts";
import { INTMAX, SPLSTR } from "./constants.ts";
import { LockKind } from "./events.ts";
import { running, who } from "./frame.ts";
import { kernel, Trait } from "./kernel_structs.ts";
import { acquire, releaseLock } from "./lock.ts";
import { Lock } from "./structs.ts";

/** Takes the spl lock and returns true, unless this task has it already. */
export function takeSplLock(): boolean {
  const lock = Lock.at(kernel.splLock);
  if (lock.holder === currentTask()) return false;
  acquire(lock, LockKind.Spl);
  return true;
}

/** Releases the spl lock. */
export function dropSplLock(): void {
  releaseLock(Lock.at(kernel.splLock));
}

/** Sets the CPU's level for the running routine, and returns the old one. */
export function changeLevel(level: number): number {
  const frame = running.frame;
  if (!(level >= 0 && level <= INTMAX)) {
    fault(
      "spl-imbalance",
      `${who()} asks ${running.utility}() for level ${level}, which does not exist`,
      {
        help: "give splx the value that splstr returned",
      },
    );
  }
  const old = local.cpu.spl;
  if (frame === null) return setLevel(level);
  frame.splSite = local.site;
  const emulated = frame.module !== null && (frame.module.traits & Trait.Emulated) !== 0;
  if (emulated && level > old && takeSplLock()) frame.splLockedAbove = old;
  setLevel(level);
  if (level <= frame.splLockedAbove) {
    frame.splLockedAbove = -1;
    dropSplLock();
  }
  return old;
}

/** Raises the level to at least `level`, and returns the old one. */
export function raiseLevel(level: number = SPLSTR): number {
  return changeLevel(Math.max(level, local.cpu.spl));
}
