/**
 * Task queues. Each task is a thread of its own, so there are no idle workers. The tasks of a queue
 * with one thread run in order, each after the last; those of any other are not ordered.
 *
 * @module
 */
import { wakeChannel } from "../../cpu/task.ts";
import type { Argument } from "../memory/arguments.ts";
import { BlockKind, create } from "../memory/heap.ts";
import { Context, kernel, Taskq, type Thread } from "../model/kernel_structs.ts";
import type { Routine } from "../model/routine.ts";
import { createThread, launch, threads } from "./thread.ts";

/** The width of a queue that makes threads as it needs them. */
export const WIDEST = 16;

/** Makes the queue that every module may use. */
export function createSystemTaskq(): void {
  kernel.systemTaskq = create(Taskq, BlockKind.ReadOnly);
  kernel.systemTaskq.width = WIDEST;
}

/** The tasks of a queue that have not ended, oldest first. */
export function tasksOf(taskq: Taskq): Thread[] {
  return threads().filter((thread) => thread.taskq === taskq);
}

/** Starts as many waiting tasks as a queue has room for, and wakes whoever waits for its tasks. */
export function admitTasks(taskq: Taskq): void {
  const tasks = tasksOf(taskq);
  const queued = tasks.filter(({ isQueued }) => isQueued);
  const room = taskq.suspended ? 0 : taskq.width - (tasks.length - queued.length);
  const order = [
    ...queued.filter(({ isUrgent }) => isUrgent).reverse(),
    ...queued.filter(({ isUrgent }) => !isUrgent),
  ];
  for (const thread of order.slice(0, room)) {
    thread.isQueued = false;
    launch(thread);
  }
  wakeChannel(taskq.addr);
}

/** Adds a task at the back of a queue, or if `isUrgent` at the front. Returns its id. */
export function dispatch(
  taskq: Taskq,
  routine: Routine,
  argument: Argument,
  isUrgent: boolean,
): number {
  const thread = createThread(Context.Task, routine, argument);
  thread.taskq = taskq;
  thread.isQueued = true;
  thread.isUrgent = isUrgent;
  launch(thread);
  admitTasks(taskq);
  return thread.callout!.id;
}
