/**
 * The vendors' other ways to lock, sleep and change level, made from the kernel's.
 *
 * @module
 */
import { currentTask } from "../../../cpu/processor.ts";
import { CONVERTS, INSPECTS, TAKES, TRIES } from "../../ddi/lock_calls.ts";
import { type Declaration, sleepingUtility, utility } from "../../ddi/utility.ts";
import { checkMayBlock } from "../../guards/context_rules.ts";
import { Effect } from "../../model/effects.ts";
import { EAGAIN, EINTR } from "../../model/errno.ts";
import { LockKind } from "../../model/events.ts";
import { Condition, Lock } from "../../model/structs.ts";
import { acquire, checkLock, releaseLock, tryAcquire } from "../../os/lock.ts";
import { Wake } from "../../os/process.ts";
import { sleepForLock } from "../../os/sleep.ts";
import { identify } from "../../os/thread.ts";
import { Semaphore } from "../library/kernel_structs.ts";
import type { AddressSpace, Library, Result, Routine } from "../wasm/address_space.ts";
import { andThen, unseen, viewAt } from "./kernel_memory.ts";
import { bind, withEffects } from "./streams.ts";
import * as c from "../../model/constants.ts";
import * as ddi from "../../ddi/mod.ts";

/** The flags with which a signal ends AIX's e_sleep. */
const EVENT_SIGNALS = 0x3;
/** Tru64's mpsleep takes its lock again even if the sleep fails. */
const MS_LOCK_ON_ERROR = 0x8;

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

function onLock(
  name: string,
  declaration: Declaration<[Lock], Result>,
  body: (lock: Lock) => Result,
): Library {
  const checked = (lock: Lock): Result => (checkLock(lock), body(lock));
  return { [name]: bind("l", utility(name, checked, declaration)) };
}

/** C need not await a call, so where the holder of a lock is asleep, the caller can sleep too. */
function sleepingLock(name: string, kind: LockKind, checkContext?: () => void): Routine {
  return bind(
    "l",
    sleepingUtility(
      name,
      (lock: Lock) => (checkLock(lock), checkContext?.(), sleepForLock(lock, kind)),
      (_outcome: Wake, lock: Lock) => (checkLock(lock), acquire(lock, kind)),
      TAKES,
    ),
  );
}

/** mutex_enter. */
export const enterMutex: Routine = sleepingLock("mutex_enter", LockKind.Mutex);
const enterAsReader = sleepingLock("rw_enter", LockKind.Reader);
const enterAsWriter = sleepingLock("rw_enter", LockKind.Writer);

const isWriter = (lock: Lock): boolean => lock.holder === currentTask();

const LOCK_UTILITIES: Library = {
  mutex_enter: enterMutex,
  rw_enter: (lock, how) => (how === c.RW_READER ? enterAsReader : enterAsWriter)(lock),
  lock_read: sleepingLock("lock_read", LockKind.Reader, checkMayBlock),
  lock_write: sleepingLock("lock_write", LockKind.Writer, checkMayBlock),
  ...onLock("lock_islocked", INSPECTS, (lock) => lock.readers > 0 || lock.holder !== null),
  // An upgrade that fails has lost the read lock, and says so with a true result.
  ...onLock("lock_read_to_write", CONVERTS, (lock) => {
    releaseLock(lock);
    return !tryAcquire(lock, LockKind.Writer);
  }),
  ...onLock("lock_try_read", TRIES, (lock) => tryAcquire(lock, LockKind.Reader)),
  ...onLock("lock_try_write", TRIES, (lock) => tryAcquire(lock, LockKind.Writer)),
  ...onLock("rw_read_held", INSPECTS, (lock) => lock.readers > 0),
  ...onLock("rw_write_held", INSPECTS, isWriter),
  ...onLock("rw_iswriter", INSPECTS, isWriter),
  ...onLock("rw_lock_held", INSPECTS, (lock) => lock.readers > 0 || isWriter(lock)),
  ...onLock("mutex_owner", INSPECTS, ({ holder }) => holder && identify(holder)),
};

const lockAt = (address: number): Lock => viewAt(Lock, address);
const wordAt = (address: number): ddi.Word => ddi.Word.at(address);

/** Levels, and the locks and sleeps of every platform. */
export function lockRoutines(space: AddressSpace): Library {
  const levels = Object.entries(LEVELS).map(([name, level]) => [name, () => ddi.spl(level)]);
  return {
    ...LOCK_UTILITIES,
    ...Object.fromEntries(levels),
    spl0: () => ddi.splx(c.INTBASE),
    ...aixRoutines(),
    ...hpuxRoutines(),
    ...solarisRoutines(space),
    ...tru64Routines(),
  };
}

