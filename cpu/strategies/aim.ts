/**
 * When interrupts and faults strike. Left to compete with other tasks, a timer nearly always expires
 * soon after it is armed, and is seldom still pending at the close or cancel where it does harm.
 * So each run draws a policy of its own, whatever its strategy.
 *
 * @module
 */
import { bool, i32, unwatchedStruct } from "../layout.ts";
import { currentTask } from "../processor.ts";
import { mix, oneIn, randomBelow, randomOf, randomScale } from "../random.ts";
import { control, Hint, type Task, TaskState } from "../state.ts";
import { type Candidates, reserveState } from "../strategy.ts";

enum Timing {
  /** A pending interrupt is a task like any other. */
  Free,
  /** It is held back, and strikes at any step with the run's odds. */
  Late,
  /** It is held back, and strikes only in a window. */
  Aimed,
}

const TIMINGS = [Timing.Free, Timing.Free, Timing.Late, Timing.Aimed, Timing.Aimed];
const LONGEST_ODDS = { [Timing.Free]: 1, [Timing.Late]: 400, [Timing.Aimed]: 16 };
/** A timer that re-arms itself would otherwise keep a task of low priority from ever running. */
const MOST_EARLY_EXPIRIES = 6;
const LONGEST_LEAD = 24;
const LONGEST_STALL = 400;
/** In a run that aims its faults, they strike at one place in this many. */
const PLACES_PER_TARGET = 5;

const state = reserveState(unwatchedStruct("aim", {
  timing: i32,
  odds: i32,
  /** The timers that have expired on a busy machine since the progress made at `progressStep`. */
  earlyExpiries: i32,
  progressStep: i32,
  /** The serial of an interrupt that runs until step `leadEnd`, and then waits until `stallEnd`. */
  stalled: i32,
  leadEnd: i32,
  stallEnd: i32,
  /** If not 0, it picks the places at which faults strike. */
  faultSalt: i32,
  lastFaultStruck: bool,
}));

/** Draws a run's policy. */
export function beginAim(): void {
  const timing = state.timing = randomOf(TIMINGS);
  state.odds = randomScale(LONGEST_ODDS[timing]);
  state.earlyExpiries =
    state.progressStep =
    state.stalled =
    state.stallEnd =
      0;
  state.faultSalt = oneIn(2) ? 1 + randomBelow(2 ** 30) : 0;
  state.lastFaultStruck = false;
}

/** Lets this run's interrupts and timers compete like any other task, whatever it has drawn. */
export function freeInterrupts(): void {
  state.timing = Timing.Free;
}

/** Whether a task is an interrupt or a timer that has yet to start. */
export function isPending(task: Task): boolean {
  return task.level > 0 && task.state !== TaskState.Running;
}

function isOverused(task: Task): boolean {
  return task.state === TaskState.Timed && state.earlyExpiries >= MOST_EARLY_EXPIRIES &&
    state.progressStep === control.progressStep;
}

/** Whether the strategy is to leave a task alone for as long as another can run. */
export function isHeldBack(task: Task): boolean {
  if (task.level === 0) return false;
  if (isPending(task)) return state.timing !== Timing.Free || isOverused(task);
  return task.serial === state.stalled && control.step < state.stallEnd;
}

/** Counts a task that has been picked. */
export function notePicked(task: Task): void {
  if (task.state !== TaskState.Timed) return;
  if (state.progressStep !== control.progressStep) state.earlyExpiries = 0;
  state.progressStep = control.progressStep;
  state.earlyExpiries++;
}

/**
 * The interrupt that must run now, if one must. Half of those that strike go only part of the way
 * and then stall, so that the close or cancel meets a callback in flight.
 */
export function dueInterrupt({ tasks, count, current }: Candidates): Task | null {
  if (state.timing === Timing.Free) return null;
  const inWindow = current !== null && (current.hints & Hint.Window) !== 0;
  let due: Task | null = null;
  for (let i = 0, pending = 0; i < count; i++) {
    const task = tasks[i];
    if (task.serial === state.stalled && control.step < state.leadEnd) {
      if (!(task === current && inWindow && oneIn(2))) return task;
      state.leadEnd = 0;
    } else if (isPending(task) && !isOverused(task) && oneIn(++pending)) due = task;
  }
  if (due === null || (state.timing === Timing.Aimed && !inWindow)) return null;
  if (!oneIn(state.odds)) return null;
  if (control.step >= state.stallEnd && oneIn(2)) {
    state.stalled = due.serial;
    state.leadEnd = control.step + 1 + randomScale(LONGEST_LEAD);
    state.stallEnd = state.leadEnd + randomScale(LONGEST_STALL);
  }
  return due;
}

/**
 * Whether a fault strikes the running task. A run that aims them fails a few places often, and
 * follows one fault with another, since that is how the code that recovers gets to fail too.
 */
export function faultIsDue(): boolean {
  if (state.faultSalt === 0) return oneIn(control.faultOdds);
  const { name, routine, hints } = currentTask();
  const isTarget = (mix(mix(name, routine), state.faultSalt) >>> 0) % PLACES_PER_TARGET === 0;
  const odds = isTarget ? 2 : state.lastFaultStruck ? 3 : hints & Hint.Window ? 6 : 100;
  return state.lastFaultStruck = oneIn(odds);
}
