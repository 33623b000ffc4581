import { Ending } from "../../cpu/state.ts";
import type { Outcome, Run } from "../judge/judge.ts";

/** The strategies that a search can be asked for. */
export const STRATEGY_NAMES = [
  "mixed",
  "random",
  "pct",
  "pos",
  "surw",
  "herd",
  "window",
  "exhaustive",
] as const;
export type StrategyName = typeof STRATEGY_NAMES[number];

/** Part `index`, counting from 1, of `count`. */
export interface Shard {
  index: number;
  count: number;
}

/** What determines every schedule of a search. */
export interface SearchSpec {
  seed: number;
  strategy: StrategyName;
  stepLimit: number;
  /** For an exhaustive search: the most preemptions in a schedule, and the part of the tree. */
  preemptions?: number;
  shard?: Shard;
  /** The operators that make no workloads in it. */
  without?: readonly string[];
}

/** Gives another workload, in a search whose workloads are generated. */
export type InputFor = () => string;

/** Whether a run was stopped by a limit of the simulator's, before its end. */
export function isCutOff(ending: Ending): boolean {
  return ending === Ending.StepLimit || ending === Ending.Crowded;
}

/** Decides what to run next. It lives on the leader's thread. */
export interface Planner {
  /** The first schedule that must have been run before `index` can be planned. */
  startFor(index: number): number;
  /** The plan of a schedule. */
  plan(index: number): Run;
  /** Takes the outcome of that plan. Returns false if the run belongs to another shard. */
  learn(outcome: Outcome): boolean;
  /** Once nothing is left to run: why the search is not complete all the same, if it is not. */
  readonly gaps?: readonly string[];
  /** The last run was given up part way, as a repeat of earlier ones. */
  readonly gaveUp?: boolean;
}
