/**
 * AIX's complex locks, lock words and event words.
 *
 * @module
 */
import { address, i32, pointer, struct, unwatchedStruct, type ViewOf } from "../../cpu/layout.ts";
import { REGIONS } from "../../cpu/memory.ts";
import { currentTask } from "../../cpu/processor.ts";
import { local } from "../../cpu/state.ts";
import { intern } from "../../cpu/symbols.ts";
import { checkMayBlock } from "../guards/context_rules.ts";
import { placeName } from "../guards/describe.ts";
import { checkRange, isOnStack } from "../guards/validate.ts";
import { argumentWord } from "../memory/arguments.ts";
import { BlockKind, create, headerOf } from "../memory/heap.ts";
import { complain, fault } from "../model/complaint.ts";
import { Effect } from "../model/effects.ts";
import { LockKind } from "../model/events.ts";
import { canSleep, isThread, running, who } from "../model/frame.ts";
import { kernel } from "../model/kernel_structs.ts";
import { faultStrikes } from "../model/settings.ts";
import { Lock } from "../model/structs.ts";
import {
  acquire,
  checkLock,
  checkLockMemory,
  initLock,
  releaseLock,
  tryAcquire,
} from "../os/lock.ts";
import { currentProcess, Wake } from "../os/process.ts";
import { type Sleep, sleepForLock, sleepOnEvent } from "../os/sleep.ts";
import {
  declareWait,
  THREAD_AWAKENED,
  waitersFor,
  waitResult,
  wakeup,
  wakeupOne,
} from "../os/wakeup.ts";
import { INITIALISES, INSPECTS, RELEASES, TAKES } from "./lock_calls.ts";
import type { SleepEvent } from "./sleeping.ts";
import { sleepingUtility, utility } from "./utility.ts";

/** A word that the kernel keeps up to date: an event word, or the lock word of lockl. */
export const Word = struct("word", { value: i32 });
export type Word = ViewOf<typeof Word>;

// What a Word must start as, and holds while nobody sleeps on it or holds it.
export const EVENT_NULL = -1;
export const LOCK_AVAIL = -1;

// The flags and results of lockl.
export const LOCK_NDELAY = 0x1;
export const LOCK_SIGRET = 0x2;
export const LOCK_SUCC = 0;
export const LOCK_NEST = 1;
export const LOCK_FAIL = -1;
export const LOCK_SIG = -2;

// The flags of lock_alloc.
export const LOCK_ALLOC_PIN = 1;
export const LOCK_ALLOC_PAGED = 2;

// The flags and results of e_sleep_thread.
export const LOCK_SIMPLE = 0x1;
export const LOCK_READ = 0x2;
export const LOCK_WRITE = 0x4;
export const LOCK_HANDLER = 0x8;
export const INTERRUPTIBLE = 0x10;
export { THREAD_AWAKENED, THREAD_INTERRUPTED, THREAD_TIMED_OUT } from "../os/wakeup.ts";

/** Registers a lock for statistics, which qsafe does not keep. The lock must still be initialised. */
export const lock_alloc = utility(
  "lock_alloc",
  (lock: Lock, _flags?: number, _class?: number, _occurrence?: number): void =>
    checkLockMemory(lock),
  INSPECTS,
);

/** Initialises a complex lock. */
export const lock_init = utility(
  "lock_init",
  (lock: Lock): void => initLock(lock),
  INITIALISES,
);

function complexLock(name: string, kind: LockKind): (lock: Lock) => void {
  return utility(name, (lock: Lock): void => {
    checkLock(lock);
    checkMayBlock();
    acquire(lock, kind);
  }, TAKES);
}

/** Takes a complex lock, shared. It may block, so no callback or interrupt handler may call it. */
export const lock_read: (lock: Lock) => void = complexLock("lock_read", LockKind.Reader);

/** Like lock_read, but exclusive. */
export const lock_write: (lock: Lock) => void = complexLock("lock_write", LockKind.Writer);

/** Releases a complex lock. */
export const lock_done = utility("lock_done", (lock: Lock): void => {
  checkLock(lock);
  releaseLock(lock);
}, RELEASES);

/** Complains unless a word holds its idle value, or a thread's id that the kernel put there. */
function checkWord(word: Word | null, idle: string): asserts word is Word {
  const at = argumentWord(word);
  if (!isOnStack(at)) checkRange(at, Word.size, `calls ${running.utility}() on`);
  if (!Word.is(word)) {
    fault("bad-pointer", `${who()} passes ${running.utility}() something that is not a Word`);
  }
  const { value } = word;
  if (value === EVENT_NULL || (value >= REGIONS.tasks.start && value < REGIONS.tasks.end)) return;
  const name = placeName(at, local.site);
  const message = `${who()} calls ${running.utility}() on ${name}, which was never set to ${idle}`;
  complain("lock-misuse", message, {
    notes: ["The kernel takes any other value for the id of a thread."],
    help: `set it to ${idle} before its first use: zeroed memory will not do`,
  });
  word.value = EVENT_NULL;
}

