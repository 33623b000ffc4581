import { array, i32, unwatchedStruct } from "../layout.ts";
import { randomBelow } from "../random.ts";
import type { Task } from "../state.ts";
import { type Guide, reserveState, type Strategy } from "../strategy.ts";
import { highest, randomPriority, sampling } from "./sampling.ts";
import { visits } from "./visits.ts";

const DEPTH = 3;
const FIRST_ESTIMATE = 50;

const changePoints =
  reserveState(unwatchedStruct("pct_strategy", { changePoints: array(i32, DEPTH - 1) }))
    .changePoints;

/**
 * Probabilistic concurrency testing: fixed random priorities, lowered at a few random steps. Each
 * change point has a low priority of its own, which is the form that the bound is proved for.
 */
export const pct: Strategy = sampling({
  name: "pct",
  begin({ length = FIRST_ESTIMATE }: Guide): void {
    for (let i = 0; i < DEPTH - 1; i++) changePoints.set(i, 1 + randomBelow(length));
  },
  pick(tasks: Task[], count: number): Task {
    for (let i = 0; i < count; i++) tasks[i].priority ||= randomPriority();
    for (let i = 0; i < DEPTH - 1; i++) {
      if (changePoints.get(i) === visits.contested) highest(tasks, count).priority = -1 - i;
    }
    return highest(tasks, count);
  },
});
