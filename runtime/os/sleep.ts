/**
 * Sleeping in a module's own code. Open, close, threads and processes give their CPU back. Any other
 * routine has no way to, so it waits on the CPU.
 *
 * @module
 */
import { halt } from "../../cpu/halt.ts";
import { layouts } from "../../cpu/layout.ts";
import { currentTask, setLevel } from "../../cpu/processor.ts";
import { spin } from "../../cpu/scheduler.ts";
import { control, Ending, local, NEVER, Operation } from "../../cpu/state.ts";
import { intern } from "../../cpu/symbols.ts";
import {
  checkCanSleep,
  checkNoSpinlock,
  checkNotInHandler,
  findHold,
} from "../guards/context_rules.ts";
import { blockName, placeName, queueName } from "../guards/describe.ts";
import { noteWait } from "../guards/waiting.ts";
import { type Argument, argumentWord } from "../memory/arguments.ts";
import { blockAt, BlockKind } from "../memory/heap.ts";
import { isAllowed, warn } from "../model/complaint.ts";
import { HZ } from "../model/constants.ts";
import { emit, LockKind } from "../model/events.ts";
import { canSleep, isThread, running, who } from "../model/frame.ts";
import { Context, kernel, Trait } from "../model/kernel_structs.ts";
import { settings } from "../model/settings.ts";
import { Lock, type Queue } from "../model/structs.ts";
import { drainLater } from "./deferral.ts";
import {
  acquire,
  checkLock,
  holdOn,
  isAvailable,
  isHeldBySleeper,
  lockName,
  releaseLock,
} from "./lock.ts";
import { enterPerimeters, leavePerimeters, obstacle } from "./perimeter.ts";
import { sleepOn, Wake } from "./process.ts";
import { dropSplLock, takeSplLock } from "./spl.ts";
import { checkBlockedClose } from "./timeout.ts";
import { channelOf, noteIdle } from "./wakeup.ts";

/** One sleep. */
export interface Sleep {
  /** The address or number that `wakeup` is called with. Without it only time ends the sleep. */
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
  /** Whether to sleep on after a wakeup. */
  again?: () => boolean;
  /** It is on a condition variable, which some platforms allow in any context. */
  isOnCondition?: boolean;
  /** It is only a wait for a lock, so it gives nothing up and breaks no rule. */
  isForLock?: boolean;
}

/** A sleep until `wakeup` is called for an event. */
export function sleepOnEvent(event: Argument, options: Partial<Sleep>): Sleep {
  if (options?.lock !== undefined) checkLock(options.lock);
  const word = argumentWord(event);
  // A whole structure has the address of its first field, which is not what is meant.
  const block = blockAt(word);
  const isWhole = block !== null && layouts[block.layout - 1]?.is(event);
  const name = isWhole ? blockName(block) : placeName(word);
  return { event: word, reason: `a wakeup on ${name}`, ...options };
}

/** The sleep that must come before taking a lock, if its holder is asleep and may need this CPU. */
export function sleepForLock(lock: Lock, kind: LockKind): Sleep | undefined {
  const again = (): boolean => !isAvailable(lock, kind) && isHeldBySleeper(lock.addr);
  if (!again() || !canSleep(running.frame!.context) || local.cpu.spl > 0) return undefined;
  const reason = lockName(lock.addr, kind, local.site);
  return { channel: lock.addr, reason, again, isForLock: true };
}

/** Sleeps until the perimeters of `q` admit these claims. The caller takes them at once. */
export async function awaitPerimeters(q: Queue, claims: readonly number[]): Promise<void> {
  for (let cause; (cause = obstacle(q, claims)) !== 0;) {
    await sleepOn(cause, `the perimeter of ${queueName(q)}`);
  }
}

