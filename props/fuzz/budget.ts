/**
 * Sharing one block's runs among the operators. Each gets time in proportion to its share and to what
 * it has lately found for its cost. None is starved, since a fault need reach no new code.
 *
 * @module
 */
import { type Candidate, type Corpus, type Yield } from "./corpus/corpus.ts";
import type { Operator } from "./operators/operator.ts";
import type { Dice } from "./steps/dice.ts";

/** One source of trials: an operator's proposals, those of them that can wait, or its draws. */
export interface Arm {
  readonly name: string;
  readonly operator: Operator;
  /** Missing if it draws. */
  readonly queue?: Candidate[];
  readonly canWait?: boolean;
  /** In this block. */
  readonly spent: Yield;
}

/** A run of this many events costs 1, and so does setting one up and taking it down. */
const EVENTS_FOR_A_UNIT = 400;
/** What is taken for granted of an arm before it has run. */
const PRIOR: Yield = { runs: 3, cost: 6, finds: 0.5 };
/** The finds for a unit of cost that any arm is credited with. */
const FLOOR = 0.01;
/** The share of the proposals that can wait; and that of draws, while there is any that cannot. */
const [WAITING_SHARE, DRAWN_SHARE] = [0.5, 0.2];

/** The arms of one block. */
export class Budget {
  readonly #arms: Arm[];
  readonly #corpus: Corpus;

  constructor(operators: readonly Operator[], corpus: Corpus) {
    this.#corpus = corpus;
    this.#arms = operators.flatMap((operator) =>
      [
        { name: operator.name, queue: [] },
        { name: `${operator.name} later`, queue: [], canWait: true },
        ...operator.draw ? [{ name: `${operator.name} drawn` }] : [],
      ].map((arm) => ({ ...arm, operator, spent: { runs: 0, cost: 0, finds: 0 } }))
    );
  }

  /**
   * Queues a candidate, unless its operator is switched off. The last goes first. That is the newest of
   * those that can wait, which has got furthest; of the others, the oldest of the earliest attempts.
   */
  add(candidate: Candidate): void {
    const { queue = [], canWait } =
      this.#arms.find(({ operator, canWait = false }) =>
        operator.name === candidate.operator && canWait === (candidate.canWait === true)
      ) ?? {};
    let [low, high] = [canWait ? queue.length : 0, queue.length];
    while (low < high) {
      const middle = low + high >> 1;
      if (queue[middle].attempt > candidate.attempt) low = middle + 1;
      else high = middle;
    }
    queue.splice(low, 0, candidate);
  }

  /** The odds of an arm's having the next run. `next` is the most urgent arm that has a proposal. */
  #weightOf({ name, operator, queue, canWait, spent }: Arm, next: Arm | undefined): number {
    const earlier = this.#corpus.yields.get(name);
    const sum = (of: keyof Yield): number => PRIOR[of] + spent[of] + (earlier?.[of] ?? 0);
    const givesWay = queue === undefined && next !== undefined && !next.canWait;
    const share = operator.share * (canWait ? WAITING_SHARE : givesWay ? DRAWN_SHARE : 1);
    const floor = FLOOR * (next ? 1 : operator.credit ?? 1);
    return share * (floor + sum("finds") / sum("cost")) * sum("runs") / sum("cost");
  }

  /** The arms that may have something to run, in an order that is drawn by their weights. */
  *lots(dice: Dice): Generator<Arm> {
    const arms = this.#arms.filter(({ queue }) => queue?.length !== 0);
    const next = arms.find((arm) => arm.queue && !arm.canWait) ?? arms.find((arm) => arm.queue);
    const weights = new Map(arms.map((arm) => [arm, this.#weightOf(arm, next)]));
    while (weights.size > 0) {
      let lot = dice.fraction() * weights.values().reduce((sum, weight) => sum + weight);
      const [arm] = weights.entries().find(([, weight]) => (lot -= weight) <= 0) ?? [...weights][0];
      weights.delete(arm);
      yield arm;
    }
  }

  /** Counts a run. */
  charge({ spent }: Arm, events: number, isFind: boolean): void {
    spent.runs++;
    spent.cost += 1 + events / EVENTS_FOR_A_UNIT;
    spent.finds += +isFind;
  }

  /** How each arm that has run did. */
  yields(): [string, Yield][] {
    return this.#arms.filter(({ spent }) => spent.runs > 0).map(({ name, spent }) => [name, spent]);
  }
}