function aixRoutines(): Library {
  const sleepOnWord: Routine = (event, flags) =>
    andThen(
      ddi.e_sleep_thread(wordAt(event), null, flags & EVENT_SIGNALS ? ddi.INTERRUPTIBLE : 0),
      (result) => result === ddi.THREAD_INTERRUPTED,
    );
  return {
    i_disable: (level) => ddi.spl(level),
    i_enable: (level) => ddi.splx(level),
    ...withEffects(Effect.HasSubject, {
      lock_write_to_read: (lock) => ddi.rw_downgrade(lockAt(lock)),
      lock_try_read_to_write: (lock) => ddi.rw_tryupgrade(lockAt(lock)),
    }),
    lockl: (word, flags) => ddi.lockl(wordAt(word), flags),
    unlockl: (word) => ddi.unlockl(wordAt(word)),
    e_sleep: sleepOnWord,
    e_sleepl(word, event, flags): Promise<Result> | Result {
      ddi.e_assert_wait(wordAt(event), flags & EVENT_SIGNALS);
      ddi.unlockl(wordAt(word));
      return andThen(
        ddi.thread_block(),
        (result) => andThen(ddi.lockl(wordAt(word)), () => result === ddi.THREAD_INTERRUPTED),
      );
    },
    e_sleep_thread: (event, lock, flags) => ddi.e_sleep_thread(wordAt(event), lockAt(lock), flags),
    e_assert_wait: (event, interruptible) => ddi.e_assert_wait(wordAt(event), interruptible),
    e_block_thread: () => ddi.thread_block(),
    ...withEffects(Effect.Wakes, {
      e_clear_wait: (thread, result) => ddi.clear_wait(thread, result),
    }),
    e_wakeup: (event) => ddi.e_wakeup(wordAt(event)),
    e_wakeup_one: (event) => ddi.e_wakeup_one(wordAt(event)),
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
    ...withEffects(Effect.Frees, {
      dealloc_spinlock: (lock) => ddi.LOCK_DEALLOC(lockAt(lock)),
      SV_DEALLOC: (variable) => ddi.kmem_free(variable),
    }),
    ...withEffects(Effect.HasSubject, {
      owns_spinlock: (lock) => ddi.lock_mine(lockAt(lock)),
    }),
    SV_ALLOC: (flag) => ddi.kmem_zalloc(Condition, flag),
    SV_WAIT: waitOn(false),
    SV_WAIT_SIG: waitOn(true),
    ...withEffects(Effect.Wakes, {
      SV_SIGNAL: (variable) => ddi.cv_signal(viewAt(Condition, variable)),
      SV_BROADCAST: (variable) => ddi.wakeup(variable),
    }),
  };
}

function solarisRoutines(space: AddressSpace): Library {
  const touchCondition = (condition: number): void => space.touch(condition, Condition.size, false);
  const onCondition = (call: (condition: Condition) => void): Routine => (condition) => {
    touchCondition(condition);
    call(Condition.at(condition));
  };

  const changed = (semaphore: number): Condition => Semaphore.at(semaphore).__changed;
  function add(semaphore: number, amount: number): boolean {
    const count = Semaphore.at(semaphore).__count + amount;
    if (count >= 0) Semaphore.at(semaphore).__count = count;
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
    mutex_init: (lock, _name, _type, cookie) =>
      ddi.mutex_init(lockAt(lock), cookie > 0 && cookie <= c.INTMAX ? cookie : 0),
    cv_init: touchCondition,
    cv_destroy: onCondition(ddi.cv_destroy),
    cv_signal: onCondition(ddi.cv_signal),
    cv_broadcast: onCondition(ddi.cv_broadcast),
    cv_wait_sig_swap: bind("cl", ddi.cv_wait_sig),
    cv_reltimedwait: bind("clw", ddi.cv_reltimedwait),
    cv_reltimedwait_sig: bind("clw", ddi.cv_reltimedwait_sig),
    delay_sig: (ticks) => ddi.delay_sig(ticks),
    sema_init(semaphore, count): void {
      ddi.mutex_init(lockAt(semaphore));
      Semaphore.at(semaphore).__count = count;
    },
    sema_destroy: (semaphore) => ddi.mutex_destroy(lockAt(semaphore)),
    sema_p: (semaphore) =>
      take(semaphore, (condition, lock) => andThen(ddi.cv_wait(condition, lock), () => 1)),
    sema_p_sig: (semaphore) => andThen(take(semaphore, ddi.cv_wait_sig), (isTaken) => !isTaken),
    sema_held: (semaphore) => unseen(() => Semaphore.at(semaphore).__count) <= 0,
    sema_tryp: (semaphore) => take(semaphore),
    ...withEffects(Effect.Wakes, {
      sema_v(semaphore): void {
        ddi.mutex_enter(lockAt(semaphore));
        add(semaphore, 1);
        ddi.cv_signal(changed(semaphore));
        ddi.mutex_exit(lockAt(semaphore));
      },
    }),
  };
}

function tru64Routines(): Library {
  const mpsleep: Routine = (event, priority, _label, ticks, lock, flags) =>
    andThen(
      ddi.sleepWith(event, {
        lock: lockAt(lock) ?? undefined,
        ticks: ticks > 0 ? ticks : undefined,
        interruptible: (priority & c.PCATCH) !== 0,
      }),
      (outcome) => {
        if (outcome === Wake.Woken) return 0;
        if (lock !== 0 && !(flags & MS_LOCK_ON_ERROR)) ddi.lock_done(lockAt(lock));
        return outcome === Wake.Expired ? EAGAIN : EINTR;
      },
    );
  return {
    ...withEffects(Effect.HasSubject, {
      simple_lock_setup: bind("l", ddi.simple_lock_init),
      simple_lock_terminate: bind("l", ddi.lock_free),
      lock_setup: bind("l", ddi.lock_init),
      lock_terminate: bind("l", ddi.lock_free),
    }),
    mpsleep,
    tsleep: (event, priority, label, ticks) => mpsleep(event, priority, label, ticks, 0, 0),
    ...withEffects(Effect.Wakes, {
      wakeup_one: (event) => ddi.thread_wakeup_one(event),
    }),
  };
}
