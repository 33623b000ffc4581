/**
 * Sleeping in a module's own code.
 *
 * @module
 */
import { emit } from "../../cpu/event_log.ts";
import { layouts } from "../../cpu/layout.ts";
import { setLevel } from "../../cpu/processor.ts";
import { spin } from "../../cpu/scheduler.ts";
import { local, NEVER, Operation } from "../../cpu/state.ts";
import { intern } from "../../cpu/symbols.ts";
import { wakeChannel } from "../../cpu/task.ts";
import { checkMaySleep, findHold } from "../guards/context_rules.ts";
import { blockName, placeName, queueName } from "../guards/describe.ts";
import { noteWait } from "../guards/waiting.ts";
import { type Argument, argumentWord } from "../memory/arguments.ts";
import { blockAt } from "../memory/heap.ts";
import { fault } from "../model/complaint.ts";
import { KernelEvent, LockKind } from "../model/events.ts";
import { hasProcess, running, who } from "../model/frame.ts";
import { Context, kernel, Trait } from "../model/kernel_structs.ts";
import { settings } from "../model/settings.ts";
import { Lock, type Queue } from "../model/structs.ts";
import { drainLater } from "./deferral.ts";
import { acquire, checkLock, holdOn, lockName, releaseLock } from "./lock.ts";
import { enterPerimeters, leavePerimeters, obstacle } from "./perimeter.ts";
import { sleepOn, Wake } from "./process.ts";
import { dropSplLock, takeSplLock } from "./spl.ts";
import { checkBlockedClose } from "./timeout.ts";

/** One sleep. */
export interface Sleep {
  /** The address or number that {@linkcode wakeup} is called with. Without it only time ends the sleep. */
  event?: number;
  /** A channel of the kernel's own, in place of an event. Waking observes the key of that number. */
  channel?: number;
  /** Completes "waits for ..." in a hang report. */
  reason: string;
  ticks?: number;
  interruptible?: boolean;
  /** A lock that is released for the sleep and taken again after it. */
  lock?: Lock;
  /** That lock stays released. */
  keepUnlocked?: boolean;
  /** Leave the perimeters meanwhile, whether or not the platform's sleeps do. */
  leavesPerimeter?: boolean;
}

/** A sleep until {@linkcode wakeup} is called for an event. */
export function sleepOnEvent(event: Argument, options: Partial<Sleep>): Sleep {
  if (options?.lock !== undefined) checkLock(options.lock);
  const word = argumentWord(event);
  // A whole structure has the address of its first field, which is not what is meant.
  const block = blockAt(word);
  const isWhole = block !== null && layouts[block.layout - 1]?.is(event);
  const name = isWhole ? blockName(block) : placeName(word);
  return { event: word, reason: `a wakeup on ${name}`, ...options };
}

/** Events are kept apart from the kernel's channels and keys, which may be at the same addresses. */
function channelOf(event: number): number {
  return ~event;
}

/** Sleeps until the perimeters of `q` admit these claims. The caller takes them at once. */
export async function awaitPerimeters(q: Queue, claims: readonly number[]): Promise<void> {
  for (let cause; (cause = obstacle(q, claims)) !== 0;) {
    await sleepOn(cause, `the perimeter of ${queueName(q)}`);
  }
}

/** Gives up what a sleep gives up, and returns how to get it back. */
function standDown({ lock, keepUnlocked, event }: Sleep): () => void {
  const frame = running.frame!;
  const sleepLock = Lock.at(kernel.sleepLock);
  const sleepLocked = holdOn(sleepLock) !== undefined;
  // Code written for one CPU raises the level so as not to miss its wakeup, and sleep lowers it.
  const isClassic = event !== undefined && !((frame.module?.traits ?? 0) & Trait.MpSafe);
  checkMaySleep(lock?.addr, lock !== undefined || sleepLocked || isClassic);
  const other = findHold((hold) => hold.lock !== lock?.addr && hold.kind < LockKind.Spl);
  if (other) {
    const name = lockName(other.lock, other.kind, other.site);
    fault("lock-misuse", `${who()} sleeps in ${running.utility}() while it holds ${name}`, {
      related: [[other.site, "taken here"]],
      help: "release the lock first: whoever wants it would wait as long as the sleep",
    });
  }
  const kind = lock && (holdOn(lock)?.kind ?? LockKind.Mutex);
  const savedSpl = lock ? releaseLock(lock) : -1;
  const sleepLockSpl = sleepLocked ? releaseLock(sleepLock) : -1;
  const splLocked = frame.splLockedAbove >= 0;
  if (splLocked) dropSplLock();
  const level = setLevel(0);
  return () => {
    setLevel(keepUnlocked && savedSpl >= 0 ? savedSpl : sleepLockSpl >= 0 ? sleepLockSpl : level);
    if (splLocked && local.cpu.spl > frame.splLockedAbove) takeSplLock();
    else frame.splLockedAbove = -1;
    if (lock && !keepUnlocked) acquire(lock, kind!, savedSpl);
  };
}

/**
 * Sleeps in open, close or a process. A service procedure that may sleep has no way to give its CPU
 * back, so there it waits on the CPU and the result is no promise.
 */
export function sleep(request: Sleep): Wake | Promise<Wake> {
  const { event, reason, ticks = NEVER } = request;
  const frame = running.frame!;
  const restore = standDown(request);
  const channel = request.channel ?? (event === undefined ? 0 : channelOf(event));
  const finish = (outcome: Wake): Wake => {
    if (channel !== 0 && outcome === Wake.Woken) emit(KernelEvent.Observe, channel, 0, 0, 0);
    restore();
    return outcome;
  };
  if (!hasProcess(frame.context)) {
    noteWait(intern(reason));
    return finish(spin(Operation.Kernel, channel, ticks) ? Wake.Woken : Wake.Expired);
  }
  const leaves = frame.queue !== null &&
    (request.leavesPerimeter || settings.platform.sleepLeavesPerimeter);
  if (frame.context === Context.Close && !leaves) checkBlockedClose(frame.queue!.instance);
  if (leaves) {
    leavePerimeters(frame.claims);
    drainLater();
  }
  return sleepOn(channel, reason, request).then(async (outcome) => {
    if (leaves) {
      await awaitPerimeters(frame.queue!, frame.claims);
      enterPerimeters(frame.claims);
    }
    return finish(outcome);
  });
}

/** Wakes everyone who sleeps on an event. It waits for the holder of the sleep lock to be asleep. */
export function wakeup(event: number): void {
  const sleepLock = Lock.at(kernel.sleepLock);
  while (sleepLock.holder !== null && sleepLock.holder !== local.cpu.top) {
    noteWait(intern("the sleep lock"));
    spin(Operation.Acquire, sleepLock.addr);
  }
  emit(KernelEvent.Publish, channelOf(event), 0, 0, 0);
  wakeChannel(channelOf(event));
}
