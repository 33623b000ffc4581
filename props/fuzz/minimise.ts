/**
 * Making workloads simpler: a script that is to be kept, and a workload that has failed.
 *
 * @module
 */
import { Arbitrary, Stream, Value } from "fast-check";
import { M_DATA } from "../../runtime/model/constants.ts";
import type { Vocabulary } from "../workload/subjects.ts";
import {
  type Device,
  type OpenStep,
  type Shape,
  soloWorkload,
  stepsOf,
  streamsOf,
  UPPER_MODULE,
  withStep,
  type Workload,
  type WorkloadStep,
} from "../workload/workload.ts";
import { resized } from "./steps/bytes.ts";
import { partsOf, thinned, volumeOf } from "./steps/parts.ts";
import { flattened, renumbered, type Steps } from "./steps/scripts.ts";

/** A script that sends no more bytes than this is small enough. */
const SMALL_VOLUME = 256;
const ROOMY_CONTROL = 20;
const DEVICE_SETTINGS: (keyof Device)[] = [
  "mode",
  "tight",
  "direct",
  "late",
  "failing",
  "reply",
  "ready",
  "provider",
];

function without<T extends object>(value: T, ...keys: (keyof T)[]): T[] {
  return keys.filter((key) => value[key] !== undefined)
    .map((key) => ({ ...value, [key]: undefined }));
}

/** A list less a run of its items: the longest runs first, and of those the last. */
function* shorter<T>(items: readonly T[]): Generator<T[]> {
  for (let size = Math.ceil(items.length / 2); size >= 1; size = size > 3 ? size >> 1 : size - 1) {
    if (size === 2 && items.length < 6) continue;
    for (let end = items.length; end >= size; end -= size) yield items.toSpliced(end - size, size);
  }
}

function fewer(count: number): number[] {
  return [...new Set([1, 2, count >> 1, count - 1])].filter((each) => each > 0 && each < count);
}

function* simplerShapes(shape: Shape): Generator<Shape> {
  const { type, data } = shape;
  if (type !== M_DATA && typeof data === "number") yield { type: M_DATA, data };
  yield* without(shape, "shared", "blocks", "splitAt", "band", "mark", "solid");
}

function* simplerOpens(step: OpenStep): Generator<OpenStep> {
  for (let at = step.push.length - 1; at >= 0; at--) {
    yield { ...step, push: step.push.toSpliced(at, 1) };
  }
  yield* without(step, ...DEVICE_SETTINGS, "nonblock", "minor", "minorAge");
}

function* simplerSteps(step: WorkloadStep): Generator<WorkloadStep> {
  const answers = Object.entries(step.answers ?? {});
  yield* without(step, "answers");
  for (const fewer of answers.length > 1 ? shorter(answers) : []) {
    yield { ...step, answers: Object.fromEntries(fewer) };
  }
  if (step.do === "open") yield* simplerOpens(step);
  if (step.do === "link") yield* without(step, ...DEVICE_SETTINGS, "driver", "push");
  if ("count" in step) yield* fewer(step.count).map((count) => ({ ...step, count }));
  if ("message" in step) {
    for (const message of simplerShapes(step.message)) yield { ...step, message };
    yield* without(step, "borrow", "indication", "batched");
  }
  if (step.do === "exhaust") {
    for (const minors of shorter(step.minors)) {
      yield { ...step, minors };
    }
  }
  if (step.do === "ioctl") {
    yield* without(step, "interrupted", "twin", "ilp32", "borrow", "transparent", "data");
  }
}

/** A script without the steps on one of its streams, and with the numbers closed up. */
function withoutStream(steps: Steps, stream: number): Steps {
  const rest = steps.filter((step) => (step.stream ?? 0) !== stream);
  return renumbered(rest, (each) => each > stream ? each - 1 : each);
}

/** An open or a link with the usual neighbours, which leave the most ways to go on. */
function plainly(step: WorkloadStep, { subjects }: Vocabulary): WorkloadStep {
  if (step.do !== "open" && step.do !== "link") return step;
  const own = step.push?.filter((each) => subjects.some(({ name }) => name === each)) ?? [];
  const usual = { mode: undefined, tight: undefined, direct: undefined, late: undefined };
  return step.do === "link"
    ? { ...step, ...usual }
    : { ...step, ...usual, nonblock: undefined, push: [...own, UPPER_MODULE] };
}

