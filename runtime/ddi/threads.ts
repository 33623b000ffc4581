/**
 * Kernel threads and task queues. Their functions may be async, and await each call that sleeps.
 *
 * @module
 */
import { emit } from "../../cpu/event_log.ts";
import { layouts } from "../../cpu/layout.ts";
import { currentTask } from "../../cpu/processor.ts";
import { NEVER } from "../../cpu/state.ts";
import { inspect } from "../guards/access.ts";
import { checkHasProcess, checkMaySleep } from "../guards/context_rules.ts";
import { checkCallback } from "../guards/validate.ts";
import { type Argument, argumentWord } from "../memory/arguments.ts";
import { BlockKind, create, headerOf, release } from "../memory/heap.ts";
import { fault } from "../model/complaint.ts";
import { KernelEvent } from "../model/events.ts";
import { canSleep, running, THREAD_EXIT, who } from "../model/frame.ts";
import { Context, Intent, kernel, Taskq, type Thread } from "../model/kernel_structs.ts";
import { routineName } from "../model/routine.ts";
import { faultStrikes } from "../model/settings.ts";
import { SIGALRM } from "../model/stropts.ts";
import { currentProcess, postSignal, Wake } from "../os/process.ts";
import { type Sleep, sleepOnEvent } from "../os/sleep.ts";
import { admitTasks, dispatch, tasksOf, WIDEST } from "../os/taskq.ts";
import {
  createHandle,
  currentThread,
  identify,
  startThread,
  taskOf,
  threads,
} from "../os/thread.ts";
import { channelOf, clearWait, declareWait, waitResult, wakeup, wakeupOne } from "../os/wakeup.ts";
import type { SleepEvent } from "./sleeping.ts";
import { type Callback, sleepingUtility, utility } from "./utility.ts";

export type { Taskq };

// The flags of taskq_create, and of taskq_dispatch.
export const TASKQ_DYNAMIC = 0x4;
export const TASKQ_THREADS_CPU_PCT = 0x8;
export const TQ_SLEEP = 0;
export const TQ_NOSLEEP = 0x1;
export const TQ_NOQUEUE = 0x2;
export const TQ_NOALLOC = 0x4;
export const TQ_FRONT = 0x8;

