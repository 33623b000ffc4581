/**
 * The virtual clock. A timer may expire at any point once it is armed, in deadline order, and drags
 * the clock forward. A sleep is timed only by the ticks that pass while no CPU has work, so no choice
 * of schedule can make a time limit run out on a system that is still busy.
 *
 * @module
 */
import { emit, MachineEvent } from "./event_log.ts";
import { control, NEVER, type Task, TaskState } from "./state.ts";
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
  emit(MachineEvent.Clock, control.now, 0, 0, 0);
}

/**
 * Skips to the next thing that can happen on a machine where no task can run. `timer` is the next
 * to expire, if a CPU can take it. Returns false if nothing more will happen.
 */
export function skipIdleTime(timer: Task | null): boolean {
  let sleeper: Task | null = null;
  let settler: Task | null = null;
  for (let task = control.tasks; task !== null; task = task.next) {
    if (task.channel === QUIET) settler ??= task;
    if (task.state === TaskState.Timed || task.deadline === NEVER) continue;
    if (sleeper === null || task.deadline < sleeper.deadline) sleeper = task;
  }
  control.progressStep = control.step;
  if (settler !== null && (timer === null || control.idleExpiries >= QUIET_EXPIRIES)) {
    wakeTask(settler);
    return true;
  }
  const untilSleeper = sleeper === null ? Infinity : sleeper.deadline - control.idleTime;
  const untilTimer = timer === null ? Infinity : timer.deadline - control.now;
  if (timer !== null && untilTimer <= untilSleeper) {
    if (++control.idleExpiries > control.patience && sleeper === null) return false;
    control.idleTime = Math.min(control.idleTime + Math.max(0, untilTimer), LAST_TICK);
    expireTimer(timer);
    return true;
  }
  if (sleeper === null) return false;
  control.idleTime = Math.max(control.idleTime, sleeper.deadline);
  advanceTo(control.now + untilSleeper);
  sleeper.expired = true;
  wakeTask(sleeper);
  return true;
}
