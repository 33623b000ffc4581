import { Backlogs } from "./backlog.ts";
import { Reach } from "./reach.ts";
import { RunState } from "./run_state.ts";

/** What several checkers need to know, gathered once. */
export interface Observers {
  readonly runState: RunState;
  readonly backlogs: Backlogs;
  /** The addresses at which the race detector has found a race in this run. */
  readonly racedAt: Set<number>;
  readonly reach: Reach;
}

/** Makes the observers of one booted kernel. */
export function createObservers(): Observers {
  const runState = new RunState();
  return {
    runState,
    racedAt: new Set(),
    backlogs: new Backlogs(runState),
    reach: new Reach(runState),
  };
}