/**
 * Offers ever leaner versions of a script, and is told of each whether it will do. It drops whole
 * streams, then steps from the last to the first, odd neighbours, repeats, and data. Last it offers more room in short
 * requests, where there may be fields to learn. The first `lean` steps were a lean script by themselves.
 */
export function* leanerScripts(
  steps: Steps,
  vocabulary: Vocabulary,
  lean: number,
): Generator<Steps, void, boolean> {
  function* offer(leaner: Steps): Generator<Steps, boolean, boolean> {
    const willDo = yield leaner;
    if (willDo) steps = leaner;
    return willDo;
  }
  if (steps.length <= lean) return;
  // Most often the last step is all that matters of those that were added.
  const first = Math.max(1, lean);
  if (steps.length > first + 1) yield* offer(steps.toSpliced(first, steps.length - first - 1));
  for (const stream of streamsOf(steps).sort().reverse()) {
    if (streamsOf(steps).length > 1) yield* offer(withoutStream(steps, stream));
  }
  for (const size of steps.length > 8 ? [3, 1] : [1]) {
    for (let at = steps.length - size; at >= 0; at -= size) {
      if (at > 0 || (steps.length > size && steps[0].do !== "open")) {
        yield* offer(steps.toSpliced(at, size));
      }
    }
  }
  const plain = steps.map((step) => plainly(step, vocabulary));
  if (JSON.stringify(plain) !== JSON.stringify(steps)) yield* offer(plain);
  const once = steps.map((step) =>
    "count" in step && step.count > 1 ? { ...step, count: 1 } : step
  );
  // A second copy may meet the state that the first has left, and can be varied only as a step of its own.
  const twice = once.flatMap((step, at) => step === steps[at] ? [step] : [step, step]);
  if (twice.length > once.length && !(yield* offer(once))) yield* offer(twice);
  if (volumeOf(soloWorkload(steps)) > SMALL_VOLUME) {
    yield* offer(thinned(soloWorkload(steps), SMALL_VOLUME / 2).processes[0].steps);
  }
  const roomy = steps.map((step) =>
    partsOf(step, vocabulary).find(({ bytes, isControl, isTrusted }) =>
      isControl && !isTrusted && bytes.length < ROOMY_CONTROL
    )
  ).map((part, at) => part?.with(resized(part.bytes, ROOMY_CONTROL)) ?? steps[at]);
  if (roomy.some((step, at) => step !== steps[at])) yield* offer(roomy);
}

/** Every simpler workload, the boldest cuts first. */
export function* simplerWorkloads(workload: Workload): Generator<Workload> {
  const { setup, processes } = workload;
  for (let index = processes.length - 1; index >= 0 && processes.length > 1; index--) {
    yield { setup, processes: processes.toSpliced(index, 1) };
  }
  if (setup) yield { processes };
  if (setup || processes.length > 1) yield soloWorkload(flattened(workload));
  for (const [index, script] of processes.entries()) {
    for (const steps of shorter(script.steps)) {
      const isOfUse = setup || steps.some((step) => step.do === "open" || step.do === "unload");
      if (isOfUse) yield { setup, processes: processes.with(index, { ...script, steps }) };
    }
  }
  for (const steps of shorter(setup ?? [])) if (steps.length > 0) yield { setup: steps, processes };
  for (const [index, step] of stepsOf(workload).entries()) {
    for (const simpler of simplerSteps(step)) yield withStep(workload, index, simpler);
  }
}

/** The arbitrary that starts from one workload. A value's context is where to go on shrinking it. */
export class Simplifier extends Arbitrary<Workload> {
  readonly #start: Workload;

  constructor(start: Workload) {
    super();
    this.#start = start;
  }

  generate(): Value<Workload> {
    return new Value(this.#start, 0);
  }

  canShrinkWithoutContext(_value: unknown): _value is Workload {
    return false;
  }

  shrink(workload: Workload, context: unknown): Stream<Value<Workload>> {
    // The changes that have just failed are the least likely to work, so they come round last.
    const all = [...simplerWorkloads(workload)].map((each, index) => new Value(each, index));
    const from = context as number;
    return new Stream([...all.slice(from), ...all.slice(0, from)].values());
  }
}
