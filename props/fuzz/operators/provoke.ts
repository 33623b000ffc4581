/**
 * Planning the trial of a module that holds messages or an ioctl: what to send it, and whether its
 * holding on through all that would prove a fault.
 *
 * @module
 */
import * as c from "../../../runtime/model/constants.ts";
import { Effect, hasEffect } from "../../../runtime/model/effects.ts";
import type { Finding } from "../../../runtime/model/finding.ts";
import type { Vocabulary } from "../../workload/subjects.ts";
import {
  formatWorkload,
  type ProvokeStep,
  streamsOf,
  UPPER_MODULE,
  type Workload,
  type WorkloadStep,
} from "../../workload/workload.ts";
import { blocksBehind, type Code } from "../../coverage/flow_graph.ts";
import type { Corpus } from "../corpus/corpus.ts";
import type { Result } from "../feedback/feedback.ts";
import { type Context, type Drawn, FIRST, type Ideas, type Operator } from "./operator.ts";
import { ioctl, TRAFFIC, write } from "../steps/protocols.ts";
import type { Steps } from "../steps/scripts.ts";

/** By this schedule, enough has been learnt to warn of a hold that none of it ends. */
const FIRST_WARNING = 300;
/** If this many thorough trials of a doubt have come to nothing, a last one can only warn. */
const MOST_THOROUGH = 4;
/** The utilities that take messages from a queue, or may have it enabled. */
const SERVING = ["putq", "getq", "rmvq", "mi_bufcall"];
/** These would discard what is held, or give the module a reason to hold it. */
const HINDRANCES = [c.M_FLUSH, c.M_ERROR, c.M_HANGUP, c.M_STOP, c.M_STOPI];
/** A module may wait until it has enough to merge. */
const FLOOD_COUNT = 64;
/** A machine has room for a workload of twice this many characters. */
const LONGEST_TEXT = 250_000;

function mightRelease(step: WorkloadStep): boolean {
  if ("message" in step) return !HINDRANCES.includes(step.message.type);
  return ["ioctl", "interrupt", "call", "link"].includes(step.do);
}

/** Each input that has reached code of its own, each command that has not yet, and the plain ones. */
function provocations({ entries, commands, ioctls }: Corpus, { own }: Vocabulary): Steps {
  const untried = commands.filter((each) => !ioctls.some(({ command }) => command === each));
  const plain = own.onlyMine ? [] : [
    ...[c.M_START, c.M_STARTI].map((type) => write({ type })),
    ...TRAFFIC.toReversed().map((step) => ({ ...step, count: FLOOD_COUNT })),
  ];
  const top: WorkloadStep = { do: "push", module: UPPER_MODULE };
  // Data goes last, and is all that comes in floods, since that may fill the way for the rest.
  const isData = (step: WorkloadStep): number =>
    +("message" in step && step.message.type === c.M_DATA);
  const all = [...entries.flatMap(({ steps }) => steps), ...untried.map(ioctl), ...plain]
    .filter(mightRelease).map((step) => ({
      ...step,
      ..."count" in step && !isData(step) && { count: 1 },
      stream: undefined,
    }));
  return [top, ...new Map(all.map((step) => [JSON.stringify(step), step])).values()]
    .sort((a, b) => isData(a) - isData(b));
}

/**
 * Whether a hold that outlasts the provocations is a fault: no run has shown an input releasing the
 * like, and no code that could lead to that has yet to run. Of TypeScript that cannot be known.
 */
function isThorough({ held, sites }: Finding, code: Code, corpus: Corpus): boolean {
  const { blocks } = code;
  if (corpus.released.has(held!.name) || blocks.length === 0) return false;
  if (sites.some(({ file }) => /\.[cm]?[jt]s$/.test(file))) return false;
  const effects = held!.needsNoWakeup ? Effect.Wakes | Effect.Sends : Effect.Wakes;
  const acts = (block: number): boolean =>
    blocks[block].externals?.some((name) => hasEffect(name, effects) || SERVING.includes(name)) ===
      true;
  // The input that reaches a block which waits for triage is not yet among the provocations.
  const isStudied = !corpus.candidates.values().some(({ operator }) => operator === "triage");
  const isRun = (block: number): boolean =>
    corpus.owned.has(block) || (isStudied && corpus.seen.has(block));
  return !blocks.keys().some((block) =>
    !isRun(block) && blocks[block].lines.length > 0 &&
    blocksBehind(code, block, () => true).values().some(acts)
  );
}

/** A workload in which each process provokes each stream before it lets any part of that go. */
export function provoked(workload: Workload, inputs: Steps, thorough: boolean): Workload {
  const { setup, processes } = workload;
  const provoke: ProvokeStep = { do: "provoke", steps: inputs, thorough };
  const ends = ({ do: what }: WorkloadStep): boolean => ["close", "pop", "unlink"].includes(what);
  const made = {
    setup,
    processes: processes.map(({ name, steps }) => ({
      name,
      steps: [
        ...steps.flatMap((step): Steps =>
          ends(step) ? [{ ...provoke, stream: step.stream }, step] : [step]
        ),
        ...streamsOf(steps).map((stream) => ({ ...provoke, stream })),
      ],
    })),
  };
  if (formatWorkload(made).length <= LONGEST_TEXT || inputs.length === 0) return made;
  return provoked(workload, inputs.slice(0, inputs.length >> 1), false);
}

/** Repeats the first run of each block to raise a doubt, and provokes the module before it lets the stream go. */
export const provoke: Operator = {
  name: "provoke",
  share: FIRST,
  *review({ doubts, workload, choices }: Result, { trial }: Drawn, context: Context): Ideas {
    const { corpus, code, vocabulary, before } = context;
    const isRetry = "schedule" in trial && Object.hasOwn(Object(trial.schedule), "choices");
    for (const doubt of isRetry || workload.processes[0].repeat ? [] : doubts) {
      const name = `doubt ${doubt.held!.name} ${doubt.particular}`;
      const thorough = corpus.tries(`${name} true`) < MOST_THOROUGH &&
        isThorough(doubt, code, corpus);
      const aim = `${name} ${thorough} ${before}`;
      if (corpus.tries(aim) > 0) continue;
      const full = `${name} ${thorough}`;
      const isDue = thorough || (before >= FIRST_WARNING && corpus.tries(full) === 0);
      if (isDue) yield { tried: [full] };
      const steps = isDue ? provocations(corpus, vocabulary) : [];
      const schedule = { choices: choices() };
      yield { aim, trials: [{ workload: provoked(workload, steps, thorough), schedule }] };
    }
  },
};
