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
import { type Fact, SAVED } from "./corpus.ts";
import { flattened, MOST_STEPS } from "./scripts.ts";

/** What a machine is told before it runs part of a block. */
export interface Briefing {
  /** At the start of a search: the numbers that the TypeScript under test compares with. */
  constants?: readonly number[];
  /** The facts that it has not had yet. */
  facts: Fact[];
  turn: { before: number; lanes: number; lane: number };
}

/** What a machine has learnt and covered in part of a block. */
export interface Progress {
  facts: Fact[];
  /** The blocks of C that ran. */
  blocks: number[];
  coverage: Coverage;
}

/** With no budget given, a search runs at least this many schedules after the last that reached new code. */
const PATIENCE = 2000;
/** A fault in a window needs luck as well, so each workload that defers work adds this many, up to a limit. */
const [PATIENCE_FOR_A_WINDOW, MOST_WINDOWS] = [200, 15];
/** It never runs more than this many. */
const MOST_BY_DEFAULT = 20_000;
const MOST_LANES = 64;

/** How many earlier blocks a block does not wait for. Early on each has much to teach the next. */
function lagOf(block: number): number {
  return Math.min(MOST_LANES - 1, Math.floor((block + 4) / 6));
}

/** What a search starts from. */
export interface Beginning {
  /** Its first schedule. */
  from: number;
  /** It has no budget, and ends once it has stopped reaching new code. */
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
  readonly #constants: readonly number[];
  readonly #saved: Fact[];
  readonly #blocks: { facts: Fact[]; isOver: boolean }[] = [];
  /** How many blocks, from the first, are over; and how many of them it took to reach all that they did. */
  #over = 0;
  #growing = 0;
  #windows = 0;
  readonly #seen = new Set<number>();
  /** How many blocks each machine has been told of. */
  readonly #told = new WeakMap<object, number>();

  constructor({ from, isOpenEnded, constants = [], saved = [] }: Beginning) {
    this.#isOpenEnded = isOpenEnded === true;
    this.#origin = from - from % BLOCK;
    this.#constants = constants;
    this.#saved = saved.map((workload, attempt) => ({
      candidate: { steps: flattened(workload), aim: SAVED, attempt, changed: MOST_STEPS },
    }));
  }

  #blockOf(schedule: number): number {
    return Math.floor((schedule - this.#origin) / BLOCK);
  }

  /** Where the search ends, if it has no budget and reaches no more code. */
  get end(): number {
    if (!this.#isOpenEnded) return Infinity;
    const growing = this.#growing * BLOCK;
    const patience = PATIENCE + PATIENCE_FOR_A_WINDOW * Math.min(this.#windows, MOST_WINDOWS);
    return this.#origin + Math.min(MOST_BY_DEFAULT, growing + Math.max(patience, growing));
  }

  /** Whether a schedule is sure to be needed, and all that it depends on has been learnt. */
  isReady(schedule: number): boolean {
    const block = this.#blockOf(schedule);
    return schedule < this.end && block - lagOf(block) <= this.#over;
  }

  /** What a machine must be told before it runs a schedule that is ready. */
  briefing(machine: object, schedule: number): Briefing {
    const block = this.#blockOf(schedule);
    const [lanes, told] = [lagOf(block) + 1, this.#told.get(machine)];
    const facts = this.#blocks.slice(told, block - lagOf(block)).flatMap(({ facts }) => facts);
    this.#told.set(machine, block - lagOf(block));
    const turn = { before: block * BLOCK, lanes, lane: block % lanes };
    if (told !== undefined) return { facts, turn };
    return { constants: this.#constants, facts: [...this.#saved, ...facts], turn };
  }

  /** Enters the facts of schedules `from` up to `to`, which are in one block. */
  enter(from: number, to: number, facts: readonly Fact[]): void {
    const block = this.#blocks[this.#blockOf(from)] ??= { facts: [], isOver: false };
    block.facts = block.facts.concat(facts);
    block.isOver = to > from && to % BLOCK === 0;
    while (this.#blocks[this.#over]?.isOver) {
      const { size } = this.#seen;
      for (const fact of this.#blocks[this.#over++].facts) {
        if ("seen" in fact) fact.seen.forEach((feature) => this.#seen.add(feature));
        if ("racy" in fact) this.#windows++;
      }
      if (this.#seen.size > size) this.#growing = this.#over;
    }
  }
}

/** The workloads that some facts keep. */
export function keptBy(facts: readonly Fact[]): Workload[] {
  return facts.flatMap((fact) => "entry" in fact ? [soloWorkload(fact.entry.steps)] : []);
}
