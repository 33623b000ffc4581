import { array, i32, unwatchedStruct } from "../layout.ts";
import { REGIONS } from "../memory.ts";
import { randomBelow } from "../random.ts";
import { control, type Task } from "../state.ts";
import { type Candidates, chooseAtRandom, type Strategy } from "./strategy.ts";

const DEPTH = 3;
const FIRST_ESTIMATE = 50;

const state = unwatchedStruct("pct_strategy", {
  /** The most contested steps that a run has had. */
  estimate: i32,
  changePoints: array(i32, DEPTH - 1),
  lowest: i32,
}).at(REGIONS.strategy.start + 64);

/** Probabilistic concurrency testing: fixed random priorities, lowered at a few random steps. */
export const pct: Strategy = {
  name: "pct",
  begin(): void {
    for (let i = 0; i < DEPTH - 1; i++) {
      state.changePoints.set(i, 1 + randomBelow(state.estimate || FIRST_ESTIMATE));
    }
    state.lowest = 0;
  },
  pick({ tasks, count }: Candidates): Task {
    let best = tasks[0];
    for (let i = 0; i < count; i++) {
      tasks[i].priority ||= 1 + randomBelow(2 ** 30);
      if (tasks[i].priority > best.priority) best = tasks[i];
    }
    state.estimate = Math.max(state.estimate, control.contested);
    for (let i = 0; i < DEPTH - 1; i++) {
      if (state.changePoints.get(i) === control.contested) best.priority = --state.lowest;
    }
    return best;
  },
  choose: chooseAtRandom,
  quantum: (): number => 1,
};
