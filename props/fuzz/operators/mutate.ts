/**
 * Random changes to a kept script, and the ways of going on from one that other operators share.
 *
 * @module
 */
import { streamsOf, type WorkloadStep } from "../../workload/workload.ts";
import { anyEntry, type Context, type Drawn, type Operator } from "./operator.ts";
import type { Generator } from "../steps/generator.ts";
import { SESSIONS, write } from "../steps/protocols.ts";
import {
  apartFrom,
  continuing,
  hasIndication,
  lastStream,
  leftOpen,
  MOST_STEPS,
  POP_ALL,
  renumbered,
  type Steps,
  withDevices,
} from "../steps/scripts.ts";
import { FLOODS } from "../steps/shapes.ts";
import { FLOOD_COUNT, flooded, overtaken } from "../steps/hindrances.ts";
import { tweak } from "./tweaks.ts";

const FLOOD_COUNTS = [4, FLOOD_COUNT, FLOOD_COUNT, 30];

/** One of the streams of some steps, most often the last that they use. */
function streamIn({ dice }: Context, steps: Steps): number {
  return dice.oneIn(2) ? lastStream(steps) : dice.of(streamsOf(steps)) ?? 0;
}

/** The generator for what a stream has been opened on. */
export function generatorOf(
  { dice, generators }: Context,
  steps: Steps,
  stream: number,
): Generator {
  const open = steps.findLast((step) => step.do === "open" && (step.stream ?? 0) === stream);
  const fitting = generators.filter(({ subject: { name, isDriver } }) =>
    open?.do === "open" && (isDriver ? open.driver === name : open.push.includes(name))
  );
  return dice.of(fitting.length > 0 ? fitting : generators);
}

/** A few steps that could follow some others: made up, or taken from the corpus or a protocol. */
export function sequel(
  context: Context,
  steps: Steps,
  stream: number = streamIn(context, steps),
): Steps {
  const { dice, corpus, vocabulary } = context;
  const { ioctls, messages, entries } = corpus;
  const some = (pool: readonly WorkloadStep[]): Steps =>
    Array.from({ length: 1 + dice.below(3) }, () => dice.of(pool));
  const session = dice.of(SESSIONS);
  const made = dice.weighted<() => Steps>(
    [8, () => generatorOf(context, steps, stream).steps(dice, corpus, 1 + dice.below(3))],
    [ioctls.length > 0 ? 3 : 0, () => some(ioctls)],
    [messages.length > 0 ? 4 : 0, () => some(messages)],
    [4, () => continuing(0, dice.of(entries).steps)],
    [
      vocabulary.own.onlyMine ? 0 : 1,
      () => session.slice(0, 1 + dice.high(session.length)).map(write),
    ],
  )();
  return renumbered(made, () => stream);
}

/** A way to be done with one of the streams of some steps. */
export function ending(context: Context, steps: Steps): Steps {
  const stream = streamIn(context, steps);
  return renumbered(generatorOf(context, steps, stream).ending(context.dice), () => stream);
}

/** A close, pop or unlink of one of the streams of some steps. */
export function teardown(
  context: Context,
  steps: Steps,
  stream: number = streamIn(context, steps),
): Steps {
  const { isDriver } = generatorOf(context, steps, stream).subject;
  const isLinked = steps.some((step) => step.do === "link" && (step.stream ?? 0) === stream);
  const way = context.dice.weighted<Steps>(
    [2, [{ do: "close" }]],
    [isDriver ? 0 : 3, POP_ALL],
    [isLinked ? 4 : 0, [{ do: "unlink" }]],
  );
  return renumbered(way, () => stream);
}

/** A script with a provider that can send its indications, if it has none and binds none. */
export function provided({ dice, corpus: { providers } }: Context, steps: Steps): Steps {
  const hasOwn = steps.some((step) =>
    ("ready" in step && step.ready) || (step.do === "write" && step.message.control !== undefined)
  );
  if (hasOwn || providers.length === 0 || !hasIndication(steps)) return steps;
  return withDevices(steps, { provider: dice.of(providers), ready: true });
}

function inserted(context: Context, steps: Steps): Steps {
  const at = context.dice.oneIn(2) ? leftOpen(steps).length : 1 + context.dice.below(steps.length);
  return steps.toSpliced(at, 0, ...sequel(context, steps.slice(0, at)));
}

function tweaked(context: Context, steps: Steps): Steps {
  const at = context.dice.high(steps.length);
  return steps.map((step, index) => index === at ? tweak(context, step) : step);
}

/** A script before or after another, which is on its own streams or on one of the first's. */
function joined(context: Context, steps: Steps): Steps {
  const { dice, corpus: { entries } } = context;
  const [first, second] = dice.some([steps, dice.of(entries).steps], 2);
  const open = leftOpen(first);
  const isApart = streamsOf(second).length > 1 || dice.oneIn(2);
  return [
    ...open,
    ...isApart ? apartFrom(open, second) : continuing(streamIn(context, open), second),
  ];
}

/** Floods a stalled driver, or a stream head that nobody reads, with one kind of message. */
function flood(context: Context, steps: Steps): Steps {
  const { dice, vocabulary } = context;
  const open = leftOpen(steps);
  const own = open.findLast((step) => "message" in step);
  const other = vocabulary.own.onlyMine
    ? own
    : { ...dice.of(FLOODS), stream: streamIn(context, open) };
  const step = dice.oneIn(2) ? own ?? other : other;
  if (step === undefined) return steps;
  const mode = step.do === "write" && !dice.oneIn(4) ? "stall" : "loop";
  const meanwhile = dice.oneIn(2) ? sequel(context, open) : [];
  return flooded(open, { ...step, count: dice.of(FLOOD_COUNTS) }, mode, meanwhile);
}

/** Has the driver answer late, and something else happen while an ioctl waits for that. */
function overtake(context: Context, steps: Steps): Steps {
  const at = steps.findLastIndex((step) => step.do === "ioctl");
  if (at < 0) return withDevices(steps, { late: true });
  const meanwhile = context.dice.oneIn(3) ? teardown : sequel;
  return overtaken(steps, at, meanwhile(context, steps, steps[at].stream ?? 0));
}

/** Some steps with one change of any kind. */
export function mutated(context: Context, steps: Steps): Steps {
  const { dice } = context;
  const at = 1 + dice.below(steps.length - 1);
  const changed = dice.weighted<typeof tweaked>(
    [24, tweaked],
    [18, inserted],
    [8, joined],
    [5, flood],
    [4, overtake],
    [3, () => steps.toSpliced(at, 0, ...steps.slice(at, at + 1 + dice.below(2)))],
    [2, () => steps.toSpliced(at, 1)],
    [1, () => steps.toSpliced(dice.below(2), 0, { do: "setuid" })],
    [3, () => [{ do: "litter", word: dice.of([0, 0, 1, 2]) }, ...steps]],
  )(context, steps);
  return changed.length > 0 ? changed : steps;
}

/** Makes one to three changes. */
export const mutate: Operator = {
  name: "mutate",
  share: 1.5,
  draw(context: Context): Drawn | undefined {
    const { dice } = context;
    const kept = anyEntry(context)?.steps;
    if (kept === undefined) return undefined;
    let steps = kept;
    for (let left = dice.of([1, 1, 2, 3]); left > 0; left--) steps = mutated(context, steps);
    if (dice.oneIn(4)) steps = [...steps, ...ending(context, steps)];
    return { trial: provided(context, steps.slice(0, MOST_STEPS)) };
  },
};
