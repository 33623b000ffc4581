/**
 * Workloads made from nothing, under drawn schedules.
 *
 * @module
 */
import { M_PROTO } from "../../../runtime/model/constants.ts";
import { soloWorkload } from "../../workload/workload.ts";
import type { Trial } from "../corpus/corpus.ts";
import { FLOOD_COUNT, flooded } from "./environment.ts";
import { anyEntry, type Context, type Drawn, FIRST, type Operator } from "./operator.ts";
import { opening } from "../steps/protocols.ts";
import type { Steps } from "../steps/scripts.ts";
import { FLOODS } from "../steps/shapes.ts";

/** How often a script is repeated, to use up what a close keeps. It fills a table of 64 or 256. */
const [FEW_REPEATS, MANY_REPEATS] = [70, 260];
/** From this schedule on, each module and driver is opened and closed that often, once. */
const FIRST_REPETITION = 200;
const FIRST_SAMPLES = 16;
const PROTOCOL_FLOODS = (["write", "receive"] as const)
  .map((way) => FLOODS.find((step) => step.do === way && step.message.type === M_PROTO)!);

function repeated(steps: Steps, times: number): Trial {
  return { workload: soloWorkload(steps, times), schedule: "sequential" };
}

function anyWorkload({ dice, generators, corpus }: Context): Drawn {
  return { trial: { workload: dice.of(generators).workload(dice, corpus), schedule: "drawn" } };
}

/** A type that the code has no test for is in no kept script, so a flood of each follows once nothing waits. */
function nextFlood({ corpus, vocabulary: { subjects, own } }: Context): Drawn | undefined {
  const at = corpus.tries("flood");
  const subject = subjects[Math.floor(at / PROTOCOL_FLOODS.length)];
  if (subject === undefined || own.onlyMine) return undefined;
  const flood = { ...PROTOCOL_FLOODS[at % PROTOCOL_FLOODS.length], count: FLOOD_COUNT };
  const device = subject.isMultiplexor ? {} : undefined;
  return { trial: flooded(opening(subject, device), flood, "stall"), aim: "flood" };
}

/** Most faults need little learning, so a search starts with a few of these. Repetitions and floods come later. */
export const sample: Operator = {
  name: "sample",
  share: FIRST / 10,
  draw(context: Context): Drawn | undefined {
    const { corpus, before, vocabulary: { subjects } } = context;
    if (corpus.tries("sample") < FIRST_SAMPLES) return { ...anyWorkload(context), aim: "sample" };
    const subject = before < FIRST_REPETITION ? undefined : subjects[corpus.tries("repeat")];
    if (subject) return { trial: repeated(opening(subject), MANY_REPEATS), aim: "repeat" };
    return before >= FIRST_REPETITION && corpus.candidates.size === 0
      ? nextFlood(context)
      : undefined;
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
