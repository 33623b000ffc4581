import { Backlogs } from "./backlog.ts";
import { RunState } from "./run_state.ts";
import { SiteFacts } from "./site_facts.ts";

/** What several checkers need to know, gathered once. */
export interface Observers {
  readonly runState: RunState;
  readonly backlogs: Backlogs;
  readonly sites: SiteFacts;
  /** The addresses at which the race detector has found a race in this run. */
  readonly racedAt: Set<number>;
  /** What this run has shown that some input can release, by the names of `Held`. */
  readonly released: Set<string>;
}

/** Makes the observers of one booted kernel. */
export function createObservers(): Observers {
  const runState = new RunState();
  return {
    runState,
    backlogs: new Backlogs(runState),
    sites: new SiteFacts(),
    racedAt: new Set(),
    released: new Set(),
  };
}
