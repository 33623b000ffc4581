/**
 * The locks that modules take. A waiter keeps its CPU, and counts as blocked. A holder that sleeps
 * stays among the holds of its CPU, which it never leaves.
 *
 * A lock that a real kernel would sleep on keeps interrupts off its holder's CPU. There a blocked
 * callback lets the holder run on; here it would sit on top of it, and the two would seem deadlocked.
 *
 * @module
 */
import { currentTask, mask, unmask } from "../../cpu/processor.ts";
import { spin } from "../../cpu/scheduler.ts";
import { local, Operation, type Task, TaskState } from "../../cpu/state.ts";
import { intern } from "../../cpu/symbols.ts";
import { wakeChannel } from "../../cpu/task.ts";
import { findHold } from "../guards/context_rules.ts";
import { placeName } from "../guards/describe.ts";
import { checkRange, isOnStack } from "../guards/validate.ts";
import { noteWait } from "../guards/waiting.ts";
import { blockAt, BlockKind, contentsOf } from "../memory/heap.ts";
import { checkLoan, lend } from "../memory/loans.ts";
import { complain, fault, warn } from "../model/complaint.ts";
import { emit, LockKind } from "../model/events.ts";
import { running, who } from "../model/frame.ts";
import { type Hold, holds, MAX_HELD } from "../model/kernel_structs.ts";
import { Lock } from "../model/structs.ts";

function masksInterrupts(kind: LockKind): boolean {
  return kind !== LockKind.Simple && kind !== LockKind.Spin;
}

function isModules(kind: LockKind): boolean {
  return kind < LockKind.Spl;
}

/** A lock's name in reports. `site` is a line that takes it. */
export function lockName(lock: number, kind: LockKind, site: number = 0): string {
  if (kind === LockKind.Spl) return "the spl lock";
  if (kind === LockKind.Sleep) return "the sleep lock";
  return kind === LockKind.Freeze ? "the stream's freeze" : placeName(lock, site);
}

/** The usual case, told without building the words of a report. */
function fitsLiveBlock(at: number): boolean {
  const block = blockAt(at);
  if (block === null || block.freed || block.kind === BlockKind.Private) return false;
  const offset = at - contentsOf(block);
  return offset >= 0 && offset + Lock.size <= block.size;
}

/** Stops the run unless a module's pointer is to memory that can hold a lock. */
export function checkLockMemory(lock: Lock | null): asserts lock is Lock {
  const at = lock?.addr ?? 0;
  if (!isOnStack(at) && !fitsLiveBlock(at)) {
    checkRange(at, Lock.size, `calls ${running.utility}() on`);
  }
  if (!Lock.is(lock)) {
    fault("bad-pointer", `${who()} passes ${running.utility}() something that is not a lock`);
  }
}

function misuse(lock: Lock, problem: string, help: string, hold?: Hold): never {
  fault(
    "lock-misuse",
    `${who()} calls ${running.utility}() on ${placeName(lock.addr, local.site)}, ${problem}`,
    {
      related: hold ? [[hold.site, "taken here"]] : [],
      help,
    },
  );
}

/** Stops the run unless a module's pointer is to a usable lock. */
export function checkLock(lock: Lock | null): asserts lock is Lock {
  checkLockMemory(lock);
  checkLoan(lock.addr, "uses a lock");
  if (lock.readers < 0 || lock.level > 7) {
    misuse(
      lock,
      "which was never initialised",
      "initialise the lock before any routine can take it",
    );
  }
  if (lock.destroyed) {
    misuse(lock, "which has been destroyed", "destroy a lock only once nothing can take it");
  }
}

/** The running task's hold on a lock, if it has one. */
export function holdOn(lock: Lock): Hold | undefined {
  return findHold((hold) => hold.lock === lock.addr);
}

/** The locks that a task holds, oldest first. */
export function holdsOf(task: Task): Hold[] {
  const { count, entries } = holds[task.cpu];
  return Array.from({ length: count }, (_, index) => entries.get(index))
    .filter((hold) => hold.task === task);
}

/** Any task's hold on a lock that starts within a range of memory. */
export function holdWithin(start: number, size: number): Hold | undefined {
  for (let cpu = 0; cpu < local.cpuCount; cpu++) {
    const { count, entries } = holds[cpu];
    for (let i = 0; i < count; i++) {
      const hold = entries.get(i);
      if (hold.lock >= start && hold.lock < start + size) return hold;
    }
  }
  return undefined;
}

/** Whether a lock can be taken in this way with no wait. */
export function isAvailable(lock: Lock, kind: LockKind): boolean {
  return lock.holder === null && (kind === LockKind.Reader || lock.readers === 0);
}

