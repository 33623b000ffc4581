/**
 * Interrupt levels, AIX's simple locks and Solaris's locks. Declare a lock as a field of type `Lock`.
 *
 * @module
 */
import { currentTask } from "../../cpu/processor.ts";
import { local, Operation } from "../../cpu/state.ts";
import { checkNotInHandler } from "../guards/context_rules.ts";
import { RW_READER, SPLSTR } from "../model/constants.ts";
import { LockKind } from "../model/events.ts";
import type { Lock } from "../model/structs.ts";
import {
  acquire,
  checkLock,
  destroyLock,
  holdOn,
  initLock,
  releaseLock,
  tryAcquire,
} from "../os/lock.ts";
import { changeLevel, raiseLevel } from "../os/spl.ts";
import {
  CONVERTS,
  DESTROYS,
  INITIALISES,
  INSPECTS,
  RELEASES,
  TAKES,
  TRIES,
  UPGRADES,
} from "./lock_calls.ts";
import { utility } from "./utility.ts";

const ON_LEVEL = { operation: Operation.Level };

/** Masks timeouts and STREAMS interrupts on this CPU, and no other. Returns the level for splx. */
export const splstr = utility("splstr", (): number => raiseLevel(SPLSTR), ON_LEVEL);

/** Raises this CPU's level to at least `level`. Returns the level for splx. */
export const spl = utility("spl", (level: number): number => raiseLevel(level), ON_LEVEL);

/** Goes back to a level that splstr returned. */
export const splx = utility("splx", (level: number): number => changeLevel(level), ON_LEVEL);

function take(lock: Lock, kind: LockKind): void {
  checkLock(lock);
  acquire(lock, kind);
}

function tryTake(lock: Lock, kind: LockKind): boolean {
  checkLock(lock);
  return tryAcquire(lock, kind);
}

function give(lock: Lock): number {
  checkLock(lock);
  return releaseLock(lock);
}

function isMine(lock: Lock): boolean {
  checkLock(lock);
  return lock.holder === currentTask();
}

// AIX

/** Initialises a simple lock. */
export const simple_lock_init = utility(
  "simple_lock_init",
  (lock: Lock): void => initLock(lock),
  INITIALISES,
);

/** Takes a simple lock, leaving interrupts open. */
export const simple_lock = utility(
  "simple_lock",
  (lock: Lock): void => take(lock, LockKind.Simple),
  TAKES,
);

/** Takes a simple lock if it is free. */
export const simple_lock_try = utility(
  "simple_lock_try",
  (lock: Lock): boolean => tryTake(lock, LockKind.Simple),
  TRIES,
);

/** Releases a simple lock. */
export const simple_unlock = utility(
  "simple_unlock",
  (lock: Lock): void => void give(lock),
  RELEASES,
);

/** Whether the caller holds a lock. */
export const lock_mine = utility("lock_mine", isMine, INSPECTS);

/** Ends a lock's life. */
export const lock_free = utility("lock_free", (lock: Lock): void => destroyLock(lock), DESTROYS);

/** Raises the level and then takes a simple lock. Returns the level for unlock_enable. */
export const disable_lock = utility(
  "disable_lock",
  (level: number, lock: Lock): number => {
    checkLock(lock);
    const old = raiseLevel(level);
    acquire(lock, LockKind.Simple, old);
    return old;
  },
  { ...TAKES, subject: 1, without: (): number => local.cpu.spl },
);

/** Releases a simple lock and goes back to a level. */
export const unlock_enable = utility(
  "unlock_enable",
  (level: number, lock: Lock): void => {
    give(lock);
    changeLevel(level);
  },
  { ...RELEASES, subject: 1, without: (level, _lock): void => void changeLevel(level) },
);

// Solaris

/** Initialises a mutex. `level` is that of the interrupt handler that will take it, if any does. */
export const mutex_init = utility(
  "mutex_init",
  (lock: Lock, level: number = 0): void => {
    checkNotInHandler();
    initLock(lock, level);
  },
  INITIALISES,
);

/** Takes a mutex. It is not recursive. */
export const mutex_enter = utility(
  "mutex_enter",
  (lock: Lock): void => take(lock, LockKind.Mutex),
  TAKES,
);

/** Takes a mutex if it is free. */
export const mutex_tryenter = utility(
  "mutex_tryenter",
  (lock: Lock): boolean => tryTake(lock, LockKind.Mutex),
  TRIES,
);

/** Releases a mutex. */
export const mutex_exit = utility("mutex_exit", (lock: Lock): void => void give(lock), RELEASES);

/** Whether the caller holds a mutex. */
export const mutex_owned = utility("mutex_owned", isMine, INSPECTS);

/** Ends a mutex's life. */
export const mutex_destroy = utility(
  "mutex_destroy",
  (lock: Lock): void => {
    checkNotInHandler();
    destroyLock(lock);
  },
  DESTROYS,
);

function rwKind(how: number): LockKind {
  return how === RW_READER ? LockKind.Reader : LockKind.Writer;
}

/** Initialises a reader-writer lock. */
export const rw_init = utility("rw_init", (lock: Lock): void => initLock(lock), INITIALISES);

/** Takes a reader-writer lock, as RW_READER or RW_WRITER. */
export const rw_enter = utility(
  "rw_enter",
  (lock: Lock, how: number): void => take(lock, rwKind(how)),
  TAKES,
);

/** Takes a reader-writer lock if that needs no wait. */
export const rw_tryenter = utility(
  "rw_tryenter",
  (lock: Lock, how: number): boolean => tryTake(lock, rwKind(how)),
  TRIES,
);

/** Releases a reader-writer lock. */
export const rw_exit = utility("rw_exit", (lock: Lock): void => void give(lock), RELEASES);

/** Turns a writer into a reader. */
export const rw_downgrade = utility("rw_downgrade", (lock: Lock): void => {
  give(lock);
  tryAcquire(lock, LockKind.Reader);
}, CONVERTS);

/** Turns a reader into the writer, if it is the only reader. */
export const rw_tryupgrade = utility("rw_tryupgrade", (lock: Lock): boolean => {
  checkLock(lock);
  if (lock.readers > 1 && holdOn(lock)) return false;
  give(lock);
  return tryAcquire(lock, LockKind.Writer);
}, UPGRADES);

/** Whether a held reader-writer lock is held for reading. */
export const rw_read_locked = utility("rw_read_locked", (lock: Lock): boolean => {
  checkLock(lock);
  return lock.readers > 0;
}, INSPECTS);

/** Ends a reader-writer lock's life. */
export const rw_destroy = utility("rw_destroy", (lock: Lock): void => destroyLock(lock), DESTROYS);
