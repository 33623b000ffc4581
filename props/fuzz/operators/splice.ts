/**
 * Joining a newly kept script with others, by the module's state. If a test of `unit->bound` stands in
 * one script's way, then those that write that field are tried before it. And each new state is tried
 * with every request, since a fault may be that some code for it is missing.
 *
 * @module
 */
import { streamsOf, type WorkloadStep } from "../../workload/workload.ts";
import type { Entry, Need } from "../corpus/corpus.ts";
import { isIdleFrom } from "../corpus/entry.ts";
import type { Evidence } from "../feedback/feedback.ts";
import type { Context, Operator, Proposal } from "./operator.ts";
import { opening, receive, TRAFFIC, write } from "../steps/protocols.ts";
import {
  apartFrom,
  barrages,
  continuing,
  isBlocked,
  isRequest,
  lastStream,
  leftOpen,
  MOST_STEPS,
  nextStream,
  renumbered,
  requestOf,
  type Steps,
} from "../steps/scripts.ts";
import { DOWN_CONTROLS, UP_CONTROLS } from "../steps/shapes.ts";
import { BLOCKING_COUNT } from "../steps/hindrances.ts";
import { generatorOf, provided } from "./mutate.ts";

/** A target gets this many tries, and one more for each block behind it. */
const FEWEST_TRIES = 3;
/** How many earlier states a new request is tried in, and how many requests a new state is tried with. */
const [MOST_STATES, MOST_CHANGES, MOST_REQUESTS] = [4, 8, 40];

const REQUESTS = ["ioctl", "write", "receive", "link", "flush", "interrupt", "call"];
const CONTROLS = [...DOWN_CONTROLS.map(write), ...UP_CONTROLS.map(receive)];

/** The ways to put a writer before the step that needs it: on that step's stream, on all its script's, and on others. */
function joinings(writer: Steps, blocked: Steps, { step }: Need): Steps[] {
  const first = leftOpen(writer);
  const stream = blocked[step].stream ?? 0;
  const own = blocked.filter((each) => (each.stream ?? 0) === stream);
  const [streams, open] = [streamsOf(first).reverse(), streamsOf(blocked.slice(0, step))];
  const writing = (some: number[]): Steps =>
    blocked.toSpliced(step, 0, ...some.flatMap((each) => continuing(each, first)));
  return [
    ...streams.length > 1
      ? streams.map((each) => [...first, ...continuing(each, own)])
      : open.length > 1
      ? [open, ...open.map((each) => [each])].map(writing)
      : [writing([stream])],
    [...first, ...apartFrom(first, blocked)],
  ].filter((steps) => steps.length > 0 && steps.length <= MOST_STEPS);
}

/**
 * The scripts that end by writing a field, one for each different step that does. Those that are the
 * first to write it at their line go first, though they may leave the wrong value in it.
 */
export function writersOf(field: string, entries: readonly Entry[]): Steps[] {
  const scripts = entries.flatMap(({ steps, writes }) =>
    writes.filter((each) => each.field === field)
      .map(({ step, isFirst }) => ({ steps: steps.slice(0, step + 1), isFirst }))
  ).sort((a, b) => +b.isFirst - +a.isFirst || a.steps.length - b.steps.length);
  const byStep = Map.groupBy(
    scripts,
    ({ steps }) => JSON.stringify({ ...steps.at(-1), stream: 0 }),
  );
  return [...byStep.values()].map(([{ steps }]) => steps);
}

/** The joinings of an entry with the others: as the one that is blocked, and as the writer. */
function unblockings(entry: Entry, { corpus }: Context): Proposal[] {
  const { entries, owned } = corpus;
  const written = new Set(entry.writes.filter(({ isFirst }) => isFirst).map(({ field }) => field));
  // Of the scripts that one test has blocked, the latest has got furthest.
  const blocked = new Map(
    entries.flatMap((each) =>
      each.needs.filter(({ target, field }) =>
        !owned.has(target) && (each === entry || written.has(field))
      )
        .map((need) => [`${need.target} ${need.field}`, { each, need }])
    ),
  );
  const writers = new Map<string, Steps[]>();
  // A word of flags has more writers than a target has tries, so each also gets one run with many blocked steps.
  const requests = blocked.values().filter(({ each }) => each !== entry)
    .map(({ each, need }) => each.steps[need.step]).filter((step) => REQUESTS.includes(step?.do));
  const distinct = [...new Map(requests.map((step) => [requestOf(step), step])).values()];
  const state = leftOpen(entry.steps);
  const trials = barrages(state, continuing(lastStream(state), distinct));
  const joined = [...blocked.values()].flatMap(({ each, need }) => {
    const { target, field, size } = need;
    const [aim, most] = [`unblock ${target} ${each === entry && field}`, FEWEST_TRIES + size];
    if (corpus.tries(aim) >= most) return [];
    const scripts = each === entry
      ? writers.getOrInsertComputed(field, () => writersOf(field, entries))
      : writersOf(field, [entry]);
    const trials = scripts.slice(0, most).flatMap((writer) => joinings(writer, each.steps, need));
    return [{ aim, trials, most, target, isNear: true }];
  });
  return [{ trials, lean: state.length }, ...joined];
}

