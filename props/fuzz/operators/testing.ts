/**
 * Made-up evidence, for the tests of operators.
 *
 * @module
 */
import type { Subject } from "../../workload/subjects.ts";
import { Corpus, type Entry, type Trial } from "../corpus/corpus.ts";
import type { Observations } from "../feedback/comparisons.ts";
import type { Evidence } from "../feedback/feedback.ts";
import type { Context, Ideas, Operator } from "./operator.ts";
import { Dice } from "../steps/dice.ts";
import { Generator } from "../steps/generator.ts";
import type { Steps } from "../steps/scripts.ts";

const SIZES = { hasHandler: false, canUnload: true, minpsz: 2, maxpsz: 100, hiwat: 512 };
const SUBJECTS: Subject[] = [
  { name: "m", isDriver: false, isMultiplexor: false, ...SIZES },
  { name: "mux", isDriver: true, isMultiplexor: true, ...SIZES },
];

/** The context of a module `m` and a multiplexor `mux`, with nothing learnt. */
export function contextWith(more: Partial<Context> = {}): Context {
  const vocabulary = { subjects: SUBJECTS, own: {} };
  return {
    vocabulary,
    code: { blocks: [], tests: [] },
    generators: SUBJECTS.map((subject) => new Generator(subject, vocabulary)),
    constants: [],
    saved: [],
    corpus: new Corpus(),
    dice: new Dice(1),
    before: 0,
    firstEntry: 0,
    ...more,
  };
}

/** The entry of some steps. */
export function entryWith(steps: Steps, more: Partial<Entry> = {}): Entry {
  const nothing = { features: [], touches: [], windows: [], needs: [], writes: [] };
  return { steps, ...nothing, changesState: false, isHolding: false, ...more };
}

/** The trials among some ideas. */
export function trialsIn(ideas: Ideas): Trial[] {
  return [...ideas].flatMap((idea) => "trials" in idea ? idea.trials : []);
}

/** What an operator proposes for an entry whose run showed some things. */
export function proposed(
  operator: Operator,
  entry: Entry,
  seen: Partial<Observations> & Partial<Pick<Evidence, "chances" | "readsClock">> = {},
  context: Context = contextWith(),
): Trial[] {
  return trialsIn(operator.propose!(entry, {
    observations: {
      answers: [],
      comparisons: [],
      strings: [],
      writes: new Map(),
      changesState: false,
      reads: [],
      ...seen,
    },
    features: new Map([[0, 0]]),
    serials: entry.steps.map(() => 0),
    chances: seen.chances ?? [],
    answeredAfter: 0,
    readsClock: seen.readsClock ?? false,
    holds: [],
    touches: [],
    windows: [],
  }, context));
}
