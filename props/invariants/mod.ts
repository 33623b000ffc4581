/**
 * What the kernel itself must keep true, whatever a module does. The invariants are checked on every
 * run, and a broken one is a fault in qsafe, not a finding.
 *
 * @module
 */
import { Ending } from "../../cpu/state.ts";
import { InternalError } from "../../runtime/model/internal_error.ts";
import type { Checker } from "../observe/checker.ts";
import type { RunState } from "../observe/run_state.ts";
import { accounting } from "./accounting.ts";
import type { Broken } from "./broken.ts";
import { exclusion } from "./exclusion.ts";
import { queueBooks } from "./queue_books.ts";

/** Makes the checkers of the invariants. They must be given each event after the run state. */
export function createInvariants(runState: RunState): Checker[] {
  let first: string | undefined;
  const broken: Broken = (invariant, index) => {
    first ??= `The kernel broke an invariant at event ${index}: ${invariant}`;
  };
  const verdict: Checker = {
    events: [],
    begin(): void {
      first = undefined;
    },
    // Throwing in the middle of a run would leave the other CPUs waiting.
    end(ending: Ending): void {
      // A module's fault stops the run at once, perhaps with kernel work half done.
      if (first !== undefined && ending !== Ending.Fault) throw new InternalError(first);
    },
  };
  return [queueBooks(broken), exclusion(broken, runState), accounting(broken), verdict];
}
