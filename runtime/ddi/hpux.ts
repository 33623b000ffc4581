/**
 * HP-UX's spinlocks, sleeps and timeouts.
 *
 * @module
 */
import { i32, layouts, struct } from "../../cpu/layout.ts";
import { local } from "../../cpu/state.ts";
import { checkHasProcess, checkMaySleep, findHold } from "../guards/context_rules.ts";
import { checkCallback } from "../guards/validate.ts";
import type { Argument } from "../memory/arguments.ts";
import { blockAt, BlockKind, contentsOf, create } from "../memory/heap.ts";
import { warn } from "../model/complaint.ts";
import { INTMAX, INTTIMER, KM_NOSLEEP, PCATCH } from "../model/constants.ts";
import { Effect } from "../model/effects.ts";
import { EINTR, ETIME } from "../model/errno.ts";
import { LockKind } from "../model/events.ts";
import { canSleep, who } from "../model/frame.ts";
import { Context, kernel } from "../model/kernel_structs.ts";
import { Lock } from "../model/structs.ts";
import { acquire, checkLock, destroyLock, initLock, releaseLock, tryAcquire } from "../os/lock.ts";
import { Wake } from "../os/process.ts";
import { type Sleep, sleepOnEvent } from "../os/sleep.ts";
import { changeLevel, raiseLevel } from "../os/spl.ts";
import { arm, cancel } from "../os/timeout.ts";
import { kmem_free } from "./kmem.ts";
import { DESTROYS, INITIALISES, RELEASES, TAKES, TRIES } from "./lock_calls.ts";
import type { SleepEvent } from "./sleeping.ts";
import { type Callback, declared, sleepingUtility, utility } from "./utility.ts";

// The orders of a module's spinlocks. One is taken only after those of lower orders.
export const STREAMS_USR1_LOCK_ORDER = 1;
export const STREAMS_USR2_LOCK_ORDER = 2;
export const STREAMS_USR3_LOCK_ORDER = 3;

/** What TRYLOCK returns when the lock is taken. */
export const INVPL = -1;

const SPINLOCK_LEVEL = 6;
const OrderedLock = struct("spinlock", { lock: Lock, order: i32 });

const currentLevel = (): number => local.cpu.spl;

/** The order that a lock was allocated with, or 0. */
function orderOf(lock: number): number {
  const block = blockAt(lock);
  const isOrdered = block !== null && layouts[block.layout - 1] === OrderedLock;
  return isOrdered ? OrderedLock.at(contentsOf(block)).order : 0;
}

function take(lock: Lock): number {
  checkLock(lock);
  const order = orderOf(lock.addr);
  const later = order > 0 && findHold((hold) => orderOf(hold.lock) > order);
  if (later) {
    const held = orderOf(later.lock);
    warn("lock-order", `${who()} takes a lock of order ${order} under one of order ${held}`, {
      related: [[later.site, "taken here"]],
      help: "take locks in rising order, or allocate them with the orders swapped",
    });
  }
  const old = raiseLevel(SPINLOCK_LEVEL);
  acquire(lock, LockKind.Spin, old);
  return old;
}

function tryTake(lock: Lock): number {
  checkLock(lock);
  const old = raiseLevel(SPINLOCK_LEVEL);
  if (tryAcquire(lock, LockKind.Spin, old)) return old;
  changeLevel(old);
  return INVPL;
}

/** The earlier level comes back with the last lock, in whatever order they go. */
function give(lock: Lock): void {
  checkLock(lock);
  const saved = releaseLock(lock);
  if (saved < 0) return;
  const other = findHold(({ kind }) => kind === LockKind.Spin || kind === LockKind.Sleep);
  if (other === undefined) changeLevel(saved);
  else if (other.savedSpl < 0 || saved < other.savedSpl) other.savedSpl = saved;
}

/** Initialises a spinlock. */
export const initlock = utility("initlock", (lock: Lock): void => initLock(lock), INITIALISES);

