/**
 * The virtual clock. A timer may expire at any point once it is armed, in deadline order, and drags
 * the clock forward. A sleep is timed only by the ticks that pass while no CPU has work, so no choice
 * of schedule can make a time limit run out on a system that is still busy.
 *
 * @module
 */
import { emit } from "./event_log.ts";
import { endRun } from "./halt.ts";
import { host } from "./processor.ts";
import { control, Ending, NEVER, type Task, TaskState } from "./state.ts";
import { makeReady, reconsider, wakeTask } from "./task.ts";

/** The channel that is woken when nothing else, timers included, is left to run. */
export const QUIET = 1;

/** How many timer expiries with nothing else going on count as quiet all the same. */
export const QUIET_EXPIRIES = 64;

const LAST_TICK = 0x7fffffff;

/** Makes a task a timer. */
export function armTimer(task: Task, ticks: number): void {
  task.state = TaskState.Timed;
  task.deadline = Math.min(control.now + Math.max(1, ticks), LAST_TICK);
  task.since = control.step;
  reconsider();
}

/** Brings the clock to a timer's deadline and makes the timer ready. */
export function expireTimer(timer: Task): void {
  advanceTo(timer.deadline);
  makeReady(timer);
}

function advanceTo(tick: number): void {
  if (tick <= control.now) return;
  control.now = Math.min(tick, LAST_TICK);
  emit.Clock({ now: control.now });
}

/**
 * Skips to the next thing that can happen on a machine where no task can run. `timer` is the next
 * to expire, if a CPU can take it. Returns false if nothing more will happen.
 */
export function skipIdleTime(timer: Task | null): boolean {
  let sleeper: Task | null = null;
  let daemon: Task | null = null;
  let settler: Task | null = null;
  let hasSpinner = false;
  for (let task = control.tasks; task !== null; task = task.next) {
    if (task.channel === QUIET) settler ??= task;
    hasSpinner ||= task.state === TaskState.Spinning;
    if (task.state === TaskState.Timed || task.deadline === NEVER) continue;
    if (task.isDaemon) daemon = sooner(daemon, task);
    else sleeper = sooner(sleeper, task);
  }
  if (hasSpinner && host.isCrowded?.()) {
    endRun(Ending.Crowded);
    return false;
  }
  control.progressStep = control.step;
  const recurs = timer !== null || daemon !== null;
  if (settler !== null && (!recurs || control.idleExpiries >= QUIET_EXPIRIES)) {
    wakeTask(settler);
    return true;
  }
  const untilTimer = timer === null ? Infinity : timer.deadline - control.now;
  if (!recurs || ticksLeft(sleeper) < Math.min(untilTimer, ticksLeft(daemon))) {
    if (sleeper !== null) endSleep(sleeper);
    return sleeper !== null;
  }
  if (++control.idleExpiries > control.patience && sleeper === null) return false;
  if (ticksLeft(daemon) < untilTimer) endSleep(daemon!);
  else {
    control.idleTime = Math.min(control.idleTime + Math.max(0, untilTimer), LAST_TICK);
    expireTimer(timer!);
  }
  return true;
}

function sooner(first: Task | null, second: Task): Task {
  return first === null || second.deadline < first.deadline ? second : first;
}

function ticksLeft(sleeper: Task | null): number {
  return sleeper === null ? Infinity : sleeper.deadline - control.idleTime;
}

function endSleep(sleeper: Task): void {
  advanceTo(control.now + ticksLeft(sleeper));
  control.idleTime = Math.max(control.idleTime, sleeper.deadline);
  sleeper.expired = true;
  wakeTask(sleeper);
}
