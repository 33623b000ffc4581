import { ChoiceKind } from "../choices.ts";
import { randomBelow } from "../random.ts";
import { control, type Task } from "../state.ts";

/** The tasks that can run at a decision. The scheduler reuses one such object. */
export interface Candidates {
  /** Only the first `count` are valid. */
  readonly tasks: Task[];
  count: number;
  /** The task that reached the scheduling point, if it can go on. */
  current: Task | null;
  /** The next timer to expire, if it is among the tasks. It is then the last of them. */
  timer: Task | null;
}

/**
 * Makes a run's choices. Whichever CPU holds the baton calls it, so it keeps its state in shared
 * memory: `REGIONS.strategy`, and each task's `priority` and `scratch`.
 */
export interface Strategy {
  readonly name: string;
  /** Called on the leader before each run. `control.random` has been seeded. */
  begin(): void;
  /** Picks one of two or more tasks. `fallback` is the default. */
  pick(candidates: Candidates, fallback: Task): Task;
  /** Picks a number below `count`. The default is 0. */
  choose(kind: ChoiceKind, count: number): number;
  /** How many steps from now it wants to pick again, if no task becomes ready before that. */
  quantum(): number;
}

/** Places tasks evenly, and injects faults at the run's odds. */
export function chooseAtRandom(kind: ChoiceKind, count: number): number {
  if (kind === ChoiceKind.Fault) return randomBelow(control.faultOdds) === 0 ? 1 : 0;
  return randomBelow(count);
}