/** Reports what is wrong with a sleep, and stops the run if a real kernel would not survive it. */
function checkSleep({ lock, event, isOnCondition }: Sleep, holdsSleepLock: boolean): void {
  const { everyContextWaits } = settings.platform;
  // Code written for one CPU raises the level so as not to miss its wakeup, and sleep lowers it.
  const isClassic = event !== undefined && !((running.frame!.module?.traits ?? 0) & Trait.MpSafe);
  const waitsAnywhere = isOnCondition && everyContextWaits;
  if (waitsAnywhere) checkNotInHandler();
  const isLegal = waitsAnywhere
    ? checkNoSpinlock(lock!.addr)
    : checkCanSleep(lock?.addr ?? 0, lock !== undefined || holdsSleepLock || isClassic);
  const panics = !isLegal && local.cpu.spl > 0 && !everyContextWaits;
  if (panics && !isAllowed("illegal-sleep")) halt(Ending.Fault);
  const mutex = findHold((hold) => hold.lock !== lock?.addr && hold.kind === LockKind.Mutex);
  if (mutex === undefined) return;
  const name = lockName(mutex.lock, mutex.kind, mutex.site);
  warn("lock-misuse", `${who()} sleeps in ${running.utility}() while it holds ${name}`, {
    related: [[mutex.site, "taken here"]],
    help: "release the lock first: whoever wants it would wait as long as the sleep",
  });
}

/** Gives up what a sleep gives up, and returns how to get it back. */
function standDown(request: Sleep): () => void {
  const { lock, keepUnlocked } = request;
  const frame = running.frame!;
  const sleepLock = Lock.at(kernel.sleepLock);
  const sleepLocked = holdOn(sleepLock) !== undefined;
  checkSleep(request, sleepLocked);
  const kind = lock && (holdOn(lock)?.kind ?? LockKind.Mutex);
  const savedSpl = lock ? releaseLock(lock) : -1;
  const sleepLockSpl = sleepLocked ? releaseLock(sleepLock) : -1;
  const splLocked = frame.splLockedAbove >= 0;
  if (splLocked) dropSplLock();
  const level = setLevel(currentTask().level);
  return () => {
    setLevel(keepUnlocked && savedSpl >= 0 ? savedSpl : sleepLockSpl >= 0 ? sleepLockSpl : level);
    if (splLocked && local.cpu.spl > frame.splLockedAbove) takeSplLock();
    else frame.splLockedAbove = -1;
    if (lock && !keepUnlocked) acquire(lock, kind!, savedSpl);
  };
}

function waitOnCpu(channel: number, { reason, ticks = NEVER, again }: Sleep): Wake {
  const task = currentTask();
  noteWait(intern(reason));
  task.isBlocked = true;
  let isWoken: boolean;
  do isWoken = spin(Operation.Kernel, channel, ticks); while (isWoken && again?.());
  task.isBlocked = false;
  return isWoken ? Wake.Woken : Wake.Expired;
}

async function waitOffCpu(channel: number, request: Sleep): Promise<Wake> {
  const { context, queue, claims } = running.frame!;
  const { event, reason, ticks, interruptible, again, isForLock } = request;
  const leaves = queue !== null && !isForLock &&
    (request.leavesPerimeter || settings.platform.sleepLeavesPerimeter);
  if (context === Context.Close && !leaves && !isForLock) checkBlockedClose(queue!.instance);
  if (leaves) {
    leavePerimeters(claims);
    drainLater();
  }
  const options = { ticks, interruptible, realSignalsOnly: isThread(context) };
  let outcome: Wake;
  do {
    if (event !== undefined && ticks === undefined) noteIdle(currentTask(), true);
    outcome = await sleepOn(channel, reason, options);
  } while (outcome === Wake.Woken && again?.());
  noteIdle(currentTask(), false);
  if (leaves) {
    await awaitPerimeters(queue, claims);
    enterPerimeters(claims);
  }
  return outcome;
}

/** Sleeps. The result is a promise if the caller can give its CPU back. */
export function sleep(request: Sleep): Wake | Promise<Wake> {
  // Whatever owns a variable that has a stub will in time signal it.
  const block = request.ticks === undefined ? blockAt(request.event ?? 0) : null;
  const isOwed = block?.isStub && block.kind === BlockKind.Static;
  if (isOwed) request = { ...request, ticks: HZ };
  const restore = request.isForLock ? undefined : standDown(request);
  const channel = request.channel ?? (request.event === undefined ? 0 : channelOf(request.event));
  const finish = (outcome: Wake): Wake => {
    if (channel !== 0 && outcome === Wake.Woken) emit.Observe({ key: channel });
    restore?.();
    return isOwed && outcome === Wake.Expired ? Wake.Woken : outcome;
  };
  currentTask().since = control.step;
  return canSleep(running.frame!.context)
    ? waitOffCpu(channel, request).then(finish)
    : finish(waitOnCpu(channel, request));
}
