/**
 * What the corpus keeps of a script's run.
 *
 * @module
 */
import { blocksBehind, type Code } from "../../coverage/flow_graph.ts";
import type { Corpus, Entry, Need, Write } from "./corpus.ts";
import type { Evidence } from "../feedback/feedback.ts";
import type { Steps } from "../steps/scripts.ts";

/** Blocks are counted only up to this many. */
const LARGE_STRETCH = 24;
/** A stretch of this many is worth trying fields that were not themselves tested. */
const WORTH_A_GUESS = 3;

/** The fields that may stand in the way of each block: the one that was tested, or those that a helper read. */
function needsOf({ observations, features }: Evidence, code: Code, corpus: Corpus): Need[] {
  const isUnreached = (block: number): boolean => !features.has(block) && !corpus.owned.has(block);
  const needs = new Map<number, Need[]>();
  // The last steps are those that have got furthest.
  for (
    const { test, step, field, fields } of observations.comparisons.toSorted((a, b) =>
      b.step - a.step
    )
  ) {
    const { successors, externals, calls } = code.blocks[code.tests[test].block];
    const isKernels = externals !== undefined && externals.length > 0 && calls.length === 0;
    for (const target of successors.length > 1 ? successors : []) {
      if (!isUnreached(target) || needs.get(target)?.length) continue;
      const size = blocksBehind(code, target, isUnreached, LARGE_STRETCH).size;
      const guesses = isKernels || size < WORTH_A_GUESS ? [] : fields;
      const suspects = field === undefined ? guesses : [field];
      needs.set(target, suspects.map((field) => ({ target, size, field, step })));
    }
  }
  return [...needs.values()].flat();
}

function writesOf({ observations }: Evidence, { entries }: Corpus): Write[] {
  const firsts = entries.flatMap(({ writes }) => writes.filter(({ isFirst }) => isFirst));
  const known = new Set(firsts.map(({ field, line }) => `${field} ${line}`));
  return [...observations.writes].flatMap(([field, lines]) =>
    [...lines].map(([line, step]) => ({
      field,
      line,
      step,
      isFirst: line === 0 || !known.has(`${field} ${line}`),
    }))
  );
}

/** The entry of a script. */
export function entryOf(steps: Steps, evidence: Evidence, code: Code, corpus: Corpus): Entry {
  const { owned } = corpus;
  return {
    steps,
    features: [...evidence.features.keys().filter((each) => !owned.has(each))],
    touches: evidence.touches.filter(({ id }) => !owned.has(id)),
    windows: evidence.windows.filter(({ id }) => !owned.has(id)),
    needs: needsOf(evidence, code, corpus),
    writes: writesOf(evidence, corpus),
    changesState: evidence.observations.changesState,
    isHolding: evidence.holds.some((each) => !owned.has(each)),
  };
}

/** Whether an entry's steps from an index on leave the module's state alone, so that many like them can share a run. */
export function isIdleFrom({ writes, changesState }: Entry, at: number): boolean {
  return !changesState || writes.every(({ step }) => step < at);
}
