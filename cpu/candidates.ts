/**
 * What can run, and where.
 *
 * @module
 */
import {
  ANY_CPU,
  control,
  local,
  type Processor,
  processors,
  type Task,
  TaskState,
} from "./state.ts";
import type { Candidates } from "./strategy.ts";

const candidates: Candidates = { tasks: [], count: 0, current: null, timer: null, idled: false };

/** Whether a task that is on no CPU could start on this one now. */
export function fitsOn(task: Task, index: number): boolean {
  if (task.affinity !== ANY_CPU && task.affinity !== index) return false;
  const cpu: Processor = processors[index];
  return cpu.top === null || (task.level > cpu.spl && cpu.masked === 0);
}

/** Whether it could start on any CPU now. */
export function fitsSomewhere(task: Task): boolean {
  if (task.affinity !== ANY_CPU) return fitsOn(task, task.affinity);
  for (let index = 0; index < local.cpuCount; index++) if (fitsOn(task, index)) return true;
  return false;
}

/** Finds the tasks that can run now. The result is good until the next call. */
export function findCandidates(current: Task | null): Candidates {
  const tasks = candidates.tasks;
  let count = 0;
  let timer: Task | null = null;
  for (let task = control.tasks; task !== null; task = task.next) {
    const state = task.state;
    if (state === TaskState.Running) {
      if (processors[task.cpu].top === task) tasks[count++] = task;
    } else if (state === TaskState.Ready) {
      if (fitsSomewhere(task)) tasks[count++] = task;
    } else if (state === TaskState.Timed && (timer === null || task.deadline < timer.deadline)) {
      timer = task;
    }
  }
  candidates.timer = timer !== null && fitsSomewhere(timer) ? tasks[count++] = timer : null;
  candidates.count = count;
  candidates.current = current?.state === TaskState.Running ? current : null;
  return candidates;
}

/**
 * Lists the CPUs that a task could start on, the default first, and returns how many there are.
 * Idle CPUs come first. Ordinary work starts looking from this CPU, which costs no switch; an interrupt
 * starts from the last, so that in a shrunk schedule it is on another CPU than the first process.
 */
export function findPlaces(task: Task, places: number[]): number {
  if (task.affinity !== ANY_CPU) {
    places[0] = task.affinity;
    return 1;
  }
  let count = 0;
  for (let pass = 0; pass < (task.level > 0 ? 2 : 1); pass++) {
    for (let offset = 0; offset < local.cpuCount; offset++) {
      const index = task.level > 0
        ? local.cpuCount - 1 - offset
        : (local.index + offset) % local.cpuCount;
      const idle = processors[index].top === null;
      if (idle === (pass === 0) && fitsOn(task, index)) places[count++] = index;
    }
  }
  return count;
}

/** Whether nothing can run but, perhaps, a timer. */
export function isIdle({ count, timer }: Candidates): boolean {
  return count === (timer === null ? 0 : 1);
}

/** Of the first `count` tasks, the one that has waited longest. */
export function longestWaiting(tasks: Task[], count: number): Task {
  let best = tasks[0];
  for (let i = 1; i < count; i++) if (tasks[i].since < best.since) best = tasks[i];
  return best;
}
