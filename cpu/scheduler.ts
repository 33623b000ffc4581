/**
 * The one route from running code to the scheduler. Between two points, kernel code is atomic.
 *
 * @module
 */
import { giveWay } from "./controlled.ts";
import { emit } from "./event_log.ts";
import { takeInterrupts } from "./parallel.ts";
import { currentTask } from "./processor.ts";
import { control, local, NEVER, type Operation, type Task, TaskState } from "./state.ts";

function reschedule(task: Task): void {
  if (local.parallel) takeInterrupts(task);
  else giveWay(task);
}

/**
 * A scheduling point, just before the running task does `operation` to `object`. Other CPUs, and
 * interrupts on this one, may run before it returns. The caller holds the baton or the machine lock.
 */
export function point(operation: Operation, object: number): void {
  if (++control.step < control.nextDecision) return;
  const task = currentTask();
  task.operation = operation;
  task.object = object;
  reschedule(task);
}

/**
 * Keeps this CPU until `channel` is woken or `ticks` of idle time pass, and returns false in the
 * second case. To the scheduler the task is blocked, though interrupts may still run on top of it.
 * `operation` on the channel is what the task will try next.
 */
export function spin(operation: Operation, channel: number, ticks: number = NEVER): boolean {
  const task = currentTask();
  task.state = TaskState.Spinning;
  task.operation = operation;
  task.object = task.channel = channel;
  task.expired = false;
  task.deadline = ticks === NEVER ? NEVER : control.idleTime + ticks;
  emit.Spin({ channel });
  control.step++;
  reschedule(task);
  return !task.expired;
}
