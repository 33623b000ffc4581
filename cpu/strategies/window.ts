import { bool, i32, unwatchedStruct } from "../layout.ts";
import { mix, oneIn, randomOf } from "../random.ts";
import { ANY_CPU, Hint, Operation, type Task, TaskState } from "../state.ts";
import { reserveState, type Strategy } from "../strategy.ts";
import { freeInterrupts } from "./aim.ts";
import { highest, randomPriority, sampling } from "./sampling.ts";

/** A run holds tasks at one window in this many. */
const WINDOWS_PER_TARGET = [2, 2, 3, 5, 12];
const MOST_HOLDS = 8;

const state = reserveState(unwatchedStruct("window_strategy", {
  salt: i32,
  windowsPerTarget: i32,
  /** Processes come last, so that deferred work gets as far as its windows before any close begins. */
  isEager: bool,
  /** The serial of the task that is being held, or 0; and how many have been. */
  held: i32,
  holds: i32,
}));

/** A task's scratch word has the lock that it dropped last, and this bit if it is to be held now. */
const TARGET = 1;

function isInWindow({ scratch, operation, object, place, hints }: Task): boolean {
  // A close would only wait for the lock.
  if (hints & Hint.Locked) return false;
  if (scratch & TARGET) return true;
  // A lock that is dropped and retaken is the likeliest window of all.
  return operation === Operation.Acquire && object === scratch &&
    (mix(place, state.salt) & 1) === 0;
}

/** In an eager run the other tasks go first, oldest first, as they did when the workload was learnt. */
function priorityOf({ affinity, state: taskState, serial }: Task): number {
  const goesFirst = state.isEager && affinity === ANY_CPU && taskState !== TaskState.Timed;
  return goesFirst ? 2 ** 31 - 1 - serial : randomPriority();
}

/**
 * Aims at the faults that need a whole close, pop or unlink to fit into a short window. Tasks run by
 * fixed priorities. One that has just dropped a lock, given up a reference or deferred some work may
 * be held there until no other task can run.
 */
export const window: Strategy = sampling({
  name: "window",
  spreads: true,
  begin(): void {
    state.salt = randomPriority();
    state.windowsPerTarget = randomOf(WINDOWS_PER_TARGET);
    state.held = state.holds = 0;
    state.isEager = oneIn(2);
    if (state.isEager) freeInterrupts();
  },
  pick(tasks: Task[], count: number, current: Task | null): Task {
    for (let i = 0; i < count; i++) tasks[i].priority ||= priorityOf(tasks[i]);
    if (current !== null && state.held === 0 && state.holds < MOST_HOLDS && isInWindow(current)) {
      state.held = current.serial;
      state.holds++;
      current.priority = -1;
    }
    return highest(tasks, count);
  },
  depart(task: Task): void {
    // Nothing else can run, so the hold is over. The task must be able to lead again, up to another window.
    if (task.serial === state.held) state.held = task.priority = 0;
    const opensWindow = task.operation === Operation.Release ||
      (task.operation === Operation.Kernel && (task.hints & Hint.Window) !== 0);
    const isTarget = (mix(task.place, state.salt) >>> 0) % state.windowsPerTarget === 0;
    const dropped = task.operation === Operation.Release ? task.object : task.scratch;
    task.scratch = dropped & ~TARGET | (opensWindow && isTarget ? TARGET : 0);
  },
});