/** Its last request where it may fare better: on a stream of its own, or in another module or driver. */
function moves(steps: Steps, { needs }: Entry, context: Context): Proposal[] {
  const [before, last] = [steps.slice(0, -1), steps.at(-1)!];
  if (!isRequest(last)) return [];
  const [open, ...earlier] = before.filter(({ stream }) => stream === last.stream);
  // What one stream has made may be for another to join.
  const isRefused = open?.do === "open" && earlier.length > 0 &&
    needs.some(({ step }) => step === before.length);
  const minor = open?.do === "open" && open.minor !== undefined ? open.minor + 1 : undefined;
  const second = isRefused ? renumbered([{ ...open, minor }, last], () => nextStream(before)) : [];
  const own = generatorOf(context, steps, last.stream ?? 0);
  const others = context.dice.some(context.generators.filter((each) => each !== own), 2)
    .map(({ subject }) => opening(subject));
  return [
    {
      aim: `${requestOf(last)} elsewhere`,
      trials: isRefused ? [[...before, ...second]] : [],
      most: 3,
    },
    {
      aim: `${requestOf(last)} transplanted`,
      trials: others.flatMap((
        open,
      ) => [[...open, ...continuing(0, [last])], [...open, ...apartFrom(open, steps)]]),
      most: 6,
    },
  ].map((each) => ({ ...each, isNear: true }));
}

function isNewState({ writes, changesState, isHolding }: Entry): boolean {
  return isHolding || (changesState && writes.some(({ isFirst }) => isFirst));
}

/** Its last request, in the states that others have reached. */
function afterOthers(steps: Steps, entry: Entry, { dice, corpus }: Context): Steps[] {
  const last = steps.at(-1)!;
  if (!isRequest(last) && last.do !== "link" && !isNewState(entry)) return [];
  return dice.some(corpus.entries.filter(isNewState), MOST_STATES).map((each) =>
    leftOpen(each.steps)
  )
    .map((state) => [...state, ...continuing(lastStream(state), [last])]);
}

/** If its state is new or blocked, other requests in that. Those that change the state have a run each. */
function beforeOthers(steps: Steps, entry: Entry, context: Context): Proposal[] {
  const { dice, corpus: { entries }, vocabulary } = context;
  if (!isNewState(entry) && !isBlocked(steps)) return [];
  const { isDriver, isMultiplexor } = generatorOf(context, steps, lastStream(steps)).subject;
  const [data, controls] = [TRAFFIC, CONTROLS].map((all) =>
    all.filter((step) =>
      !vocabulary.own.onlyMine && (step.do === "write" || !isDriver || isMultiplexor)
    )
  );
  // The last of each kind has got furthest.
  const [idle, changing] = [true, false].map((isIdle) => {
    const lasts = entries.filter((each) => isIdleFrom(each, each.steps.length - 1) === isIdle)
      .map(({ steps }) => steps.at(-1)!).filter((step) => REQUESTS.includes(step.do));
    return [...new Map(lasts.map((each) => [requestOf(each), each])).values()];
  });
  const start = steps.slice(0, steps.at(-1)!.do === "drain" ? -1 : undefined)
    .map((step) =>
      isBlocked(steps) && "count" in step
        ? { ...step, count: Math.min(step.count, BLOCKING_COUNT) }
        : step
    );
  const streams = streamsOf(steps).slice(-2);
  const drains = streams.map((stream): WorkloadStep => ({ do: "drain", stream }));
  const scripts = streams.flatMap((stream) => [
    ...continuing(stream, dice.some(changing, MOST_CHANGES)).map((step) => [...start, step]),
    // Data goes first, since a request that is refused may break the stream.
    ...barrages(
      start,
      continuing(stream, [
        ...data,
        ...dice.some([...idle, ...controls], MOST_REQUESTS - data.length),
      ]),
    ),
  ]);
  return [{
    trials: scripts.map((script) => provided(context, [...script, ...drains])),
    lean: start.length,
    canWait: true,
  }];
}

/** Joins scripts. */
export const splice: Operator = {
  name: "splice",
  share: 2,
  propose(entry: Entry, _: Evidence, context: Context): Proposal[] {
    const steps = leftOpen(entry.steps);
    if (steps.length === 0 || steps.length > MOST_STEPS) return [];
    return [
      ...unblockings(entry, context),
      ...moves(steps, entry, context),
      {
        trials: afterOthers(steps, entry, context).map((each) => provided(context, each)),
        canWait: true,
      },
      ...beforeOthers(steps, entry, context),
    ];
  },
};
