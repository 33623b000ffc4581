/**
 * Workloads made from nothing, under drawn schedules.
 *
 * @module
 */
import { soloWorkload } from "../../workload/workload.ts";
import type { Trial } from "../corpus/corpus.ts";
import { anyEntry, type Context, type Drawn, FIRST, type Operator } from "./operator.ts";
import { opening } from "../steps/protocols.ts";
import type { Steps } from "../steps/scripts.ts";

/** How often a script is repeated, to use up what a close keeps. It fills a table of 64 or 256. */
const [FEW_REPEATS, MANY_REPEATS] = [70, 260];
/** From this schedule on, each module and driver is opened and closed that often, once. */
const FIRST_REPETITION = 200;
const FIRST_SAMPLES = 16;

function repeated(steps: Steps, times: number): Trial {
  return { workload: soloWorkload(steps, times), schedule: "sequential" };
}

function anyWorkload({ dice, generators, corpus }: Context): Drawn {
  return { trial: { workload: dice.of(generators).workload(dice, corpus), schedule: "drawn" } };
}

/** Most faults need little learning, so a search starts with a few of these. Repetitions come later. */
export const sample: Operator = {
  name: "sample",
  share: FIRST / 10,
  draw(context: Context): Drawn | undefined {
    const { corpus, before, vocabulary: { subjects } } = context;
    if (corpus.tries("sample") < FIRST_SAMPLES) return { ...anyWorkload(context), aim: "sample" };
    const subject = before < FIRST_REPETITION ? undefined : subjects[corpus.tries("repeat")];
    return subject && { trial: repeated(opening(subject), MANY_REPEATS), aim: "repeat" };
  },
};

/** It always has something to run. */
export const generate: Operator = {
  name: "generate",
  share: 1,
  draw(context: Context): Drawn {
    const steps = context.dice.oneIn(150) && anyEntry(context)?.steps.slice(0, 4);
    return steps ? { trial: repeated(steps, FEW_REPEATS) } : anyWorkload(context);
  },
};