/** Whether a lock is held by a routine that has given its CPU up. */
export function isHeldBySleeper(lock: number): boolean {
  const state = holdWithin(lock, 1)?.task?.state;
  return state === TaskState.Asleep || state === TaskState.Ready;
}

function grant(lock: Lock, kind: LockKind, savedSpl: number): void {
  const held = holds[local.index];
  if (held.count === MAX_HELD) fault("lock-misuse", `${who()} holds more than ${MAX_HELD} locks`);
  if (kind === LockKind.Reader) lock.readers++;
  else lock.holder = currentTask();
  const hold = held.entries.get(held.count++);
  hold.lock = lock.addr;
  hold.task = currentTask();
  hold.site = local.site;
  hold.kind = kind;
  hold.savedSpl = savedSpl;
  if (masksInterrupts(kind)) mask();
  emit.LockAcquire({ lock: lock.addr, lockKind: kind });
}

/** Takes a lock, waiting for it if need be. `savedSpl` is kept for the release. */
export function acquire(lock: Lock, kind: LockKind, savedSpl: number = -1): void {
  emit.LockRequest({ lock: lock.addr, lockKind: kind, level: lock.level });
  const earlier = lock.holder !== null || lock.readers > 0 ? holdOn(lock) : undefined;
  if (earlier) {
    // A second read lock is granted, unless a writer happens to be waiting.
    (kind === LockKind.Reader && earlier.kind === kind ? complain : fault)(
      "lock-misuse",
      `${who()} takes ${lockName(lock.addr, kind, local.site)}, which it already holds`,
      {
        related: [[earlier.site, "first taken here"]],
        help: "the lock is not recursive: release it before any call that can come back in",
      },
    );
  }
  while (!isAvailable(lock, kind)) {
    noteWait(intern(lockName(lock.addr, kind, local.site)));
    spin(Operation.Acquire, lock.addr);
    if (isModules(kind)) checkLock(lock);
  }
  grant(lock, kind, savedSpl);
}

/** Takes a lock if it is free. */
export function tryAcquire(lock: Lock, kind: LockKind, savedSpl: number = -1): boolean {
  emit.LockRequest({ lock: lock.addr, lockKind: kind, isTry: true, level: lock.level });
  if (!isAvailable(lock, kind)) return false;
  grant(lock, kind, savedSpl);
  return true;
}

/** Releases a lock that the running task holds, and returns the level that was kept with it. */
export function releaseLock(lock: Lock): number {
  const held = holds[local.index];
  const entries = held.entries;
  const task = currentTask();
  let index = held.count - 1;
  while (
    index >= 0 && (entries.get(index).lock !== lock.addr || entries.get(index).task !== task)
  ) {
    index--;
  }
  if (index < 0) {
    const problem = isAvailable(lock, LockKind.Writer)
      ? "which is not held"
      : "which another holds";
    const help = "only the routine that took a lock may release it, and only once";
    misuse(lock, problem, help, holdWithin(lock.addr, 1));
  }
  const { kind, savedSpl } = entries.get(index);
  for (held.count--; index < held.count; index++) {
    const [to, from] = [entries.get(index), entries.get(index + 1)];
    to.lock = from.lock;
    to.task = from.task;
    to.site = from.site;
    to.kind = from.kind;
    to.savedSpl = from.savedSpl;
  }
  if (kind === LockKind.Reader) lock.readers--;
  else lock.holder = null;
  emit.LockRelease({ lock: lock.addr, lockKind: kind });
  if (masksInterrupts(kind)) unmask();
  wakeChannel(lock.addr);
  return savedSpl;
}

/** Makes a lock usable. Its holders run at `level`, if that is above 0. */
export function initLock(lock: Lock | null, level: number = 0): void {
  checkLockMemory(lock);
  const hold = holdWithin(lock.addr, 1);
  if (hold) misuse(lock, "which is held", "initialise a lock once, before its first use", hold);
  lend(lock.addr);
  lock.holder = null;
  lock.readers = 0;
  lock.destroyed = false;
  lock.level = level;
}

/** Ends the life of a lock that nobody holds, or of a mutex that the caller does. */
export function destroyLock(lock: Lock | null): void {
  checkLock(lock);
  const own = holdOn(lock);
  if (own?.kind === LockKind.Mutex) {
    warn("lock-misuse", `${who()} destroys ${placeName(lock.addr, local.site)} while it holds it`, {
      related: [[own.site, "taken here"]],
      notes: ["The kernel allows that as long as nobody waits for the mutex."],
      help: "release it first",
    });
    releaseLock(lock);
  }
  if (!isAvailable(lock, LockKind.Writer)) {
    const help = "release it, and let every user finish, first";
    misuse(lock, "which is held", help, holdWithin(lock.addr, 1));
  }
  lock.destroyed = true;
}
