/**
 * The options of a search, and running one with them.
 *
 * @module
 */
import { runCampaign } from "../props/campaign.ts";
import type { FailureHandler } from "../props/failure.ts";
import type { Job } from "../props/job.ts";
import { STRATEGY_NAMES } from "../props/search.ts";
import type { Verdict } from "../props/verdict.ts";
import { InputError } from "../runtime/input_error.ts";
import { type JobValues, seedOf } from "./job_options.ts";
import { integer, single, type ValuesOf, word } from "./option.ts";
import { ProgressLine } from "./progress.ts";

const UNIT_SECONDS: Record<string, number> = { ms: 0.001, s: 1, "": 1, m: 60, min: 60, h: 3600 };

function duration(given: string, name: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)\s*(ms|s|min|m|h|)$/i.exec(given.trim()) ?? [];
  const seconds = Number(amount) * UNIT_SECONDS[unit?.toLowerCase()];
  if (seconds > 0) return seconds;
  throw new InputError(`${name} takes a time such as 30s, 5m or 1h, not "${given}"`);
}

/** The options of every command that searches. */
export const SEARCH_OPTIONS = {
  schedules: single(
    "N",
    "Stops after this many schedules (default 1000)",
    integer(1, 2_000_000_000),
  ),
  time: single("TIME", "Stops after this long, such as 30s or 5m", duration),
  strategy: single("NAME", `${STRATEGY_NAMES.join(", ")} (default mixed)`, word(STRATEGY_NAMES)),
};

/** The values of {@linkcode SEARCH_OPTIONS}. */
export type SearchValues = ValuesOf<typeof SEARCH_OPTIONS>;

/** Runs the search that a command line asks for, with a progress line on a terminal. */
export async function searchWith(
  job: Job,
  values: JobValues & SearchValues,
  onFailure?: FailureHandler,
): Promise<Verdict> {
  using progress = new ProgressLine();
  return await runCampaign(job, {
    seed: seedOf(values),
    schedules: values.schedules,
    seconds: values.time,
    strategy: values.strategy,
    stepLimit: values["max-steps"],
    keepGoing: values["keep-going"],
    onProgress: (verdict, total) => progress.show(verdict, total),
    onFailure,
  });
}
