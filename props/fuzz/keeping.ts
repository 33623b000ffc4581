/**
 * What follows from a script's run: its entry in the corpus, and the candidates that it suggests.
 *
 * @module
 */
import type { CTest } from "../../runtime/c/wasm/image.ts";
import { soloWorkload } from "../workload/workload.ts";
import { advancesOf } from "./advances.ts";
import type { Visitor } from "./comparisons.ts";
import { type Candidate, type Corpus, type Fact, hashOf, idOf, type Write } from "./corpus.ts";
import { cutsOf } from "./cuts.ts";
import { extremesOf } from "./extremes.ts";
import { type Evidence, hintsOf, isLookup, type Program } from "./hints.ts";
import type { Pairer } from "./pairings.ts";
import type { Steps } from "./scripts.ts";
import { shortagesOf } from "./shortages.ts";
import { stressesOf } from "./stresses.ts";
import { rewritings, unblockings } from "./unblocking.ts";

/** What is known so far. */
export interface Knowledge {
  readonly program: Program;
  readonly corpus: Corpus;
  readonly pairer: Pairer;
}

function writesOf({ observations }: Evidence, { entries }: Corpus): Write[] {
  const firsts = entries.flatMap(({ writes }) => writes.filter(({ isFirst }) => isFirst));
  const known = new Set(firsts.map(({ field, line }) => `${field} ${line}`));
  return [...observations.writes].flatMap(([field, lines]) =>
    [...lines].map(([line, step]) => ({
      field,
      line,
      step,
      isFirst: !known.has(`${field} ${line}`),
    }))
  );
}

/** The facts of a script that is kept. The corpus must take each before the next is asked for. */
export function* factsOfKept(
  steps: Steps,
  features: number[],
  evidence: Evidence,
  { program, corpus, pairer }: Knowledge,
): Generator<Fact> {
  const { candidates, needs, values, commands } = hintsOf(steps, evidence, program, corpus);
  const { changesState, retakesLock, frees, comparisons } = evidence.observations;
  const entry = {
    steps,
    features,
    needs,
    writes: writesOf(evidence, corpus),
    changesState,
    retakesLock,
    removals: steps.filter((step, at) =>
      frees.has(at) && ("message" in step || step.do === "ioctl")
    ),
  };
  yield { entry };
  if (evidence.observations.defers) yield { racy: soloWorkload(steps) };
  const name = hashOf(JSON.stringify(steps));
  const named = (kind: string, scripts: Steps[], more: Partial<Candidate> = {}): Candidate[] =>
    scripts.map((steps, attempt) => ({ steps, aim: `${kind} ${name}`, attempt, ...more }));
  const mayGuess = program.vocabulary.own.guess !== false;
  if (mayGuess && values.length > 0) yield { values };
  if (mayGuess && commands.length > 0) yield { commands };
  const seals = comparisons.filter(({ test, left, right, fresh }) =>
    left === right && left !== 0 && fresh > 0 && isLookup(program.code.tests[test])
  ).map(({ test }) => test);
  const guesses = [...extremesOf(steps, evidence, program.vocabulary), ...candidates]
    .map((each) => seals.length > 0 ? { ...each, seals: [...new Set(seals)] } : each);
  yield* [
    ...named(
      "stress",
      stressesOf(steps, evidence.answeredAfter - 1, program.vocabulary),
    ),
    ...unblockings(entry, corpus),
    ...rewritings(entry, corpus),
    ...named("transplant", pairer.transplants(steps), { isJoin: true }),
    ...named("cut", cutsOf(steps, program.vocabulary), { canWait: true }),
    ...named("pair", pairer.pairings(entry), { canWait: true }),
    ...named("succeed", pairer.successions(entry), { canWait: true }),
    ...named("interrupt", pairer.interruptions(steps), { canWait: true }),
    ...shortagesOf(steps, evidence, corpus),
    ...mayGuess ? advancesOf(entry, evidence, program.vocabulary, corpus) : [],
    ...mayGuess ? guesses : [],
  ].map((candidate) => ({ candidate }));
}

/** The first of a candidate's seals that its run came to, and never found whole. */
export function brokenSeal(
  { seals }: Partial<Candidate>,
  forEachComparison: (visit: Visitor) => void,
): number | undefined {
  if (seals === undefined) return undefined;
  const isWhole = new Map<number, boolean>();
  forEachComparison((test, left, right) => {
    if (seals.includes(test)) isWhole.set(test, isWhole.get(test) || left === right);
  });
  return seals.find((test) => isWhole.get(test) === false);
}

/** The candidate again, with the field that a broken seal tests set to what the code worked out. */
export function factsOfMending(
  candidate: Candidate,
  seal: number,
  evidence: Evidence,
  { program, corpus }: Knowledge,
): Fact[] {
  const matters = (test: CTest): boolean => test === program.code.tests[seal];
  const seals = candidate.seals!.filter((each) => each !== seal);
  return hintsOf(candidate.steps, evidence, program, corpus, matters).candidates.slice(0, 2)
    .map(({ steps }, attempt) => ({
      candidate: { ...candidate, steps, seals, aim: `mend ${idOf(candidate)}`, attempt },
    }));
}

/**
 * The new ways in which a run has come to tests that have a side still to be reached, each with its
 * test. The first script to come to a test may have no say in its operand, where a later one has.
 */
export function newApproaches(
  steps: Steps,
  forEachComparison: (visit: Visitor) => void,
  { program: { code: { blocks, tests } }, corpus }: Knowledge,
): Map<number, CTest> {
  const kinds = steps.map((step) => ["ioctl", "write", "receive"].indexOf(step.do) + 1);
  const approaches = new Map<number, CTest>();
  forEachComparison((id, left, _right, step) => {
    const approach = id << 3 | kinds[step] << 1 | (left === 0 ? 0 : 1);
    if (corpus.approaches.has(approach) || tests[id].isPointer) return;
    const { successors } = blocks[tests[id].block];
    if (successors.some((block) => !corpus.owned.has(block))) approaches.set(approach, tests[id]);
  });
  return approaches;
}

/**
 * The hints of a script that has reached nothing new, but may be close to it: for some tests, and if it
 * is a join, for its target and for what it looks up.
 */
export function factsOfNearMiss(
  { steps, target, isJoin }: Pick<Candidate, "steps" | "target" | "isJoin">,
  tests: ReadonlySet<CTest>,
  evidence: Evidence,
  { program, corpus }: Knowledge,
): Fact[] {
  if (program.vocabulary.own.guess === false) return [];
  const { blocks } = program.code;
  const matters = (test: CTest): boolean =>
    tests.has(test) ||
    (isJoin === true && (isLookup(test) || blocks[test.block].successors.includes(target!)));
  return hintsOf(steps, evidence, program, corpus, matters).candidates
    .filter((each) => isJoin || each.target !== undefined)
    .map((each) => ({ candidate: { ...each, changed: undefined, canWait: false } }));
}
