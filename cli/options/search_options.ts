/**
 * The options of a search, and running one with them.
 *
 * @module
 */
import type { Job } from "../../props/job/job.ts";
import { type Shard, STRATEGY_NAMES } from "../../props/schedules/planner.ts";
import { type CampaignOptions, runCampaign } from "../../props/campaign/campaign.ts";
import type { FailureHandler } from "../../props/campaign/failure.ts";
import { MAX_JOBS } from "../../props/campaign/machine_pool.ts";
import type { Verdict } from "../../props/campaign/verdict.ts";
import { MAX_SCHEDULES, MAX_SHARDS } from "../../props/campaign/work_queue.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { Interruption } from "../io/interruption.ts";
import { ProgressLine } from "../io/progress.ts";
import { type JobValues, seedOf } from "./job_options.ts";
import { flag, integer, single, type ValuesOf, word } from "./option.ts";
import { saveSearchTrace, TRACE_OPTIONS } from "./trace_option.ts";

const UNIT_SECONDS: Record<string, number> = { ms: 0.001, s: 1, "": 1, m: 60, min: 60, h: 3600 };

function duration(given: string, name: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)\s*(ms|s|min|m|h|)$/i.exec(given.trim()) ?? [];
  const seconds = Number(amount) * UNIT_SECONDS[unit?.toLowerCase()];
  if (seconds > 0) return seconds;
  throw new InputError(`${name} takes a time such as 30s, 5m or 1h, not "${given}"`);
}

function shard(given: string, name: string): Shard {
  const [index, count] = /^(\d+)\s*\/\s*(\d+)$/.exec(given.trim())?.slice(1).map(Number) ?? [];
  if (index >= 1 && index <= count && count <= MAX_SHARDS) return { index, count };
  const hint = index === 0 ? ": shards count from 1" : "";
  throw new InputError(
    `${name} takes I/N, with I from 1 to N and N up to ${MAX_SHARDS}, not "${given}"${hint}`,
  );
}

/** The options of every command that searches. */
export const SEARCH_OPTIONS = {
  schedules: single(
    "N",
    "Stops after this many schedules (default: 1000 for fuzz; for check, while coverage grows)",
    integer(1, MAX_SCHEDULES),
  ),
  time: single("TIME", "Stops after this long, such as 30s or 5m", duration),
  strategy: single("NAME", `${STRATEGY_NAMES.join(", ")} (default mixed)`, word(STRATEGY_NAMES)),
  preemptions: single(
    "N",
    "Searches exhaustively, but only schedules with at most this many preemptions",
    integer(0, 1000),
  ),
  jobs: single(
    "N",
    "Machines that search side by side (default: fits the host)",
    integer(1, MAX_JOBS),
  ),
  shard: single("I/N", "Searches only part I, from 1, of N; the seed is then 0 by default", shard),
  guards: flag("Prints each shared variable, with what guards it"),
  ...TRACE_OPTIONS,
};

/** The values of {@linkcode SEARCH_OPTIONS}. */
export type SearchValues = ValuesOf<typeof SEARCH_OPTIONS>;

/** The campaign that a command line asks for. */
export function campaignOf(values: JobValues & SearchValues): CampaignOptions {
  return {
    // Shards have no way to agree on a random seed.
    seed: values.shard ? values.seed ?? 0 : seedOf(values),
    schedules: values.schedules,
    seconds: values.time,
    strategy: values.strategy,
    preemptions: values.preemptions,
    stepLimit: values["max-steps"],
    keepGoing: values["keep-going"],
    jobs: values.jobs,
    shard: values.shard,
  };
}

/** Runs that search, with a progress line on a terminal. Ctrl-C ends it with what it has found. */
export async function searchWith(
  job: Job,
  values: JobValues & SearchValues,
  onFailure?: FailureHandler,
  more: Partial<CampaignOptions> = {},
): Promise<Verdict> {
  using progress = new ProgressLine();
  using interruption = new Interruption();
  const verdict = await runCampaign(values.guards ? { ...job, scriptLines: true } : job, {
    ...campaignOf(values),
    ...more,
    signal: interruption.signal,
    onProgress: (verdict, total) => progress.show(verdict, total),
    onFailure,
  });
  await saveSearchTrace(values.trace, job, verdict);
  return verdict;
}
