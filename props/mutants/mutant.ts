/**
 * A mutant: the user's code with one safeguard taken away, and what a search made of it.
 *
 * @module
 */
import type { RuleName } from "../../runtime/model/finding.ts";
import type { Safeguard } from "../../runtime/os/safeguards.ts";

/** What can become of a mutant. It is unfinished if a signal, or the clock, left it too few runs. */
export const MUTANT_STATUSES = ["noticed", "survived", "unreached", "unfinished"] as const;

/** One mutant, at the line of the call that it lacks. */
export interface Mutant extends Safeguard {
  status: typeof MUTANT_STATUSES[number];
  /** The error by which it was noticed. */
  rule?: RuleName;
  message?: string;
  /** The operator that made the run. */
  operator?: string;
  /** How many schedules it had. */
  schedules: number;
  /** Why it was not noticed, if that is known. */
  note?: string;
  /** Errors that the plain check missed, and that showed with this safeguard back in place. */
  missed?: string[];
}
