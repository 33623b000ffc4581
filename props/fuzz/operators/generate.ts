/**
 * Workloads made from nothing, under drawn schedules.
 *
 * @module
 */
import { soloWorkload } from "../../workload/workload.ts";
import { anyEntry, type Context, type Drawn, FIRST, type Operator } from "./operator.ts";
import { opening } from "../steps/protocols.ts";

/** How often a script is repeated, to use up what a close keeps. It fills a table of 64 or 256. */
const [FEW_REPEATS, MANY_REPEATS] = [70, 260];
/** From this schedule on, each module and driver is opened and closed that often, once. */
const FIRST_REPETITION = 200;
const FIRST_SAMPLES = 16;

function repetition(context: Context): Drawn | undefined {
  const { corpus, dice, before, vocabulary: { subjects } } = context;
  const subject = before < FIRST_REPETITION ? undefined : subjects[corpus.tries("repeat")];
  const steps = subject
    ? opening(subject)
    : dice.oneIn(150) && anyEntry(context)?.steps.slice(0, 4);
  if (!steps) return undefined;
  const workload = soloWorkload(steps, subject ? MANY_REPEATS : FEW_REPEATS);
  return { trial: { workload, schedule: "sequential" }, aim: subject && "repeat" };
}

function anyWorkload({ dice, generators, corpus }: Context): Drawn {
  return { trial: { workload: dice.of(generators).workload(dice, corpus), schedule: "drawn" } };
}

/** Most faults need little learning, so a search starts with a few of these. */
export const sample: Operator = {
  name: "sample",
  share: FIRST / 10,
  draw: (context: Context): Drawn | undefined =>
    context.corpus.tries("sample") < FIRST_SAMPLES
      ? { ...anyWorkload(context), aim: "sample" }
      : undefined,
};

/** It always has something to run. */
export const generate: Operator = {
  name: "generate",
  share: 1,
  draw: (context: Context): Drawn =>
    (context.corpus.entries.length > 0 && repetition(context)) || anyWorkload(context),
};
