/**
 * Putting a newly kept script together with the requests of others.
 *
 * @module
 */
import { streamsOf, type WorkloadStep } from "../workload/workload.ts";
import type { Entry } from "./corpus.ts";
import type { Generator } from "./generation.ts";
import type { Mutator } from "./mutation.ts";
import {
  apartFrom,
  continuing,
  lastStream,
  leftOpen,
  MOST_STEPS,
  requestOf,
  type Steps,
} from "./scripts.ts";
import { opening, TRAFFIC } from "./seeds.ts";
import type { Materials } from "./tweaks.ts";

const LEAST_FLOOD = 4;
const MOST_INTERRUPTIONS = 5;
const MOST_SUCCESSIONS = 8;

function isRequest(step: WorkloadStep | undefined): step is WorkloadStep {
  return step?.do === "ioctl" || (step?.do === "write" && step.message.control !== undefined);
}

/** An entry as far as each message or ioctl that is the first to write some field at some line. */
function movesOf({ steps, writes, changesState }: Entry): Steps[] {
  const ends = new Set(
    writes.filter(({ isFirst }) => isFirst && changesState).map(({ step }) => step),
  );
  return steps.flatMap((step, at) =>
    ends.has(at) && ("message" in step || step.do === "ioctl") ? [steps.slice(0, at + 1)] : []
  );
}

/** One script, and then the last step of another on its stream. */
function then(first: Steps, second: Steps): Steps {
  return [...first, ...continuing(lastStream(first), second.slice(-1))];
}

/** Makes those scripts. */
export class Pairer {
  readonly #materials: Materials;
  readonly #generators: readonly Generator[];
  readonly #mutator: Mutator;

  constructor(materials: Materials, generators: readonly Generator[], mutator: Mutator) {
    this.#materials = materials;
    this.#generators = generators;
    this.#mutator = mutator;
  }

  /** Code that is a driver and a module too may serve a request on either, or need both to be open. */
  transplants(steps: Steps): Steps[] {
    const last = leftOpen(steps).at(-1);
    if (!isRequest(last) || streamsOf(steps).length > 1) return [];
    const own = this.#mutator.generatorOf(steps, last.stream ?? 0);
    return this.#materials.dice.some(this.#generators.filter((each) => each !== own), 2)
      .flatMap(({ subject }) => {
        const open = opening(subject);
        return [[...open, ...continuing(0, [last])], [...open, ...apartFrom(open, steps)]];
      });
  }

  /**
   * Pairs a newly kept script with others: its last step after scripts that change the module's state,
   * and, if it changes that state itself, other requests after it.
   */
  pairings({ steps, changesState }: Entry): Steps[] {
    const { dice, corpus: { entries, ioctls, messages }, vocabulary } = this.#materials;
    const after = (first: Steps, step: WorkloadStep): Steps =>
      [...leftOpen(first), ...continuing(lastStream(leftOpen(first)), [step])].slice(0, MOST_STEPS);
    const last = leftOpen(steps).at(-1);
    const writers = isRequest(last)
      ? dice.some(entries.filter((each) => each.changesState), 4)
      : [];
    const { isDriver, isMultiplexor } =
      this.#mutator.generatorOf(steps, lastStream(leftOpen(steps))).subject;
    const data = TRAFFIC.filter((step) =>
      !vocabulary.own.onlyMine && (step.do === "write" || !isDriver || isMultiplexor)
    );
    const requests = changesState ? [...dice.some([...ioctls, ...messages], 6), ...data] : [];
    return [
      ...writers.map((writer) => after(writer.steps, last!)),
      ...requests.map((request) => this.#mutator.provided(after(steps, request))),
    ];
  }

  /**
   * Each change of state that a newly kept script is the first to make, before and after those that
   * others are. One may undo or reuse what the other left, and reach no new code in doing so.
   */
  successions(entry: Entry): Steps[] {
    const { dice, corpus: { entries } } = this.#materials;
    const others = entries.filter((each) => each !== entry).flatMap(movesOf);
    return movesOf(entry).slice(-2).flatMap((own) => [
      then(own, own),
      ...dice.some(others, MOST_SUCCESSIONS).flatMap((each) => [then(own, each), then(each, own)]),
    ]).filter((steps) => steps.length <= MOST_STEPS);
  }

  /** If a script floods a stream: each request or close while that is blocked, after which all must drain. */
  interruptions(steps: Steps): Steps[] {
    const { dice, corpus: { ioctls, messages } } = this.#materials;
    const flood = steps.findLastIndex((step) => "message" in step && step.count >= LEAST_FLOOD);
    const blocked = steps.slice(0, flood + 1);
    const streams = flood < 0 ? [] : streamsOf(blocked);
    // The last of each kind has got furthest.
    const requests = new Map(
      [...ioctls, ...messages].filter(isRequest).map((each) => [requestOf(each), each]),
    );
    const closes: Steps = streams.length > 1 ? [{ do: "close" }] : [];
    const drains = streams.map((stream): WorkloadStep => ({ do: "drain", stream }));
    return streams.slice(-2).flatMap((stream) =>
      [...closes, ...dice.some([...requests.values()], MOST_INTERRUPTIONS)]
        .map((step) => [...blocked, ...continuing(stream, [step]), ...drains])
    );
  }
}
