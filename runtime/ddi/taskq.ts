/**
 * Solaris's task queues. A task's function may be async, and await each call that sleeps.
 *
 * @module
 */
import { layouts } from "../../cpu/layout.ts";
import { inspect } from "../guards/access.ts";
import { checkMaySleep } from "../guards/context_rules.ts";
import { checkCallback } from "../guards/validate.ts";
import { type Argument, argumentWord } from "../memory/arguments.ts";
import { BlockKind, create, headerOf, release } from "../memory/heap.ts";
import { fault } from "../model/complaint.ts";
import { Effect } from "../model/effects.ts";
import { emit } from "../model/events.ts";
import { running, who } from "../model/frame.ts";
import { Context, kernel, Taskq, type Thread } from "../model/kernel_structs.ts";
import { faultStrikes } from "../model/settings.ts";
import type { Wake } from "../os/process.ts";
import type { Sleep } from "../os/sleep.ts";
import { admitTasks, dispatch, tasksOf, WIDEST } from "../os/taskq.ts";
import { currentThread, waitsForItself } from "../os/thread.ts";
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
}, { effects: Effect.MaySleep });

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
  { effects: Effect.Defers | Effect.TakesCallback | Effect.MaySleep },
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
    emit.Observe({ key: taskq.addr });
    finish?.(taskq);
  }, { effects: Effect.Retires });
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
    emit.Arm({
      id: callout!.id,
      context: Context.Task,
      flags: 0,
      routine: callout!.routine,
      amount: 0,
    });
  }
  admitTasks(taskq);
}, { effects: Effect.Wakes });

/** Whether a queue is suspended. */
export const taskq_suspended = utility("taskq_suspended", (taskq: Taskq): boolean => {
  checkTaskq(taskq);
  return taskq.suspended;
});
