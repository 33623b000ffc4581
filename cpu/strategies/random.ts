import { i32, unwatchedStruct } from "../layout.ts";
import { randomBelow, randomOf } from "../random.ts";
import { control, type Task } from "../state.ts";
import { reserveState, type Strategy } from "../strategy.ts";
import { sampling } from "./sampling.ts";

const LONGEST_BURSTS = [1, 4, 16, 64];

const state = reserveState(
  unwatchedStruct("random_strategy", { longestBurst: i32, burstEnd: i32 }),
);

/**
 * A random walk. Each run draws how long a task keeps going, since a fresh draw at every step would
 * never let one routine run far ahead of another.
 */
export const random: Strategy = sampling({
  name: "random",
  begin(): void {
    state.longestBurst = randomOf(LONGEST_BURSTS);
    state.burstEnd = 0;
  },
  pick(tasks: Task[], count: number, current: Task | null): Task {
    if (current !== null && control.step < state.burstEnd) return current;
    state.burstEnd = control.step + 1 + randomBelow(state.longestBurst);
    return tasks[randomBelow(count)];
  },
  quantum: (): number => Math.max(1, state.burstEnd - control.step),
});
