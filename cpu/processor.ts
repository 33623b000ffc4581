/**
 * One CPU: its stack of tasks and its interrupt level.
 *
 * @module
 */
import type { LogEvent } from "./event.ts";
import { emit } from "./event_log.ts";
import type { Footprint } from "./footprint.ts";
import { control, local, type Task, TaskState } from "./state.ts";
import type { Strategy } from "./strategy.ts";
import { destroyTask, reconsider } from "./task.ts";

/** What the machine needs of the kernel that runs on it. */
export interface Host {
  /** The strategies that a plan may name. The first makes a plan's scripted choices. */
  readonly strategies: readonly Strategy[];
  /** Forgets this thread's state from an earlier run. */
  reset(): void;
  /**
   * Runs a task until it ends, or has been made ready or asleep again. Only a task of level 0 may
   * return a promise.
   */
  run(task: Task): void | Promise<void>;
  /** Takes what a task threw. The run then ends. */
  crashed(error: unknown): void;
  /** Sets `name` and `hints` for the operation that the running task has just announced. */
  describe(task: Task): void;
  /** Whether a task's announced operation would only make it wait. */
  wouldWait(task: Task): boolean;
  /** With no task able to run: whether a spinning one keeps a CPU that a real kernel would hand on. */
  isCrowded?(): boolean;
  /** Adds what a record of the kernel's says about a step to that step's footprint. */
  addToFootprint(event: LogEvent, footprint: Footprint): void;
}

/** The kernel on this thread. */
export const host = {} as Host;

/** Puts a ready task on top of this CPU, and returns the level to go back to. */
export function beginTask(task: Task): number {
  const cpu = local.cpu;
  const interrupted = cpu.spl;
  task.state = TaskState.Running;
  task.cpu = local.index;
  task.below = cpu.top;
  cpu.top = task;
  cpu.spl = task.level;
  local.taskSerial = task.serial;
  local.site = 0;
  emit.TaskBegin({ key: task.key, level: task.level, taskAt: task.addr });
  return interrupted;
}

/** Takes the top task off this CPU. One that is still running has ended, and is destroyed. */
export function endTask(task: Task, interrupted: number): void {
  if (task.state === TaskState.Running) destroyTask(task);
  emit.TaskEnd({ state: task.state });
  local.cpu.top = task.below;
  local.cpu.spl = interrupted;
  local.taskSerial = task.below?.serial ?? 0;
  control.nextDecision = 0;
}

/** Runs a ready interrupt on top of whatever this CPU is doing. */
export function runInterrupt(task: Task): void {
  const site = local.site;
  const interrupted = beginTask(task);
  host.run(task);
  endTask(task, interrupted);
  local.site = site;
}

/** The task that is running on this CPU. */
export function currentTask(): Task {
  return local.cpu.top!;
}

/** Sets this CPU's level and returns the old one. It masks interrupts here and nowhere else. */
export function setLevel(level: number): number {
  const old = local.cpu.spl;
  if (level === old) return old;
  local.cpu.spl = level;
  emit.Level({ from: old, to: level });
  if (level < old) control.nextDecision = 0;
  return old;
}

/** Keeps every interrupt off this CPU until as many calls of {@linkcode unmask}. */
export function mask(): void {
  local.cpu.masked++;
}

/** Undoes one {@linkcode mask}. */
export function unmask(): void {
  if (--local.cpu.masked === 0 && !local.parallel) reconsider();
}
