/**
 * The workloads that are one change simpler than a given one, as a fast-check arbitrary shrinks.
 *
 * @module
 */
import { Arbitrary, Stream, Value } from "fast-check";
import { M_DATA } from "../../runtime/model/constants.ts";
import type { OpenStep, Shape, Workload, WorkloadStep } from "./workload.ts";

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
  yield* without(shape, "shared", "blocks", "band", "mark", "solid");
}

function* simplerOpens(step: OpenStep): Generator<OpenStep> {
  for (let at = step.push.length - 1; at >= 0; at--) {
    yield { ...step, push: step.push.toSpliced(at, 1) };
  }
  yield* without(step, "mode", "tight", "direct", "nonblock", "minor");
}

function* simplerSteps(step: WorkloadStep): Generator<WorkloadStep> {
  if (step.do === "open") yield* simplerOpens(step);
  if ("count" in step) yield* fewer(step.count).map((count) => ({ ...step, count }));
  if ("message" in step) {
    for (const message of simplerShapes(step.message)) yield { ...step, message };
  }
  if (step.do === "exhaust") {
    for (const minors of shorter(step.minors)) {
      yield { ...step, minors };
    }
  }
  if (step.do === "ioctl") yield* without(step, "interrupted", "transparent", "data");
}

/** Every simpler workload, the boldest cuts first. */
export function* simplerWorkloads(workload: Workload): Generator<Workload> {
  const { inherited, processes } = workload;
  const withSteps = (index: number, steps: WorkloadStep[]): Workload => ({
    inherited,
    processes: processes.with(index, { ...processes[index], steps }),
  });
  for (let index = processes.length - 1; index >= 0 && processes.length > 1; index--) {
    yield { inherited, processes: processes.toSpliced(index, 1) };
  }
  if (inherited) yield { processes };
  if (inherited && processes.length === 1) {
    yield { processes: withSteps(0, [inherited, ...processes[0].steps]).processes };
  }
  for (const [index, { steps }] of processes.entries()) {
    for (const rest of shorter(steps)) {
      if (inherited || rest[0]?.do === "open") yield withSteps(index, rest);
    }
  }
  if (inherited) {
    for (const open of simplerOpens(inherited)) {
      yield { inherited: open, processes };
    }
  }
  for (const [index, { steps }] of processes.entries()) {
    for (const [at, step] of steps.entries()) {
      for (const simpler of simplerSteps(step)) yield withSteps(index, steps.with(at, simpler));
    }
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
