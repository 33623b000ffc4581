/**
 * Finding a saved failure again. A replay counts steps, and each release of qsafe may count them
 * differently, so the choices that another release saved may lead anywhere. Its workload still holds.
 *
 * @module
 */
import type { Plan } from "../../cpu/machine.ts";
import { deriveSeed } from "../../cpu/random.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import type { Job } from "../job/job.ts";
import { hasError } from "../judge/judge.ts";
import { isSameFault } from "../rules/races/race_key.ts";
import { MachineLost, Session } from "./session.ts";
import { shrink } from "./shrink.ts";

/** What a replay file keeps of its finding. */
export interface SavedFinding {
  rule: string;
  key: string;
  message: string;
}

/** A plan that shows a saved finding, and the key that the finding now has. */
export interface Refit {
  plan: Plan;
  key: string;
}

/** How many schedules of the saved workload are tried. */
export const REFIT_SCHEDULES = 2000;
/** After this many, an error of the same rule will do, if the source is unchanged. */
const EXACT_SCHEDULES = 400;
/** These need nothing from earlier runs. */
const STRATEGIES = ["herd", "pos", "random", "window"];

/** How far the steps of a plan's choices may have moved. */
const FURTHEST_SHIFT = 12;

/** A plan, and then without end others for its workload: its choices a little moved, and fresh schedules. */
export function* variationsOf(plan: Plan): Generator<Plan> {
  const { choices = [] } = plan;
  yield plan;
  for (let index = 1;; index++) {
    if (choices.length > 0 && index <= 2 * FURTHEST_SHIFT) {
      const shift = index & 1 ? index + 1 >> 1 : -index >> 1;
      yield { ...plan, choices: choices.map(([step, kind, value]) => [step + shift, kind, value]) };
    }
    const strategy = STRATEGIES[index % STRATEGIES.length];
    yield { ...plan, strategy, seed: deriveSeed(plan.seed, index), choices: undefined };
  }
}

/** Tries the saved choices, and then other schedules of the saved workload. */
export async function refit(
  job: Job,
  plan: Plan,
  saved: SavedFinding,
  isUnchanged: boolean,
): Promise<Refit | undefined> {
  const isSaved = ({ rule, key, message }: Finding): boolean =>
    isSameFault(saved.key, key) || (rule === saved.rule && message === saved.message);
  const isAlike = ({ rule, severity }: Finding): boolean =>
    isUnchanged && rule === saved.rule && severity === "error";
  try {
    using session = await Session.open(job);
    if (hasError(session.booted.findings)) return undefined;
    let best: Refit | undefined;
    let tried = 0;
    for (const next of variationsOf(plan)) {
      if (tried++ >= (best ? EXACT_SCHEDULES : REFIT_SCHEDULES)) break;
      const { findings, choices } = await session.run(next);
      const exact = findings.find(isSaved);
      const found = exact ?? (best ? undefined : findings.find(isAlike));
      if (found) best = { plan: { ...next, strategy: "replay", choices }, key: found.key };
      if (exact && next === plan) return { plan, key: exact.key };
      if (exact) break;
    }
    return best && { ...best, plan: await shrink(session, best.plan, best) };
  } catch (error) {
    // The run that follows reports it.
    if (error instanceof MachineLost) return undefined;
    throw error;
  }
}
