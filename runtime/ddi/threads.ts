/**
 * Kernel threads, and the waits of Tru64's. A thread's function may be async, and await each call that
 * sleeps.
 *
 * @module
 */
import { currentTask } from "../../cpu/processor.ts";
import { NEVER } from "../../cpu/state.ts";
import { checkHasProcess, checkMaySleep } from "../guards/context_rules.ts";
import { checkCallback } from "../guards/validate.ts";
import { type Argument, argumentWord } from "../memory/arguments.ts";
import { fault } from "../model/complaint.ts";
import { Effect } from "../model/effects.ts";
import { emit } from "../model/events.ts";
import { canSleep, running, THREAD_EXIT, who } from "../model/frame.ts";
import { Context, Intent, type Thread } from "../model/kernel_structs.ts";
import { routineName } from "../model/routine.ts";
import { SIGALRM } from "../model/stropts.ts";
import { currentProcess, postSignal, Wake } from "../os/process.ts";
import { type Sleep, sleepOnEvent } from "../os/sleep.ts";
import {
  createHandle,
  currentThread,
  identify,
  startThread,
  taskOf,
  threads,
  waitsForItself,
} from "../os/thread.ts";
import { channelOf, clearWait, declareWait, waitResult, wakeup, wakeupOne } from "../os/wakeup.ts";
import type { SleepEvent } from "./sleeping.ts";
import { type Callback, sleepingUtility, utility } from "./utility.ts";

/** Starts a thread that calls `func(arg)`, and returns its id. It may sleep, as KM_SLEEP may. */
export const thread_create = utility(
  "thread_create",
  <A extends Argument>(func: Callback<A>, arg: A): number => {
    checkMaySleep();
    return startThread(checkCallback(func), arg, createHandle()).handle;
  },
  { effects: Effect.Defers | Effect.TakesCallback | Effect.MaySleep },
);

/** An id for the caller, which no other routine has while it runs. */
export const curthread = utility("curthread", (): number => identify(currentTask()));

const checkInThread = utility("thread_exit", (): void => {
  if (running.frame!.context === Context.Thread) return;
  fault("wrong-context", `${who()} ends the thread that it runs in, which is not its own`, {
    help: "only a kernel thread's own routine may exit; any other must return",
  });
});

/** Ends the calling thread, as returning from its function does. */
export function thread_exit(): never {
  checkInThread();
  throw THREAD_EXIT;
}

function threadOf(id: number): Thread | undefined {
  return threads().find(({ handle }) => id !== 0 && handle === id);
}

function untilEnd(thread: Thread | undefined): Sleep | undefined {
  if (thread === undefined) return void checkMaySleep();
  if (thread === currentThread()) waitsForItself("the thread");
  const { addr, routine } = thread.callout!;
  return { channel: addr, reason: `the thread of ${routineName(routine)} to end` };
}

function afterEnd(_outcome: Wake, id: number): void {
  emit.Observe({ key: id });
}

/** Waits for a thread to end. */
export const thread_join = sleepingUtility(
  "thread_join",
  (id: number): Sleep | undefined => untilEnd(threadOf(id)),
  afterEnd,
  { effects: Effect.Retires },
);

/** Asks a thread to halt, which ends its interruptible sleeps, and waits until it has. */
export const thread_terminate = sleepingUtility(
  "thread_terminate",
  (id: number): Sleep | undefined => {
    const thread = threadOf(id);
    if (thread === undefined) return undefined;
    emit.Publish({ key: thread.addr });
    postSignal(thread, SIGALRM);
    return thread === currentThread() ? undefined : untilEnd(thread);
  },
  afterEnd,
  { effects: Effect.Retires },
);

/** Whether the calling thread has been asked to halt. */
export const thread_should_halt = utility("thread_should_halt", (): boolean => {
  const thread = currentThread();
  if (thread === null || thread.pendingSignals === 0) return false;
  emit.Observe({ key: thread.addr });
  return true;
});

/** Says what the next thread_block waits for. A wakeup from now on is not lost. */
export const assert_wait = utility(
  "assert_wait",
  (event: SleepEvent, interruptible: boolean | number = false): void =>
    declareWait(argumentWord(event), Boolean(interruptible)),
);

/** Limits the wait that assert_wait has declared. */
export const thread_set_timeout = utility("thread_set_timeout", (ticks: number): void => {
  checkHasProcess(canSleep);
  currentProcess().intendedTicks = Math.max(1, ticks);
});

const block = sleepingUtility(
  "thread_block",
  (): Sleep | undefined => {
    checkHasProcess(canSleep);
    const { intent, intendedEvent, intendedTicks, intendsInterruptibly } = currentProcess();
    // With no wait declared, it only lets others have the CPU.
    if (intent === Intent.None) return { reason: "its turn", ticks: 1 };
    if (intent === Intent.Met) return void checkMaySleep();
    const ticks = intendedTicks === NEVER ? undefined : intendedTicks;
    return sleepOnEvent(intendedEvent, { ticks, interruptible: intendsInterruptibly });
  },
  (outcome: Wake): number => {
    const process = currentProcess();
    const isMet = process.intent === Intent.Met;
    if (isMet) emit.Observe({ key: channelOf(process.intendedEvent) });
    process.intent = Intent.None;
    const thread = currentThread();
    if (thread !== null && outcome === Wake.Signalled) thread.wasHalted = true;
    return waitResult(outcome);
  },
);

/** A thread that blocks again after it was woken to halt is ended there. */
const ignoresHalt = utility("thread_block", (): boolean => currentThread()?.wasHalted === true);

/** Begins the wait that assert_wait declared, unless its wakeup has come, and returns a THREAD_ result. */
export function thread_block(): number | Promise<number> {
  return ignoresHalt() ? thread_exit() : block();
}

/** Ends a thread's wait for any event, which then returns `result`. */
export const clear_wait = utility("clear_wait", (id: number, result: number): void => {
  const task = taskOf(id);
  if (task !== undefined) clearWait(task, result);
}, { effects: Effect.Wakes });

/** Wakes everyone who waits for an event, or has declared a wait for it. */
export const thread_wakeup = utility(
  "thread_wakeup",
  (event: SleepEvent): void => wakeup(argumentWord(event)),
  { effects: Effect.Wakes },
);

/** Wakes whoever has waited longest for an event. */
export const thread_wakeup_one = utility(
  "thread_wakeup_one",
  (event: SleepEvent): void => wakeupOne(argumentWord(event)),
  { effects: Effect.Wakes },
);
