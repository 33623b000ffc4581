/**
 * The task table. Callers hold the baton or the machine lock.
 *
 * @module
 */
import { announceWork } from "./machine_lock.ts";
import { fillWords, REGIONS } from "./memory.ts";
import { ANY_CPU, control, local, NEVER, Operation, Task, TaskState } from "./state.ts";

/** The most tasks that can be alive at once. */
export const MAX_TASKS: number = Math.floor((REGIONS.tasks.end - REGIONS.tasks.start) / Task.size);

/** Thrown when the table is full. */
export class TooManyTasks extends RangeError {}

/** Makes a task that is asleep on nothing, for {@linkcode makeReady} or a timer to start. */
export function createTask(kind: number, key: number, subject: number, level: number): Task {
  let task = control.freeTasks;
  if (task !== null) control.freeTasks = task.next;
  else if (control.taskSlots < MAX_TASKS) {
    task = Task.at(REGIONS.tasks.start + control.taskSlots++ * Task.size);
  } else {
    throw new TooManyTasks(`More than ${MAX_TASKS} timers, processes and enabled queues exist`);
  }
  fillWords(task.addr, Task.size, 0);
  task.state = TaskState.Asleep;
  task.serial = ++control.taskSerial;
  task.kind = kind;
  task.key = key;
  task.subject = subject;
  task.level = level;
  task.affinity = ANY_CPU;
  task.deadline = NEVER;
  if (control.lastTask === null) control.tasks = task;
  else control.lastTask.next = task;
  control.lastTask = task;
  return task;
}

/** Removes a task that is on no CPU. */
export function destroyTask(task: Task): void {
  let before: Task | null = null;
  for (let each = control.tasks!; each !== task; each = each.next!) before = each;
  if (before === null) control.tasks = task.next;
  else before.next = task.next;
  if (control.lastTask === task) control.lastTask = before;
  task.state = TaskState.Free;
  task.next = control.freeTasks;
  control.freeTasks = task;
}

/** The live tasks, in order of creation. */
export function liveTasks(): Task[] {
  const tasks: Task[] = [];
  for (let task = control.tasks; task !== null; task = task.next) tasks.push(task);
  return tasks;
}

/** Has the scheduler look again at what can run. */
export function reconsider(): void {
  control.nextDecision = 0;
  if (local.parallel) announceWork();
}

/** Makes a task wait for a CPU. The running task may do so for itself, and must then return. */
export function makeReady(task: Task): void {
  task.state = TaskState.Ready;
  task.channel = 0;
  task.deadline = NEVER;
  task.since = control.step;
  task.operation = Operation.Start;
  task.object = task.name = task.hints = 0;
  reconsider();
}

/**
 * Puts a task to sleep on a channel, for at most `ticks` of idle time. The running task may do so for
 * itself, and must then return to its CPU.
 */
export function makeAsleep(task: Task, channel: number, ticks: number = NEVER): void {
  task.state = TaskState.Asleep;
  task.channel = channel;
  task.expired = false;
  task.deadline = ticks === NEVER ? NEVER : Math.min(control.idleTime + ticks, 0x7fffffff);
}

/** Ends a task's sleep or spin. It must test its condition again. */
export function wakeTask(task: Task): void {
  if (task.state === TaskState.Asleep) makeReady(task);
  else if (task.state === TaskState.Spinning) {
    task.state = TaskState.Running;
    task.channel = 0;
    task.deadline = NEVER;
    task.since = control.step;
    reconsider();
  }
}

/** Wakes every task that sleeps or spins on a channel, which is any non-zero number. */
export function wakeChannel(channel: number): void {
  for (let task = control.tasks; task !== null; task = task.next) {
    if (task.channel === channel) wakeTask(task);
  }
}
