/**
 * Joining scripts by the module's state. If a test of `unit->bound` stands in one script's way, then
 * each script that writes that field at a line of its own is tried before it.
 *
 * @module
 */
import type { Candidate, Corpus, Entry, Need } from "./corpus.ts";
import { apartFrom, continuing, leftOpen, MOST_STEPS, type Steps } from "./scripts.ts";
import { streamsOf } from "../workload/workload.ts";

/** A target gets this many tries, and one more for each block behind it. */
const FEWEST_TRIES = 5;
const LARGE_STRETCH = 3;
const [REWRITES_AT_ONCE, MOST_REWRITES] = [12, 36];

/** The ways to put a writer before the step that needs it: on that step's stream, and on others. */
export function joinings(writer: Steps, blocked: Steps, { step }: Need): Steps[] {
  const first = leftOpen(writer);
  const stream = blocked[step].stream ?? 0;
  const own = blocked.filter((each) => (each.stream ?? 0) === stream);
  const streams = streamsOf(first).reverse();
  return [
    ...streams.length === 1
      ? [blocked.toSpliced(step, 0, ...continuing(stream, first))]
      : streams.map((each) => [...first, ...continuing(each, own)]),
    [...first, ...apartFrom(first, blocked)],
  ].filter((steps) => steps.length > 0 && steps.length <= MOST_STEPS);
}

/** An entry as far as each step that writes a field; or only those that are the first to at their line. */
function prefixesOf({ steps, writes }: Entry, field: string, firstsOnly: boolean): Steps[] {
  const ends = writes.filter((each) => each.field === field && (each.isFirst || !firstsOnly));
  return [...new Set(ends.map(({ step }) => step))].map((step) => steps.slice(0, step + 1));
}

/**
 * The first to write a field may leave the wrong value in it. So these are the scripts that end by
 * writing it, one for each different step that does.
 */
export function writersOf(field: string, entries: readonly Entry[]): Steps[] {
  const scripts = entries.flatMap((each) => prefixesOf(each, field, false)).sort((a, b) =>
    a.length - b.length
  );
  const byStep = Map.groupBy(scripts, (steps) => JSON.stringify({ ...steps.at(-1), stream: 0 }));
  return [...byStep.values()].map(([shortest]) => shortest);
}

/** Some joinings as tries of an aim, as far as it has any left of `most`. */
function tries(
  aim: string,
  scripts: Steps[],
  { target }: Need,
  most: number,
  { attempts }: Corpus,
): Candidate[] {
  const earlier = attempts.get(aim) ?? 0;
  return scripts.slice(0, Math.max(0, most - earlier))
    .map((steps, number) => ({ steps, aim, attempt: earlier + number, target, isJoin: true }));
}

/** For each need of a newly kept entry that has a large stretch behind it, the other ways to write the field. */
export function rewritings({ steps, needs }: Entry, corpus: Corpus): Candidate[] {
  return needs.filter(({ size }) => size >= LARGE_STRETCH).flatMap((need) => {
    const scripts = writersOf(need.field, corpus.entries)
      .flatMap((writer) => joinings(writer, steps, need)).slice(0, REWRITES_AT_ONCE);
    return tries(`rewrite ${need.target} ${need.field}`, scripts, need, MOST_REWRITES, corpus);
  }).map((each) => ({ ...each, canWait: true }));
}

/** The joinings of a newly kept entry with the others: as the one that is blocked, and as the writer. */
export function unblockings(entry: Entry, corpus: Corpus): Candidate[] {
  const { entries, owned, attempts } = corpus;
  const others = entries.filter((each) => each !== entry).reverse();
  // Of the scripts that one test has blocked, the latest has got furthest.
  const blocked = new Map(
    entries.flatMap((each) =>
      each.needs.map((need) => [`${need.target} ${need.field}`, { each, need }])
    ),
  );
  return [...blocked.values()].filter(({ need }) => !owned.has(need.target)).flatMap(
    ({ each, need }) => {
      const aim = `unblock ${need.target} ${need.field}`;
      const isNew = each === entry && !attempts.has(aim);
      const scripts = (isNew ? others : each === entry ? [] : [entry])
        .flatMap((writer) => prefixesOf(writer, need.field, true))
        .flatMap((writer) => joinings(writer, each.steps, need));
      return tries(aim, scripts, need, FEWEST_TRIES + need.size, corpus);
    },
  );
}
