/**
 * Searching a range of schedules, on the leader's thread.
 *
 * @module
 */
import { recordedChoices } from "../cpu/choices.ts";
import type { Plan } from "../cpu/machine.ts";
import { deriveSeed } from "../cpu/random.ts";
import { Ending } from "../cpu/state.ts";
import type { Finding } from "../runtime/finding.ts";
import { hasError, type Judge } from "./judge.ts";
import type { LoadedProgram } from "./program.ts";

/** The strategies that a search can be asked for. */
export const STRATEGY_NAMES = ["mixed", "random", "pct"] as const;
export type StrategyName = typeof STRATEGY_NAMES[number];

/** A part of a search. */
export interface SearchRequest {
  seed: number;
  strategy: StrategyName;
  /** Schedules `from` up to, but not including, `to`. */
  from: number;
  to: number;
  /** It returns early once this many milliseconds have passed. */
  forMs: number;
  stepLimit: number;
  /** It goes on after a schedule with an error. */
  keepGoing: boolean;
  /** The keys of findings that need not be returned again. */
  known: readonly string[];
}

/** A schedule with new findings. */
export interface Hit {
  index: number;
  /** The plan that repeats it. */
  plan: Plan;
  findings: Finding[];
}

/** What a part of a search found. */
export interface SearchResult {
  ran: number;
  /** How many of those were cut off at the step limit. */
  capped: number;
  hits: Hit[];
}

/** Runs schedules until the range, the time or (unless it keeps going) the first error ends it. */
export async function search(
  judge: Judge,
  program: LoadedProgram,
  { seed, strategy, from, to, forMs, stepLimit, keepGoing, known }: SearchRequest,
): Promise<SearchResult> {
  const result: SearchResult = { ran: 0, capped: 0, hits: [] };
  const seen = new Set(known);
  const deadline = performance.now() + forMs;
  for (let index = from; index < to && (index === from || performance.now() < deadline); index++) {
    const plan: Plan = {
      strategy: strategy !== "mixed" ? strategy : index % 4 === 3 ? "pct" : "random",
      seed: deriveSeed(seed, index),
      input: program.inputFor?.(seed, index),
      stepLimit,
    };
    const outcome = await judge.run(plan);
    result.ran++;
    if (outcome.ending === Ending.StepLimit) result.capped++;
    const findings = outcome.findings.filter(({ key }) => !seen.has(key));
    if (findings.length === 0) continue;
    for (const { key } of findings) seen.add(key);
    result.hits.push({
      index,
      plan: { ...plan, strategy: "replay", choices: recordedChoices() },
      findings,
    });
    if (!keepGoing && hasError(findings)) break;
  }
  return result;
}
