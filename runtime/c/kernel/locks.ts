/**
 * The vendors' other ways to lock, sleep and change level, made from the kernel's.
 *
 * @module
 */
import { currentTask } from "../../../cpu/processor.ts";
import { Operation } from "../../../cpu/state.ts";
import { utility } from "../../ddi/utility.ts";
import { LockKind } from "../../model/events.ts";
import { Condition, Lock } from "../../model/structs.ts";
import { checkLock, tryAcquire } from "../../os/lock.ts";
import { Wake } from "../../os/process.ts";
import type { AddressSpace, Library, Result, Routine } from "../wasm/address_space.ts";
import { andThen, viewAt } from "./kernel_memory.ts";
import { bind } from "./streams.ts";
import * as c from "../../model/constants.ts";
import * as ddi from "../../ddi/mod.ts";

/** The flags with which a signal ends AIX's e_sleep. */
const EVENT_SIGNALS = 0x3;

const LEVELS: Record<string, number> = {
  spl1: 1,
  spl2: 2,
  spl3: 3,
  spl4: 4,
  spl5: 5,
  spl6: 6,
  spl7: 7,
  splhi: c.INTMAX,
  splhigh: c.INTMAX,
  splimp: c.SPLSTR,
  spltty: c.SPLSTR,
  splnet: c.INTTIMER,
};

function onLock(name: string, operation: Operation, body: (lock: Lock) => Result): Library {
  const checked = (lock: Lock): Result => (checkLock(lock), body(lock));
  return { [name]: bind("l", utility(name, checked, operation)) };
}

const { Read, Write } = Operation;
const LOCK_UTILITIES: Library = {
  ...onLock("lock_try_read", Write, (lock) => tryAcquire(lock, LockKind.Reader)),
  ...onLock("lock_try_write", Write, (lock) => tryAcquire(lock, LockKind.Writer)),
  ...onLock("rw_read_held", Read, (lock) => lock.readers > 0),
  ...onLock("rw_write_held", Read, (lock) => lock.holder === currentTask()),
  ...onLock("rw_lock_held", Read, (lock) => lock.readers > 0 || lock.holder === currentTask()),
  ...onLock("mutex_owner", Read, (lock) => lock.holder),
};

const lockAt = (address: number): Lock => viewAt(Lock, address);

/** Levels, and the locks and sleeps of all three systems. */
export function lockRoutines(space: AddressSpace): Library {
  const levels = Object.entries(LEVELS).map(([name, level]) => [name, () => ddi.spl(level)]);
  return {
    ...LOCK_UTILITIES,
    ...Object.fromEntries(levels),
    spl0: () => ddi.splx(c.INTBASE),
    ...aixRoutines(),
    ...hpuxRoutines(),
    ...solarisRoutines(space),
  };
}

function aixRoutines(): Library {
  return {
    i_disable: (level) => ddi.spl(level),
    i_enable: (level) => ddi.splx(level),
    lock_write_to_read: (lock) => ddi.rw_downgrade(lockAt(lock)),
    e_sleep: (event, flags) => ddi.sleep(event, flags & EVENT_SIGNALS ? c.PCATCH : 0),
    e_wakeup_one: (event) => ddi.wakeup(event),
  };
}

function hpuxRoutines(): Library {
  const waitOn = (interruptible: boolean): Routine => (variable, _priority, lock) =>
    andThen(
      ddi.sleepWith(variable, { lock: lockAt(lock), keepUnlocked: true, interruptible }),
      (outcome) => outcome !== Wake.Signalled,
    );
  return {
    alloc_spinlock: (order) => ddi.LOCK_ALLOC(order),
    dealloc_spinlock: (lock) => ddi.LOCK_DEALLOC(lockAt(lock)),
    owns_spinlock: (lock) => ddi.lock_mine(lockAt(lock)),
    SV_ALLOC: (flag) => ddi.kmem_zalloc(Condition, flag),
    SV_DEALLOC: (variable) => ddi.kmem_free(variable),
    SV_WAIT: waitOn(false),
    SV_WAIT_SIG: waitOn(true),
    SV_SIGNAL: (variable) => ddi.wakeup(variable),
    SV_BROADCAST: (variable) => ddi.wakeup(variable),
  };
}

function solarisRoutines(space: AddressSpace): Library {
  const relative = (wait: typeof ddi.cv_timedwait): Routine => (condition, lock, ticks) =>
    wait(Condition.at(condition), lockAt(lock), ddi.lbolt() + ticks);
  const touchCondition = (condition: number): void => space.touch(condition, Condition.size, false);
  function signal(condition: number): void {
    touchCondition(condition);
    ddi.cv_broadcast(Condition.at(condition));
  }

  // A semaphore is a mutex, a condition and a count.
  const changed = (semaphore: number): Condition => Condition.at(semaphore + Lock.size);
  const countOf = (semaphore: number): number => semaphore + Lock.size + Condition.size;
  function add(semaphore: number, amount: number): boolean {
    const count = space.load(countOf(semaphore)) + amount;
    if (count >= 0) space.store(countOf(semaphore), count);
    return count >= 0;
  }
  function take(semaphore: number, wait?: typeof ddi.cv_wait_sig): boolean | Promise<boolean> {
    const lock = lockAt(semaphore);
    const finish = (isTaken: boolean): boolean => (ddi.mutex_exit(lock), isTaken);
    const attempt = (): boolean | Promise<boolean> => {
      if (add(semaphore, -1)) return finish(true);
      if (!wait) return finish(false);
      return andThen(
        wait(changed(semaphore), lock),
        (woken) => woken === 0 ? finish(false) : attempt(),
      );
    };
    ddi.mutex_enter(lock);
    return attempt();
  }

  return {
    threadp: () => currentTask(),
    mutex_init: (lock, _name, _type, cookie) =>
      ddi.mutex_init(lockAt(lock), cookie > 0 && cookie <= c.INTMAX ? cookie : 0),
    cv_init: touchCondition,
    cv_destroy: touchCondition,
    cv_signal: signal,
    cv_broadcast: signal,
    cv_reltimedwait: relative(ddi.cv_timedwait),
    cv_reltimedwait_sig: relative(ddi.cv_timedwait_sig),
    delay_sig: (ticks) => ddi.delay(ticks),
    sema_init(semaphore, count): void {
      ddi.mutex_init(lockAt(semaphore));
      space.store(countOf(semaphore), count);
    },
    sema_destroy: (semaphore) => ddi.mutex_destroy(lockAt(semaphore)),
    sema_p: (semaphore) =>
      take(semaphore, (condition, lock) => andThen(ddi.cv_wait(condition, lock), () => 1)),
    sema_p_sig: (semaphore) => andThen(take(semaphore, ddi.cv_wait_sig), (isTaken) => !isTaken),
    sema_tryp: (semaphore) => take(semaphore),
    sema_v(semaphore): void {
      ddi.mutex_enter(lockAt(semaphore));
      add(semaphore, 1);
      ddi.cv_signal(changed(semaphore));
      ddi.mutex_exit(lockAt(semaphore));
    },
  };
}
