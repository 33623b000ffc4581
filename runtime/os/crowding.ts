/**
 * A put procedure that waits on a condition variable keeps its CPU, and a thread can run only on the
 * CPU that it began on. So a run can stick where a real kernel would switch threads and go on. Such a
 * run proves nothing, and is cut off.
 *
 * @module
 */
import { fitsSomewhere } from "../../cpu/candidates.ts";
import { NEVER, Operation, type Task, TaskState } from "../../cpu/state.ts";
import { liveTasks } from "../../cpu/task.ts";
import { TaskKind } from "../model/kernel_structs.ts";
import { findRoutine } from "../model/routine.ts";
import { holdsOf, isHeldBySleeper } from "./lock.ts";

function wouldYield({ state, deadline, isBlocked, operation, channel }: Task): boolean {
  return state === TaskState.Spinning && deadline === NEVER &&
    (isBlocked || (operation === Operation.Acquire && isHeldBySleeper(channel)));
}

function isInModule({ routine }: Task): boolean {
  return findRoutine(routine) !== undefined;
}

/** A process that is outside every module does not count: no routine may wait for a user to act. */
function needsCpu(task: Task): boolean {
  if (task.state === TaskState.Timed) return !fitsSomewhere(task);
  if (task.state !== TaskState.Ready && task.state !== TaskState.Running) return false;
  return task.kind !== TaskKind.Process || isInModule(task) || holdsOf(task).length > 0;
}

/** qprocsoff and the cancels spin too, but only for routines that have begun. */
function awaitsRoutines({ state, deadline, operation }: Task): boolean {
  return state === TaskState.Spinning && deadline === NEVER && operation === Operation.Kernel;
}

/** With no task able to run: whether one that waits keeps a CPU from another that might wake it. */
export function isCrowded(): boolean {
  const tasks = liveTasks();
  if (tasks.some(wouldYield)) return tasks.some(needsCpu);
  return tasks.some(awaitsRoutines) &&
    tasks.some((task) => task.state === TaskState.Ready && isInModule(task));
}
