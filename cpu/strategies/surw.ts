import { array, i32, unwatchedStruct } from "../layout.ts";
import { randomBelow } from "../random.ts";
import { control, type Task } from "../state.ts";
import { type Guide, reserveState, type Strategy } from "../strategy.ts";
import { highest, randomPriority, sampling } from "./sampling.ts";

const MOST_WEIGHTS = 128;
/** The intended task may be polling for one that is held, so it has only this many steps. */
const LONGEST_HOLD = 500;

const state = reserveState(unwatchedStruct("surw_strategy", {
  focus: i32,
  /** The serial of the task that is to do the next interesting operation, or 0. */
  intended: i32,
  holdEnd: i32,
  known: i32,
  keys: array(i32, MOST_WEIGHTS),
  weights: array(i32, MOST_WEIGHTS),
}));
const { keys, weights } = state;

/** How many interesting operations are still expected of a task. `scratch` is one more than that. */
function weightOf(task: Task): number {
  if (task.scratch === 0) {
    let index = 0;
    while (index < state.known && keys.get(index) !== task.key) index++;
    task.scratch = 1 + (index < state.known ? weights.get(index) : 0);
  }
  return Math.max(task.scratch - 1, isInteresting(task) ? 1 : 0);
}

function isInteresting(task: Task): boolean {
  return task.name === state.focus && task.name !== 0;
}

function intendedAmong(tasks: Task[], count: number): Task {
  let total = 0;
  for (let i = 0; i < count; i++) {
    if (tasks[i].serial === state.intended && control.step < state.holdEnd) return tasks[i];
    total += weightOf(tasks[i]);
  }
  let index = 0;
  for (let left = randomBelow(total); (left -= weightOf(tasks[index])) >= 0;) index++;
  state.intended = tasks[index].serial;
  state.holdEnd = control.step + LONGEST_HOLD;
  return tasks[index];
}

/**
 * Selectively uniform random walk. The operations of one name are interesting, and the task to do
 * the next is drawn by how many it has left, which makes all their orders equally likely. Any other
 * task that comes to one is held.
 */
export const surw: Strategy = sampling({
  name: "surw",
  begin(guide: Guide): void {
    state.focus = guide.focus ?? 0;
    state.intended = state.known = 0;
    for (const [key, weight] of guide.weights ?? []) {
      if (state.known === MOST_WEIGHTS) break;
      keys.set(state.known, key);
      weights.set(state.known++, weight);
    }
  },
  pick(tasks: Task[], count: number): Task {
    for (let i = 0; i < count; i++) tasks[i].priority ||= randomPriority();
    const first = highest(tasks, count);
    if (!isInteresting(first)) return first;
    let best = intendedAmong(tasks, count);
    for (let i = 0; i < count; i++) {
      if (!isInteresting(tasks[i]) && tasks[i].priority > best.priority) best = tasks[i];
    }
    return best;
  },
  depart(task: Task): void {
    task.priority = 0;
    if (!isInteresting(task)) return;
    // This leaves it one fewer.
    task.scratch = weightOf(task);
    state.intended = 0;
  },
});