/** Starts a thread that calls `func(arg)`, and returns its id. It may sleep, as KM_SLEEP may. */
export const thread_create = utility(
  "thread_create",
  <A extends Argument>(func: Callback<A>, arg: A): number => {
    checkMaySleep();
    return startThread(checkCallback(func), arg, createHandle()).handle;
  },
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

function waitsForItself(what: string): never {
  fault("deadlock", `${who()} calls ${running.utility}(), and so waits for itself`, {
    help: `do it from outside ${what}`,
  });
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
  emit(KernelEvent.Observe, id, 0, 0, 0);
}

/** Waits for a thread to end. */
export const thread_join = sleepingUtility(
  "thread_join",
  (id: number): Sleep | undefined => untilEnd(threadOf(id)),
  afterEnd,
);

/** Asks a thread to halt, which ends its interruptible sleeps, and waits until it has. */
export const thread_terminate = sleepingUtility(
  "thread_terminate",
  (id: number): Sleep | undefined => {
    const thread = threadOf(id);
    if (thread === undefined) return undefined;
    emit(KernelEvent.Publish, thread.addr, 0, 0, 0);
    postSignal(thread, SIGALRM);
    return thread === currentThread() ? undefined : untilEnd(thread);
  },
  afterEnd,
);

/** Whether the calling thread has been asked to halt. */
export const thread_should_halt = utility("thread_should_halt", (): boolean => {
  const thread = currentThread();
  if (thread === null || thread.pendingSignals === 0) return false;
  emit(KernelEvent.Observe, thread.addr, 0, 0, 0);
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
    if (isMet) emit(KernelEvent.Observe, channelOf(process.intendedEvent), 0, 0, 0);
    process.intent = Intent.None;
    const thread = currentThread();
    if (thread !== null && outcome === Wake.Signalled) thread.wasHalted = true;
    return waitResult(outcome);
  },
);

const ignoresHalt = utility("thread_block", (): boolean => currentThread()?.wasHalted === true);

/** Begins the wait that assert_wait declared, unless its wakeup has come, and returns a THREAD_ result. */
export function thread_block(): number | Promise<number> {
  return ignoresHalt() ? thread_exit() : block();
}

/** Ends a thread's wait for any event, which then returns `result`. */
export const clear_wait = utility("clear_wait", (id: number, result: number): void => {
  const task = taskOf(id);
  if (task !== undefined) clearWait(task, result);
});

/** Wakes everyone who waits for an event, or has declared a wait for it. */
export const thread_wakeup = utility(
  "thread_wakeup",
  (event: SleepEvent): void => wakeup(argumentWord(event)),
);

/** Wakes whoever has waited longest for an event. */
export const thread_wakeup_one = utility(
  "thread_wakeup_one",
  (event: SleepEvent): void => wakeupOne(argumentWord(event)),
);

/** Using a queue counts as reading it, so a use that can meet its destruction is a race. */
function checkTaskq(taskq: Taskq | null): asserts taskq is Taskq {
  inspect(argumentWord(taskq), Taskq.size, false);
  if (layouts[headerOf(taskq!.addr).layout - 1] === Taskq) return;
  fault("bad-pointer", `${who()} passes ${running.utility}() something that is not a task queue`);
}

/** The task queue that every module may use. */
export const system_taskq = utility("system_taskq", (): Taskq => kernel.systemTaskq!);

/** Makes a task queue. With one thread, its tasks run in order. */
export const taskq_create = utility("taskq_create", (width: number, flags: number = 0): Taskq => {
  checkMaySleep();
  const taskq = create(Taskq, BlockKind.Memory);
  const grows = (flags & (TASKQ_DYNAMIC | TASKQ_THREADS_CPU_PCT)) !== 0;
  taskq.width = grows ? WIDEST : Math.min(Math.max(width, 1), WIDEST);
  return taskq;
});

/** Has a thread of the queue call `func(arg)`. Returns an id; or 0, with any flag that forbids waiting. */
export const taskq_dispatch = utility(
  "taskq_dispatch",
  <A extends Argument>(taskq: Taskq, func: Callback<A>, arg: A, flags: number): number => {
    checkTaskq(taskq);
    const routine = checkCallback(func);
    if (!(flags & TQ_NOSLEEP)) checkMaySleep();
    if (flags & (TQ_NOSLEEP | TQ_NOQUEUE | TQ_NOALLOC) && faultStrikes("alloc")) return 0;
    return dispatch(taskq, routine, arg, (flags & TQ_FRONT) !== 0);
  },
);

/** Makes a utility that waits until a queue has none of some tasks left, and then does `finish`. */
function awaitingTasks(
  name: string,
  begin: (taskq: Taskq) => (task: Thread) => boolean,
  finish?: (taskq: Taskq) => void,
): (taskq: Taskq) => void | Promise<void> {
  return sleepingUtility(name, (taskq: Taskq): Sleep | undefined => {
    checkTaskq(taskq);
    if (currentThread()?.taskq === taskq) waitsForItself("the queue's own tasks");
    const counts = begin(taskq);
    const again = (): boolean => tasksOf(taskq).some(counts);
    if (!again()) return void checkMaySleep();
    return { channel: taskq.addr, reason: `the tasks of a queue to end, in ${name}()`, again };
  }, (_outcome: Wake, taskq: Taskq): void => {
    emit(KernelEvent.Observe, taskq.addr, 0, 0, 0);
    finish?.(taskq);
  });
}

const everyTask = (): () => boolean => () => true;

/** Waits until a queue has no task left. */
export const taskq_wait: (taskq: Taskq) => void | Promise<void> = awaitingTasks(
  "taskq_wait",
  everyTask,
);

/** Waits as taskq_wait does, and frees the queue. */
export const taskq_destroy: (taskq: Taskq) => void | Promise<void> = awaitingTasks(
  "taskq_destroy",
  everyTask,
  (taskq) => {
    checkTaskq(taskq);
    if (taskq === kernel.systemTaskq) fault("bad-pointer", `${who()} destroys system_taskq`);
    release(taskq.addr);
  },
);

/** Waits for the tasks that have started, and holds the rest back until taskq_resume. */
export const taskq_suspend: (taskq: Taskq) => void | Promise<void> = awaitingTasks(
  "taskq_suspend",
  (taskq) => {
    taskq.suspended = true;
    return ({ isQueued }) => !isQueued;
  },
);

/** Lets a suspended queue's tasks start. */
export const taskq_resume = utility("taskq_resume", (taskq: Taskq): void => {
  checkTaskq(taskq);
  taskq.suspended = false;
  // The tasks that were held back start after what the caller has done meanwhile.
  for (const { callout } of tasksOf(taskq).filter(({ isQueued }) => isQueued)) {
    emit(KernelEvent.Arm, callout!.id, Context.Task, callout!.routine, 0);
  }
  admitTasks(taskq);
});

/** Whether a queue is suspended. */
export const taskq_suspended = utility("taskq_suspended", (taskq: Taskq): boolean => {
  checkTaskq(taskq);
  return taskq.suspended;
});