/** Takes a spinlock. Its holder runs at level 6. */
export const spinlock = utility("spinlock", (lock: Lock): void => void take(lock), TAKES);

/** Takes a spinlock if it is free. */
export const cspinlock = utility(
  "cspinlock",
  (lock: Lock): boolean => tryTake(lock) !== INVPL,
  TRIES,
);

/** Releases a spinlock. */
export const spinunlock = utility("spinunlock", give, RELEASES);

/** Allocates a spinlock of an order. It may sleep: with KM_NOSLEEP the result is always null. */
export const LOCK_ALLOC = utility(
  "LOCK_ALLOC",
  (order: number, _level?: number, _info?: unknown, flag: number = 0): Lock | null => {
    if (flag & KM_NOSLEEP) return null;
    checkMaySleep();
    const allocated = create(OrderedLock, BlockKind.Memory);
    allocated.order = order;
    return allocated.lock;
  },
  { effects: Effect.MaySleep },
);

const retire = utility("LOCK_DEALLOC", (lock: Lock): void => destroyLock(lock), DESTROYS);

/** Frees what LOCK_ALLOC gave. */
export const LOCK_DEALLOC = declared("LOCK_DEALLOC", (lock: Lock): void => {
  retire(lock);
  kmem_free(lock);
}, { effects: Effect.Frees });

/** Like spinlock, but returns the old level. The level that is asked for is ignored. */
export const LOCK = utility("LOCK", (lock: Lock, _level?: number): number => take(lock), {
  ...TAKES,
  without: currentLevel,
});

/** Like LOCK, but returns INVPL where that would wait. */
export const TRYLOCK = utility(
  "TRYLOCK",
  (lock: Lock, _level?: number): number => tryTake(lock),
  { ...TRIES, without: currentLevel },
);

/** Like spinunlock. The level is ignored. */
export const UNLOCK = utility(
  "UNLOCK",
  (lock: Lock, _level?: number): void => give(lock),
  RELEASES,
);

/** Holds off every wakeup until the caller is asleep, so that it can drop its own spinlocks first. */
export const get_sleep_lock = utility("get_sleep_lock", (_event: SleepEvent): Lock => {
  checkHasProcess(canSleep);
  const lock = Lock.at(kernel.sleepLock);
  acquire(lock, LockKind.Sleep);
  return lock;
});

/**
 * Drops a spinlock and the sleep lock, and sleeps, for at most `ticks` if that is above 0. It takes
 * neither again. Returns 0, ETIME, or with PCATCH in the priority EINTR.
 */
export const streams_mpsleep = sleepingUtility(
  "streams_mpsleep",
  (event: SleepEvent, priority: number, _label: unknown, ticks: number, lock: Lock | null): Sleep =>
    sleepOnEvent(event, {
      lock: lock ?? undefined,
      keepUnlocked: true,
      ticks: ticks > 0 ? ticks : undefined,
      interruptible: (priority & PCATCH) !== 0,
    }),
  (outcome: Wake): number =>
    outcome === Wake.Expired ? ETIME : outcome === Wake.Signalled ? EINTR : 0,
);

/** Like timeout, but the callback runs at `level`. Returns 0 if that is below INTTIMER. */
export const itimeout = utility(
  "itimeout",
  <A extends Argument>(func: Callback<A>, arg: A, ticks: number, level: number): number => {
    const routine = checkCallback(func);
    const callout = level >= INTTIMER ? arm(Context.Timeout, routine, arg, ticks) : null;
    if (callout === null) return 0;
    callout.spl = Math.min(level, INTMAX);
    return callout.id;
  },
  { effects: Effect.Defers | Effect.TakesCallback },
);

/** Cancels a timeout. Returns the ticks that were left, or -1. */
export const streams_untimeout = utility(
  "streams_untimeout",
  (id: number): number => cancel(Context.Timeout, id, false),
  { effects: Effect.Cancels },
);
