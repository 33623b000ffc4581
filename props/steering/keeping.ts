/**
 * What follows from a script's run: its entry in the corpus, and the candidates that it suggests.
 *
 * @module
 */
import type { CTest } from "../../runtime/c/wasm/image.ts";
import { soloWorkload } from "../check/workload.ts";
import { type Candidate, type Corpus, type Entry, type Fact, hashOf } from "./corpus.ts";
import { cutsOf } from "./cuts.ts";
import { extremesOf } from "./extremes.ts";
import { type Evidence, hintsOf, isLookup, type Program } from "./hints.ts";
import type { Mutator } from "./mutation.ts";
import { leftOpen, type Steps } from "./scripts.ts";
import { shortagesOf } from "./shortages.ts";
import { stressesOf } from "./stresses.ts";
import { unblockings } from "./unblocking.ts";

/** What is known so far. */
export interface Knowledge {
  readonly program: Program;
  readonly corpus: Corpus;
  readonly mutator: Mutator;
}

/** The fields that a run has written at a line where no entry does. */
function newWrites({ observations }: Evidence, { entries }: Corpus): Entry["writes"] {
  const known = new Set(entries.flatMap(({ writes }) => writes.map(String)));
  return [...observations.writes]
    .flatMap(([field, lines]) => [...lines].map((line): [string, number] => [field, line]))
    .filter((write) => !known.has(String(write)));
}

/** The facts of a script that is kept. The corpus must take each before the next is asked for. */
export function* factsOfKept(
  steps: Steps,
  features: number[],
  evidence: Evidence,
  { program, corpus, mutator }: Knowledge,
): Generator<Fact> {
  const { candidates, needs, values } = hintsOf(steps, evidence, program, corpus);
  const { changesState, retakesLock } = evidence.observations;
  const entry = {
    steps,
    features,
    needs,
    writes: newWrites(evidence, corpus),
    fields: [...evidence.observations.writes.keys()],
    changesState,
    retakesLock,
  };
  yield { entry };
  if (evidence.observations.defers) yield { racy: soloWorkload(steps) };
  const name = hashOf(JSON.stringify(steps));
  const named = (kind: string, scripts: Steps[], more: Partial<Candidate> = {}): Candidate[] =>
    scripts.map((steps, attempt) => ({ steps, aim: `${kind} ${name}`, attempt, ...more }));
  const mayGuess = program.vocabulary.own.guess !== false;
  if (mayGuess && values.length > 0) yield { values };
  yield* [
    ...named(
      "stress",
      stressesOf(steps, evidence.answeredAfter >= leftOpen(steps).length, program.vocabulary),
    ),
    ...unblockings(entry, corpus),
    ...named("transplant", mutator.transplants(steps), { isJoin: true }),
    ...named("cut", cutsOf(steps, program.vocabulary), { canWait: true }),
    ...named("pair", mutator.pairings(entry), { canWait: true }),
    ...shortagesOf(steps, evidence, corpus),
    ...mayGuess ? [...extremesOf(steps, evidence, program.vocabulary), ...candidates] : [],
  ].map((candidate) => ({ candidate }));
}

/**
 * The hints of a script that has reached nothing new, but may be close to it: for what it looks up, and
 * for its target, or with none for any block that is still to be reached.
 */
export function factsOfJoin(
  steps: Steps,
  target: number | undefined,
  evidence: Evidence,
  { program, corpus }: Knowledge,
): Fact[] {
  if (program.vocabulary.own.guess === false) return [];
  const { blocks } = program.code;
  const matters = (test: CTest): boolean =>
    isLookup(test) ||
    blocks[test.block].successors.some((block) =>
      target === undefined ? !corpus.owned.has(block) : block === target
    );
  return hintsOf(steps, evidence, program, corpus, matters).candidates
    .map((each) => ({ candidate: { ...each, isMinimal: false, canWait: false } }));
}
