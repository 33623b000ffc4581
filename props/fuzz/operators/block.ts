/**
 * Flow control. A test that has never found a queue full, or holding anything, is tried again with the
 * way blocked. And what waits behind a blockage gets an ioctl for company.
 *
 * @module
 */
import { streamsOf, type WorkloadStep } from "../../workload/workload.ts";
import type { Entry } from "../corpus/corpus.ts";
import type { Evidence } from "../feedback/feedback.ts";
import { UNKNOWN_COMMAND } from "../steps/parts.ts";
import { isBlocked, type Steps } from "../steps/scripts.ts";
import { FILLS, flooded } from "../steps/hindrances.ts";
import type { Context, Ideas, Operator } from "./operator.ts";

const MOST_TRIES = 8;

/** A script in which one of its streams fills, in either direction, just before a step. */
function blockedAt(steps: Steps, at: number): Steps[] {
  const [before, rest] = [steps.slice(0, at), steps.slice(at)];
  return streamsOf(before).slice(-2).flatMap((stream) =>
    Object.values(FILLS).map((fill) => flooded(before, { ...fill, stream }, "stall", rest))
  );
}

/** Blocks the way of a newly kept script. */
export const block: Operator = {
  name: "block",
  share: 2,
  *propose({ steps }: Entry, { observations }: Evidence, context: Context): Ideas {
    const { code: { blocks, tests }, corpus: { owned }, vocabulary: { own } } = context;
    if (own.onlyMine) return;
    const lasts = new Map(observations.comparisons.map((each) => [each.test, each]));
    for (const { test, step, isOfQueue } of lasts.values()) {
      const { externals, successors } = blocks[tests[test].block];
      const target = successors.find((each) => !owned.has(each));
      const isOfFlow = isOfQueue || externals?.some((name) => /^(b?canput|getq)/.test(name));
      if (target === undefined || !isOfFlow) continue;
      yield { aim: `block ${target}`, trials: blockedAt(steps, step), most: MOST_TRIES, target };
    }
    const at = steps.findLastIndex((step) => step.do === "write");
    if (at < 0 || !isBlocked(steps) || steps.some((step) => "interrupted" in step)) return;
    const { stream } = steps[at];
    const left: WorkloadStep = { do: "ioctl", command: UNKNOWN_COMMAND, interrupted: true, stream };
    yield { trials: [steps.toSpliced(at + 1, 0, left)], lean: steps.length + 1 };
  },
};
