import { longestWaiting } from "../candidates.ts";
import { i32, unwatchedStruct } from "../layout.ts";
import { oneIn, randomOf } from "../random.ts";
import { Hint, type Task, TaskState } from "../state.ts";
import { type Candidates, type Guide, reserveState, type Strategy } from "../strategy.ts";
import { sequential } from "./sequential.ts";
import { beginVisits, locate } from "./visits.ts";

const MOST_HOLDS = 4;
/** How many timers may expire on a busy machine, before a hold and again during each. */
const EXPIRIES = [0, 1, 3, 3];

const state = reserveState(unwatchedStruct("hold_strategy", {
  place: i32,
  rivalCpu: i32,
  /** The serial of the task that is being held, or 0; and how many have been. */
  held: i32,
  holds: i32,
  expiries: i32,
}));

/** Whether the last run with this strategy came to its place, and held a task there. */
export function hasHeld(): boolean {
  return state.holds > 0;
}

/** Whether a task has to let the others go first. */
function waits(task: Task, current: Task | null): boolean {
  if (state.held !== 0) return task.serial === state.held;
  return task.affinity === state.rivalCpu && task !== current;
}

/**
 * Stops a task at one place in the code, and runs a rival process and all that follows from it. Up to
 * then the rival goes last, and its CPU is kept free; all else is as in the sequential schedule.
 */
export const hold: Strategy = {
  ...sequential,
  name: "hold",
  begin({ hold: { place, rivalCpu } = { place: 0, rivalCpu: 0 } }: Guide): void {
    beginVisits({});
    Object.assign(state, { place, rivalCpu, held: 0, holds: 0, expiries: randomOf(EXPIRIES) });
  },
  arrive: locate,
  pick(candidates: Candidates, fallback: Task): Task {
    const { tasks, count, current, timer } = candidates;
    const isThere = current?.place === state.place && !(current.hints & Hint.Private);
    // The arrival that matters may be a later one.
    if (isThere && state.held === 0 && state.holds < MOST_HOLDS && !oneIn(6)) {
      Object.assign(state, { held: current.serial, expiries: randomOf(EXPIRIES) });
      state.holds++;
    }
    const free = tasks.slice(0, count).filter((task) => task !== timer && !waits(task, current));
    if (free.length > 0) {
      const goesOn = current !== null && free.includes(current) ? current : null;
      return sequential.pick(
        { ...candidates, tasks: free, count: free.length, current: goesOn },
        goesOn ?? longestWaiting(free, free.length),
      );
    }
    if (timer !== null && state.expiries > 0) {
      state.expiries--;
      return timer;
    }
    state.held = 0;
    return fallback;
  },
  place(task: Task, places: readonly number[], count: number): number {
    const away = places.findIndex((cpu, at) => at < count && cpu !== state.rivalCpu);
    const mayBeHeld = state.held === 0 && task.state === TaskState.Ready;
    return mayBeHeld && away >= 0 ? away : sequential.place(task, places, count);
  },
  quantum: (): number => 1,
};
