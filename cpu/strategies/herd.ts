import { bool, i32, unwatchedStruct } from "../layout.ts";
import { mix, oneIn, randomBelow } from "../random.ts";
import { ANY_CPU, Hint, Operation, type Task } from "../state.ts";
import { reserveState, type Strategy } from "../strategy.ts";
import { highest, randomPriority, sampling } from "./sampling.ts";

/** The low bits of a priority break ties among the tasks at one place. */
const TIES = 0x3ff;
const TOP = 2 ** 30 - 1;

const state = reserveState(unwatchedStruct("herd_strategy", {
  salt: i32,
  /** A task that holds a lock goes on. */
  coarse: bool,
}));

function priorityOf({ place, operation, affinity, kind }: Task): number {
  const isStart = operation === Operation.Start;
  // A process must have started before it has a place to be held at.
  const isNew = isStart && place === 0 && affinity !== ANY_CPU;
  const drawn = isNew ? TOP : mix(isStart ? mix(place, kind) : place, state.salt) & TOP;
  return drawn & ~TIES | 1 + randomBelow(TIES);
}

/**
 * Priorities belong to places in the code, not to tasks, so a place that drew low holds every task
 * that comes to it. A fault that needs all of twenty like tasks to be late is then as likely as one
 * that needs a single task to be, where other strategies must be lucky twenty times.
 */
export const herd: Strategy = sampling({
  name: "herd",
  begin(): void {
    state.salt = randomPriority();
    state.coarse = oneIn(2);
  },
  pick(tasks: Task[], count: number, current: Task | null): Task {
    if (current?.operation === Operation.Release) return current;
    if (current !== null && state.coarse && current.hints & Hint.Locked) return current;
    for (let i = 0; i < count; i++) tasks[i].priority ||= priorityOf(tasks[i]);
    return highest(tasks, count);
  },
  depart(task: Task): void {
    task.priority = 0;
  },
});
