/**
 * Trying a module at every synchronisation level, with STR_QSAFETY and without.
 *
 * @module
 */
import * as c from "../../runtime/model/constants.ts";
import type { Job } from "../job/job.ts";
import { hasError } from "../judge/judge.ts";
import { type CampaignOptions, runCampaign } from "./campaign.ts";
import { unfinished } from "./verdict.ts";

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
}

/** What the settings came to. */
export interface Advice {
  cells: Cell[];
  /** The setting with the most concurrency that passed, if any did. */
  best?: Pick<Cell, "level" | "qsafety">;
  /** It was stopped before it had tried every setting. */
  interrupted?: boolean;
}

/** Searches every setting. The first to pass gets the whole budget, so that it is fit to advise. */
export async function advise(job: Job, options: CampaignOptions): Promise<Advice> {
  const hasBudget = options.schedules !== undefined || options.seconds !== undefined;
  const advice: Advice = { cells: [] };
  for (const level of Object.keys(LEVELS) as Cell["level"][]) {
    for (const qsafety of [false, true]) {
      const usual = advice.best === undefined ? undefined : SURVEY_SCHEDULES;
      const search = await runCampaign({
        ...job,
        sync: LEVELS[level],
        qsafety,
      }, {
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
      if (verdict === "pass") advice.best ??= { level, qsafety };
    }
  }
  return advice;
}
