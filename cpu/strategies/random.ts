import { i32, unwatchedStruct } from "../layout.ts";
import { REGIONS } from "../memory.ts";
import { randomBelow, randomOf } from "../random.ts";
import type { Task } from "../state.ts";
import { type Candidates, chooseAtRandom, type Strategy } from "./strategy.ts";

const LONGEST_BURSTS = [1, 4, 16, 64];
const TIMER_ODDS = [1, 3, 20, 200];

const state = unwatchedStruct("random_strategy", { longestBurst: i32, timerOdds: i32 })
  .at(REGIONS.strategy.start);

/**
 * A random walk. Each run draws how long a task keeps going and how eager timers are, since one
 * fixed pace would never leave a timer pending for long, nor let a routine run far ahead.
 */
export const random: Strategy = {
  name: "random",
  begin(): void {
    state.longestBurst = randomOf(LONGEST_BURSTS);
    state.timerOdds = randomOf(TIMER_ODDS);
  },
  pick({ tasks, count, timer }: Candidates): Task {
    const withoutTimer = timer !== null && randomBelow(state.timerOdds) !== 0;
    return tasks[randomBelow(withoutTimer ? count - 1 : count)];
  },
  choose: chooseAtRandom,
  quantum: (): number => 1 + randomBelow(state.longestBurst),
};