/** A lock word is too small to be a lock, so one stands behind it. */
const WordLock = unwatchedStruct("word_lock", {
  next: address,
  word: address,
  lock: pointer(Lock),
});

function lockBehind(word: Word): Lock {
  checkWord(word, "LOCK_AVAIL");
  for (let at = kernel.wordLocks; at !== 0; at = WordLock.at(at).next) {
    if (WordLock.at(at).word === word.addr) return WordLock.at(at).lock!;
  }
  const added = create(WordLock);
  added.next = kernel.wordLocks;
  added.word = word.addr;
  added.lock = create(Lock, BlockKind.ReadOnly);
  headerOf(added.lock.addr).name = intern(placeName(word.addr, local.site));
  kernel.wordLocks = added.addr;
  return added.lock;
}

/** Whether a signal ends a wait for a holder that is running, which here takes no sleep. */
function isSignalled(): boolean {
  const { context } = running.frame!;
  return canSleep(context) &&
    (currentProcess().pendingSignals !== 0 || (!isThread(context) && faultStrikes("signal")));
}

/**
 * Takes a lock word. Returns LOCK_SUCC, or LOCK_NEST to its holder. Where it would wait, it returns
 * LOCK_FAIL with LOCK_NDELAY, and with LOCK_SIGRET it returns LOCK_SIG if a signal comes.
 */
export const lockl = sleepingUtility(
  "lockl",
  (word: Word, flags: number = 0): Sleep | undefined => {
    checkMayBlock();
    const lock = lockBehind(word);
    const sleep = flags & LOCK_NDELAY ? undefined : sleepForLock(lock, LockKind.Writer);
    return sleep && { ...sleep, interruptible: (flags & LOCK_SIGRET) !== 0 };
  },
  (outcome: Wake, word: Word, flags: number = 0): number => {
    const lock = lockBehind(word);
    if (lock.holder === currentTask()) return LOCK_NEST;
    const heedsSignals = flags & LOCK_SIGRET && !(flags & LOCK_NDELAY) && lock.holder !== null;
    if (outcome === Wake.Signalled || (heedsSignals && isSignalled())) return LOCK_SIG;
    if (!(flags & LOCK_NDELAY)) acquire(lock, LockKind.Writer);
    else if (!tryAcquire(lock, LockKind.Writer)) return LOCK_FAIL;
    word.value = currentTask().addr;
    return LOCK_SUCC;
  },
  { effects: Effect.Locks | Effect.HasSubject },
);

/** Releases a lock word. */
export const unlockl = utility("unlockl", (word: Word): void => {
  releaseLock(lockBehind(word));
  word.value = LOCK_AVAIL;
}, { effects: Effect.Unlocks | Effect.HasSubject });

/** Any structure or number will do as an event, but only a Word is checked and written. */
function checkEvent(event: SleepEvent): void {
  if (Word.is(event)) checkWord(event, "EVENT_NULL");
}

function updateEvent(event: SleepEvent): void {
  if (Word.is(event)) event.value = waitersFor(event.addr)[0]?.addr ?? EVENT_NULL;
}

function joinEvent(event: SleepEvent): void {
  checkEvent(event);
  if (Word.is(event)) event.value = currentTask().addr;
}

/** Like assert_wait, on an event word. thread_block is AIX's e_block_thread. */
export const e_assert_wait = utility(
  "e_assert_wait",
  (event: SleepEvent, interruptible: boolean | number = false): void => {
    declareWait(argumentWord(event), Boolean(interruptible));
    joinEvent(event);
  },
);

/** Drops a lock, sleeps until e_wakeup, and takes the lock again. INTERRUPTIBLE lets a signal end it. */
export const e_sleep_thread = sleepingUtility(
  "e_sleep_thread",
  (event: SleepEvent, lock: Lock | null, flags: number): Sleep => {
    joinEvent(event);
    const interruptible = (flags & INTERRUPTIBLE) !== 0;
    return sleepOnEvent(event, { lock: lock ?? undefined, interruptible });
  },
  (outcome: Wake, event: SleepEvent): number => {
    const result = waitResult(outcome);
    if (result !== THREAD_AWAKENED) updateEvent(event);
    return result;
  },
);

function waking(name: string, wake: (event: number) => void): (event: SleepEvent) => void {
  return utility(name, (event: SleepEvent): void => {
    checkEvent(event);
    wake(argumentWord(event));
    updateEvent(event);
  }, { effects: Effect.Wakes });
}

/** Wakes everyone who sleeps on an event word. It is safe in any context. */
export const e_wakeup: (event: SleepEvent) => void = waking("e_wakeup", wakeup);

/** Wakes whoever has slept on it longest. */
export const e_wakeup_one: (event: SleepEvent) => void = waking("e_wakeup_one", wakeupOne);
