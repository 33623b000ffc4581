/**
 * What the kernel itself must keep true, whatever a module does. The invariants are checked on every
 * run, and a broken one is a fault in qsafe, not a finding.
 *
 * @module
 */
import { Ending } from "../../cpu/state.ts";
import type { Checker } from "../checker.ts";
import { InternalError } from "../judge.ts";
import type { Scene } from "../rules/scene.ts";
import { accounting } from "./accounting.ts";
import type { Broken } from "./broken.ts";
import { exclusion } from "./exclusion.ts";
import { queueBooks } from "./queue_books.ts";

/** Makes the checkers of the invariants. They must be given each event after the scene. */
export function createInvariants(scene: Scene): Checker[] {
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
  return [queueBooks(broken), exclusion(broken, scene), accounting(broken), verdict];
}
