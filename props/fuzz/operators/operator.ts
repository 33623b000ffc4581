/**
 * An operator: one way of making workloads.
 *
 * @module
 */
import type { Code } from "../../coverage/flow_graph.ts";
import type { Vocabulary } from "../../workload/subjects.ts";
import type { Corpus, Entry, Fact, Purpose, Trial } from "../corpus/corpus.ts";
import type { Evidence, Result } from "../feedback/feedback.ts";
import type { Dice } from "../steps/dice.ts";
import type { Generator } from "../steps/generator.ts";
import type { Steps } from "../steps/scripts.ts";

/** What is known of the code under test before any of it has run. */
export interface Program {
  readonly vocabulary: Vocabulary;
  readonly code: Code;
  /** One for each module and driver. */
  readonly generators: readonly Generator[];
  /** The numbers that its TypeScript compares with. */
  readonly constants: readonly number[];
  /** The scripts that an earlier search kept. */
  readonly saved: readonly Steps[];
}

/** What an operator works with. */
export interface Context extends Program {
  readonly corpus: Corpus;
  readonly dice: Dice;
  /** The number of the block's first schedule. */
  readonly before: number;
  /** The entries from this index on are those to build on. Earlier ones only lend their steps. */
  readonly firstEntry: number;
}

/** Some trials, and what they are for. */
export interface Proposal extends Purpose {
  /** By default, just to run these trials. */
  aim?: string;
  trials: Trial[];
  /** How many tries the aim gets in all. By default it gets those of its first proposal. */
  most?: number;
}

/** What an operator comes up with. The corpus takes each before the next is asked for. */
export type Ideas = Iterable<Proposal | Fact>;

/** A trial that is made on the spot. It counts as a try at its aim, if it has one. */
export interface Drawn extends Purpose {
  trial: Trial;
  aim?: string | number;
}

/** An operator has whichever of the three methods it needs. */
export interface Operator {
  readonly name: string;
  /** Its claim on the budget, beside another with the same yield. */
  readonly share: number;
  /** It looks for faults in known code, so once no proposal waits it is credited with this many times the least yield. */
  readonly credit?: number;
  /** What a newly kept entry suggests. */
  propose?(entry: Entry, evidence: Evidence, context: Context): Ideas;
  /** What any run suggests that was not kept. */
  review?(result: Result, run: Drawn, context: Context): Ideas;
  /** Something to run when none of its proposals waits, if it has anything. */
  draw?(context: Context): Drawn | undefined;
}

/** The share of an operator whose trials go before all others. */
export const FIRST = 1e6;

/** The engine gives it the scripts that have been seen to reach new code, and have yet to be kept. */
export const triage: Operator = { name: "triage", share: 3 };

/** A kept script, if there is one. The later ones have got further, and have been built on less. */
export function anyEntry({ dice, corpus: { entries }, firstEntry }: Context): Entry | undefined {
  const count = entries.length - firstEntry;
  return entries[firstEntry + (dice.oneIn(3) ? dice.below(count) : dice.high(count))];
}
