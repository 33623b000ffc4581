/**
 * Trying a module at every synchronisation level, with STR_QSAFETY and without.
 *
 * @module
 */
import * as c from "../../runtime/model/constants.ts";
import type { Job } from "../job/job.ts";
import { hasError } from "../judge/judge.ts";
import type { GuardMap } from "../sharing/guard_map.ts";
import { type CampaignOptions, runCampaign } from "./campaign.ts";
import { keptIn, unfinished, type Verdict } from "./verdict.ts";

/** The levels, from the most concurrency to the least. */
const LEVELS = {
  nop: c.SQLVL_NOP,
  queue: c.SQLVL_QUEUE,
  queuepair: c.SQLVL_QUEUEPAIR,
  module: c.SQLVL_MODULE,
  global: c.SQLVL_GLOBAL,
} as const;

/** The schedules for each cell, unless a budget is given. A cell must pass more to be advised. */
const SURVEY_SCHEDULES = 250;

/** One setting and its verdict. */
export interface Cell {
  level: keyof typeof LEVELS;
  qsafety: boolean;
  verdict: "pass" | "fail" | "incomplete";
  schedules: number;
  /** The rules that were broken. */
  rules: string[];
  /** If it failed and has more concurrency than any that passed: the variables that raced. */
  needLocks?: string[];
  /** And those that lost the guard which they have in the best setting, but were not seen to race. */
  mayNeedLocks?: string[];
}

/** What the settings came to. */
export interface Advice {
  cells: Cell[];
  /** The setting with the most concurrency that passed, if any did. */
  best?: Pick<Cell, "level" | "qsafety">;
  /** It was stopped before it had tried every setting. */
  interrupted?: boolean;
}

function jobFor(job: Job, { level, qsafety }: Pick<Cell, "level" | "qsafety">): Job {
  return { ...job, sync: LEVELS[level], qsafety };
}

/** Has a setting that failed run on past its errors, from the workloads of a `safer` one's search. */
async function locksFor(
  job: Job,
  options: CampaignOptions,
  safer: Verdict,
): Promise<Pick<Cell, "needLocks" | "mayNeedLocks">> {
  const saved = keptIn(safer);
  const { guards } = await runCampaign(job, {
    ...options,
    schedules: SURVEY_SCHEDULES + 3 * saved.length,
    keepGoing: true,
    shrink: false,
    corpus: { saved, keep(): void {} },
  });
  const named = (map: GuardMap | undefined, wanted: string): string[] =>
    map?.variables().filter(({ status }) => status === wanted).map(({ name }) => name) ?? [];
  const guarded = named(safer.guards, "guarded");
  return {
    needLocks: named(guards, "racy"),
    mayNeedLocks: named(guards, "unsettled").filter((name) => guarded.includes(name)),
  };
}

/** Searches every setting. The first to pass gets the whole budget, so that it is fit to advise. */
export async function advise(job: Job, options: CampaignOptions): Promise<Advice> {
  const hasBudget = options.schedules !== undefined || options.seconds !== undefined;
  const advice: Advice = { cells: [] };
  /** The search of the best setting, or until there is one, of the last. */
  let safer!: Verdict;
  for (const level of Object.keys(LEVELS) as Cell["level"][]) {
    for (const qsafety of [false, true]) {
      const usual = advice.best === undefined ? undefined : SURVEY_SCHEDULES;
      const search = await runCampaign(jobFor(job, { level, qsafety }), {
        ...options,
        schedules: hasBudget ? options.schedules : usual,
        shrink: false,
      });
      const { failures, schedules, interrupted } = search;
      if (interrupted) return { ...advice, interrupted };
      const errors = failures.filter(({ finding }) => hasError([finding]));
      const rules = [...new Set(errors.map(({ finding }) => finding.rule))];
      const verdict = rules.length > 0
        ? "fail"
        : unfinished(search).length > 0
        ? "incomplete"
        : "pass";
      advice.cells.push({ level, qsafety, verdict, schedules, rules });
      if (advice.best === undefined) safer = search;
      if (verdict === "pass") advice.best ??= { level, qsafety };
    }
  }
  for (const cell of advice.cells) {
    if (cell.verdict === "pass") break;
    const locks = cell.verdict === "fail" && await locksFor(jobFor(job, cell), options, safer);
    if (options.signal?.aborted) return { ...advice, interrupted: true };
    Object.assign(cell, locks);
  }
  return advice;
}
