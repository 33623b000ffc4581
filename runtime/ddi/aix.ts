/**
 * AIX's complex locks and event words.
 *
 * @module
 */
import { Operation } from "../../cpu/state.ts";
import { checkMayBlock } from "../guards/context_rules.ts";
import { argumentWord } from "../memory/arguments.ts";
import { LockKind } from "../model/events.ts";
import type { Lock } from "../model/structs.ts";
import { acquire, checkLock, checkLockMemory, initLock, releaseLock } from "../os/lock.ts";
import { Wake } from "../os/process.ts";
import { type Sleep, sleepOnEvent, wakeup } from "../os/sleep.ts";
import type { SleepEvent } from "./sleeping.ts";
import { sleepingUtility, utility } from "./utility.ts";

// The flags of lock_alloc.
export const LOCK_ALLOC_PIN = 1;
export const LOCK_ALLOC_PAGED = 2;

// The flags and results of e_sleep_thread.
export const LOCK_SIMPLE = 0x1;
export const LOCK_READ = 0x2;
export const LOCK_WRITE = 0x4;
export const LOCK_HANDLER = 0x8;
export const INTERRUPTIBLE = 0x10;
export const THREAD_AWAKENED = 1;
export const THREAD_INTERRUPTED = 3;

/** Registers a lock for statistics, which qsafe does not keep. The lock must still be initialised. */
export const lock_alloc = utility(
  "lock_alloc",
  (lock: Lock, _flags?: number, _class?: number, _occurrence?: number): void =>
    checkLockMemory(lock),
  Operation.Read,
);

/** Initialises a complex lock. */
export const lock_init = utility(
  "lock_init",
  (lock: Lock): void => initLock(lock),
  Operation.Write,
);

function complexLock(name: string, kind: LockKind): (lock: Lock) => void {
  return utility(name, (lock: Lock): void => {
    checkLock(lock);
    checkMayBlock();
    acquire(lock, kind);
  }, Operation.Acquire);
}

/** Takes a complex lock, shared. It may block, so no callback or interrupt handler may call it. */
export const lock_read: (lock: Lock) => void = complexLock("lock_read", LockKind.Reader);

/** Like lock_read, but exclusive. */
export const lock_write: (lock: Lock) => void = complexLock("lock_write", LockKind.Writer);

/** Releases a complex lock. */
export const lock_done = utility("lock_done", (lock: Lock): void => {
  checkLock(lock);
  releaseLock(lock);
}, Operation.Release);

/** Drops a lock, sleeps until e_wakeup, and takes the lock again. INTERRUPTIBLE lets a signal end it. */
export const e_sleep_thread = sleepingUtility(
  "e_sleep_thread",
  (event: SleepEvent, lock: Lock | null, flags: number): Sleep =>
    sleepOnEvent(event, { lock: lock ?? undefined, interruptible: (flags & INTERRUPTIBLE) !== 0 }),
  (outcome: Wake): number => outcome === Wake.Signalled ? THREAD_INTERRUPTED : THREAD_AWAKENED,
);

/** Wakes everyone who sleeps on an event word. It is safe in any context. */
export const e_wakeup = utility(
  "e_wakeup",
  (event: SleepEvent): void => wakeup(argumentWord(event)),
);
