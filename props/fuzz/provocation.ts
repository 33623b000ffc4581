/**
 * Planning the trial of a module that holds messages or an ioctl: what to send it, and whether its
 * holding on through all that would prove a fault.
 *
 * @module
 */
import * as c from "../../runtime/model/constants.ts";
import { Effect, hasEffect } from "../../runtime/model/effects.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import type { Vocabulary } from "../workload/subjects.ts";
import {
  formatWorkload,
  type ProvokeStep,
  streamsOf,
  UPPER_MODULE,
  type Workload,
  type WorkloadStep,
} from "../workload/workload.ts";
import type { Corpus } from "./corpus.ts";
import { blocksBehind } from "./flow_graph.ts";
import type { Code } from "./hints.ts";
import type { Steps } from "./scripts.ts";
import { ioctl, TRAFFIC, write } from "./seeds.ts";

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
  return step.do === "ioctl" || step.do === "interrupt" || step.do === "link";
}

/** Each input that has reached code of its own, each command that has not yet, and the plain ones. */
export function provocations({ entries, commands, ioctls }: Corpus, { own }: Vocabulary): Steps {
  const untried = commands.filter((each) => !ioctls.some(({ command }) => command === each));
  const plain = own.onlyMine ? [] : [
    ...[c.M_START, c.M_STARTI].map((type) => write({ type })),
    ...TRAFFIC.toReversed().map((step) => ({ ...step, count: FLOOD_COUNT })),
  ];
  const top: WorkloadStep = { do: "push", module: UPPER_MODULE };
  const all = [...entries.flatMap(({ steps }) => steps), ...untried.map(ioctl), ...plain]
    .filter(mightRelease).map((step) => ({ ...step, stream: undefined }));
  // Data goes last, since it may fill the way for the rest.
  const isData = (step: WorkloadStep): number =>
    +("message" in step && step.message.type === c.M_DATA);
  return [top, ...new Map(all.map((step) => [JSON.stringify(step), step])).values()]
    .sort((a, b) => isData(a) - isData(b));
}

/**
 * Whether a hold that outlasts the provocations is a fault: no run has shown an input releasing the
 * like, and no code that could lead to that has yet to run. Of TypeScript that cannot be known.
 */
export function isThorough({ held, sites }: Finding, code: Code, corpus: Corpus): boolean {
  const { blocks } = code;
  if (corpus.released.has(held!.name) || blocks.length === 0) return false;
  if (sites.some(({ file }) => /\.[cm]?[jt]s$/.test(file))) return false;
  const effects = held!.needsNoWakeup ? Effect.Wakes | Effect.Sends : Effect.Wakes;
  const acts = (block: number): boolean =>
    blocks[block].externals?.some((name) => hasEffect(name, effects) || SERVING.includes(name)) ===
      true;
  // The input that reaches these is not yet among the provocations.
  const unstudied = new Set(
    corpus.candidates.values().flatMap(({ origin }) => origin?.features ?? []),
  );
  const isRun = (block: number): boolean =>
    corpus.owned.has(block) || (corpus.seen.has(block) && !unstudied.has(block));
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
