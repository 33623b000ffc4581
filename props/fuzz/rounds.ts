/**
 * Sharing what is learnt among the machines of a search. Each block of schedules starts from the facts
 * of a fixed number of earlier blocks, taken in order. So a seed gives the same workloads however many
 * machines there are, and however fast each is.
 *
 * @module
 */
import type { Coverage } from "../workload/coverage.ts";
import { soloWorkload, type Workload } from "../workload/workload.ts";
import { BLOCK } from "../schedules/sampler.ts";
import type { Fact } from "./corpus/corpus.ts";
import type { Program } from "./operators/operator.ts";
import { flattened } from "./steps/scripts.ts";

/** What a search starts from. */
export type Start = Pick<Program, "constants" | "saved">;

/** What a machine is told before it runs part of a block. */
export interface Briefing {
  /** Only at the start of a search. */
  start?: Start;
  /** The facts that it has not had yet. */
  facts: Fact[];
  turn: { before: number; lanes: number; lane: number };
}

/** For each operator, and each stage of the engine: its runs, their time, and the features that they were first to reach. */
export type Counters = Record<string, { runs: number; seconds: number; features: number }>;

/** What a machine has learnt and covered in part of a block. */
export interface Progress {
  facts: Fact[];
  /** The blocks of C that ran. */
  blocks: number[];
  coverage: Coverage;
  counters: Counters;
}

/**
 * With no budget given, a search goes on after it last grew for the first number of schedules, for up to
 * the second while it still has aims to try, or for half as long again.
 */
const [LEAST_PATIENCE, MOST_PATIENCE] = [400, 800];
/** It never runs more than this many. */
const MOST_BY_DEFAULT = 20_000;
const MOST_LANES = 64;

/** Up to this block each has so much to teach the next that no two run at once. */
const FIRST_IN_PARALLEL = 10;

/** How a search begins. */
export interface Beginning {
  /** Its first schedule. */
  from: number;
  /** It has no budget, and ends once it has stopped growing: no new code runs, and no new pair of uses meets. */
  isOpenEnded?: boolean;
  constants?: readonly number[];
  /** The workloads that an earlier search kept. */
  saved?: readonly Workload[];
}

/** The facts of one search, by block. */
export class Rounds {
  /** The first schedule of the first block. */
  readonly #origin: number;
  readonly #isOpenEnded: boolean;
  readonly #start: Start;
  readonly #blocks: { facts: Fact[]; isOver: boolean }[] = [];
  /** For each count of blocks from the first that are over: how many of them it took to reach all that they did. */
  readonly #growing = [0];
  /** How many blocks it took to come to the last that tried some aim. */
  #aiming = 0;
  readonly #seen = new Set<number>();
  /** How many blocks each machine has been told of. */
  readonly #told = new WeakMap<object, number>();

  constructor({ from, isOpenEnded, constants = [], saved = [] }: Beginning) {
    this.#isOpenEnded = isOpenEnded === true;
    this.#origin = from - from % BLOCK;
    this.#start = { constants, saved: saved.map(flattened) };
  }

  #blockOf(schedule: number): number {
    return Math.floor((schedule - this.#origin) / BLOCK);
  }

  /** Where the search ends, if it has no budget and grows no more. */
  get end(): number {
    if (!this.#isOpenEnded) return Infinity;
    const growing = this.#growing.at(-1)!;
    const wanted = Math.min(this.#aiming + 1 - growing, MOST_PATIENCE / BLOCK);
    const blocks = growing + Math.max(LEAST_PATIENCE / BLOCK, wanted, growing >> 1);
    return this.#origin + Math.min(MOST_BY_DEFAULT, blocks * BLOCK);
  }

  /**
   * How many blocks a block starts from, or -1 if they are not all over. The longer nothing has grown,
   * the more of the latest it does without, and so the more can run at once.
   */
  #basisOf(block: number): number {
    const least = block < FIRST_IN_PARALLEL ? 0 : 1;
    for (let over = Math.max(0, block - MOST_LANES + 1); over < this.#growing.length; over++) {
      if (block - over <= Math.max(least, (over - this.#growing[over]) / 3)) return over;
    }
    return -1;
  }

  /** Whether a schedule is sure to be needed, and all that it depends on has been learnt. */
  isReady(schedule: number): boolean {
    return schedule < this.end && this.#basisOf(this.#blockOf(schedule)) >= 0;
  }

  /** What a machine must be told before it runs a schedule that is ready. */
  briefing(machine: object, schedule: number): Briefing {
    const block = this.#blockOf(schedule);
    const [basis, told] = [this.#basisOf(block), this.#told.get(machine)];
    const facts = this.#blocks.slice(told, basis).flatMap(({ facts }) => facts);
    this.#told.set(machine, basis);
    const lanes = block - basis + 1;
    const turn = { before: block * BLOCK, lanes, lane: block % lanes };
    return { start: told === undefined ? this.#start : undefined, facts, turn };
  }

  /** Enters the facts of schedules `from` up to `to`, which are in one block. */
  enter(from: number, to: number, facts: readonly Fact[]): void {
    const block = this.#blocks[this.#blockOf(from)] ??= { facts: [], isOver: false };
    block.facts = block.facts.concat(facts);
    block.isOver = to > from && to % BLOCK === 0;
    for (let over; this.#blocks[(over = this.#growing.length) - 1]?.isOver;) {
      const { size } = this.#seen;
      for (const fact of this.#blocks[over - 1].facts) {
        const found = "seen" in fact ? fact.seen : "met" in fact ? fact.met : [];
        for (const each of found) this.#seen.add(each);
        if ("tried" in fact) this.#aiming = over;
      }
      this.#growing.push(this.#seen.size > size ? over : this.#growing.at(-1)!);
    }
  }
}

/** The workloads that some facts keep. */
export function keptBy(facts: readonly Fact[]): Workload[] {
  return facts.flatMap((fact) => "entry" in fact ? [soloWorkload(fact.entry.steps)] : []);
}

/** Whether a fact is about the code, and so of use to another search, rather than about one search's course. */
export function isLasting(fact: Fact): boolean {
  return ["seen", "entry", "values", "affordable", "released"].some((kind) => kind in fact);
}
