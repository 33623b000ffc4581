/**
 * Aiming at races. For two uses of a variable that have no guard in common, the scripts that reach
 * them are joined on one object, and one task is held at its use while the other runs. A task in a
 * window is held likewise, while a close, a pop or an unlink takes away what it has in hand.
 *
 * @module
 */
import { conflict, MEETINGS_TO_SETTLE } from "../../sharing/guard_map.ts";
import { stepsOf, streamsOf, withStep, type Workload } from "../../workload/workload.ts";
import type { Placed } from "../corpus/corpus.ts";
import type { Result } from "../feedback/feedback.ts";
import type { Touch, Window } from "../feedback/spots.ts";
import type { Context, Drawn, Ideas, Operator } from "./operator.ts";
import {
  apartFrom,
  continuing,
  hasDevice,
  isWait,
  lastStream,
  leftOpen,
  pushedLater,
  renumbered,
  sideBySide,
  type Steps,
  twinOf,
} from "../steps/scripts.ts";
import { partsOf } from "../steps/parts.ts";
import { sequel, teardown } from "./mutate.ts";

/** A pair or a window that has had this many tries gets only one more in each so many schedules. */
const [PAIR_TRIES, WINDOW_TRIES, RETRY_AFTER] = [10, 24, 1000];
/** A module with few windows shares this many tries among them. */
const FEWEST_AMBUSHES = 240;
/** So few unsettled pairs can each have all their tries, though they meet with no race. */
const FEW_PAIRS = 8;
const FIRST_WORDS = [0, 4, 8];

/** What is done first, and what the process that is to be held and its rival then do. */
type Scene = [setup: Steps, held: Steps, rival: Steps];

/** The steps before a spot, and those that bring a task to it. */
function split({ steps, step }: Placed, context: Context): [Steps, Steps] {
  const { dice } = context;
  // A spot at the exit is in a close, or in deferred work that an earlier step has set going.
  const all = step < steps.length
    ? steps.slice(0, step + 1)
    : [...steps, ...teardown(context, steps)];
  const cut = Math.max(0, step - +dice.oneIn(isWait(steps[step]) ? 2 : 6) * (1 + dice.below(2)));
  const [first, ...rest] = all.slice(cut);
  const [open, pushes = []] = pushedLater(first) ?? [];
  if (!open || step === steps.length || dice.oneIn(4)) return [all.slice(0, cut), [first, ...rest]];
  const late = dice.oneIn(2) || undefined;
  return [[...all.slice(0, cut), { ...open, late }], [...pushes, ...rest]];
}

/** The end of a guest's script beside that of its host's, and mostly on the host's streams. */
function joined([setup, own]: [Steps, Steps], guest: [Steps, Steps], { dice }: Context): Scene {
  const open = streamsOf([...setup, ...own]);
  // An open at a live minor joins the host's object if the guest makes none of its own.
  if ("minorAge" in guest[1][0] && !dice.oneIn(4)) {
    return [setup, own, apartFrom([...setup, ...own], guest[1])];
  }
  // A close is not the last while another process has the stream.
  const closes = open.length === 1 && [...own, ...guest[1]].some((step) => step.do === "close");
  if (setup.length === 0 || guest[1][0].do === "open" || dice.oneIn(5) !== closes) {
    const moved = (dice.oneIn(4) ? apartFrom : twinOf)([...setup, ...own], guest.flat());
    return [[...setup, ...moved.slice(0, guest[0].length)], own, moved.slice(guest[0].length)];
  }
  const turn = dice.oneIn(2) ? 0 : dice.below(open.length);
  const [before, end] = guest.map((steps) =>
    renumbered(steps, (each) => open[(each + turn) % open.length])
  );
  // What the guest did earlier may be what its last steps need, or may undo the host's work.
  const more = dice.oneIn(2) ? before.filter((step) => step.do !== "open") : [];
  // So may the way in which its driver behaves.
  const device = before.findLast((step) => hasDevice(step) && step.stream === end[0].stream);
  const adapted = setup.map((step) =>
    step.do === device?.do && step.stream === device.stream && dice.oneIn(2) ? device : step
  );
  return [[...adapted, ...more], own, end];
}

function meeting(held: Placed, other: Placed, context: Context): Scene {
  const [ours, theirs] = [held, other].map((spot) => split(spot, context));
  // The longer script has more likely set up the object that both need.
  const isHost = context.dice.below(ours[0].length + theirs[0].length + 2) <= ours[0].length;
  if (isHost) return joined(ours, theirs, context);
  const [setup, rival, own] = joined(theirs, ours, context);
  return [setup, own, rival];
}

/** A pair, mostly with the use that has fewer guards first. A task that is held with a lock may keep its rival out. */
function heldFirst(pair: Placed<Touch>[], { dice }: Context): Placed[] {
  const drawn = dice.some(pair, 2);
  return dice.oneIn(6) ? drawn : drawn.sort((a, b) => a.use.guards.length - b.use.guards.length);
}

/** A teardown that begins just after a step which may defer some work. That work is then its only rival. */
function forestalled(window: Placed, deferring: Steps, context: Context): Scene {
  const all = split(window, context).flat();
  const open = leftOpen(all);
  const request = continuing(lastStream(all), [context.dice.of(deferring)]);
  return [[], all.toSpliced(open.length, 0, ...request), []];
}

/** A window beside a step that conflicts with what came just before it, or else a close, a pop, an unlink or a request. */
function ambush(window: Placed<Window>, context: Context): Scene {
  const { dice, corpus: { touches, entries, windows } } = context;
  const isTeardown = window.step >= leftOpen(window.steps).length && !window.isDeferred;
  if (isTeardown && dice.oneIn(3)) {
    const deferring = [...windows.values()].flatMap(({ steps, isDeferred }) =>
      isDeferred ? leftOpen(steps).filter((step) => step.do !== "open" && !isWait(step)) : []
    );
    if (deferring.length > 0) return forestalled(window, deferring, context);
  }
  const rivals = window.after.map((last) =>
    touches.filter(({ variable, use, steps, step }) =>
      variable === last.variable && conflict(last.use, use) && steps[step]?.do !== "open"
    )
  ).filter(({ length }) => length > 0);
  if (rivals.length > 0 && dice.oneIn(3) !== isTeardown) {
    return meeting(window, dice.of(dice.of(rivals)), context);
  }
  let [setup, held] = split(window, context);
  let trigger: Steps = [];
  if (window.isDeferred && !dice.oneIn(3)) {
    // A close is not the last while another process has the stream, so the first only lets go of it.
    setup = leftOpen([...setup, ...held]);
    while (setup.length > 1 && isWait(setup.at(-1))) setup.pop();
    held = [{ do: "close", stream: lastStream(setup) }];
    // The rival sets the work going, since a task that is held during the setup keeps that from ending.
    if (setup.at(-1)?.do !== "open") trigger = setup.splice(Math.max(1, setup.length - 1));
  } else if (held[0].do !== "push" && streamsOf(setup).length < 2 && dice.oneIn(2)) {
    // The stream that goes may have done all that the held one does, and so share what that uses.
    const twin = twinOf(setup, dice.oneIn(2) ? leftOpen([...setup, ...held]) : setup);
    if (dice.oneIn(2)) held = apartFrom(setup, held);
    setup = [...setup, ...twin];
  }
  const isBusy = (stream: number): boolean =>
    held[0].do !== "close" && streamsOf(held).includes(stream);
  const idle = streamsOf(setup).filter((stream) => !isBusy(stream));
  const stream = dice.of(idle.length > 0 && !dice.oneIn(4) ? idle : streamsOf(setup));
  const way = teardown(context, setup, stream);
  const isOfUse = held[0].do !== "push" && !(way[0].do === "close" && isBusy(stream));
  if (isOfUse && !dice.oneIn(6)) return [setup, held, [...trigger, ...way]];
  const request = continuing(stream, dice.of(entries).steps.slice(-1));
  const rival = request.length > 0 && dice.oneIn(2) ? request : sequel(context, setup, stream);
  return [setup, held, [...trigger, ...rival]];
}

/** A workload with another value in one word of a request. A race that stores zero over zero would pass for harmless. */
function revalued(workload: Workload, { vocabulary }: Context): Workload[] {
  return stepsOf(workload).flatMap((step, index) => {
    const part = partsOf(step, vocabulary).find(({ isTrusted }) => !isTrusted);
    if (!part || index < (workload.setup?.length ?? 0)) return [];
    return FIRST_WORDS.filter((at) => part.bytes[at] === 0)
      .map((at) => withStep(workload, index, part.with(part.bytes.with(at, 1))));
  });
}

/** Takes the pair or window that has had the fewest tries. */
export const collide: Operator = {
  name: "collide",
  share: 3,
  credit: 3,
  *review(
    { meetings, hasHeld, hasIdleRace }: Result,
    { aim, trial }: Drawn,
    context: Context,
  ): Ideas {
    // Any other two that have met may have been ordered by luck.
    const meeting = hasHeld && meetings.find(({ pair }) => pair === aim);
    if (!meeting) return;
    const { corpus } = context;
    const canSpare = corpus.unsettled.size <= FEW_PAIRS && corpus.tries(aim!) < PAIR_TRIES;
    if (!meeting.hasRaced && canSpare) return;
    yield { met: Array(meeting.hasRaced && !hasIdleRace ? MEETINGS_TO_SETTLE : 1).fill(aim) };
    if (!meeting.hasRaced || !hasIdleRace || !("workload" in trial)) return;
    const trials = revalued(trial.workload, context).map((workload) => ({ ...trial, workload }));
    yield { trials };
  },
  draw(context: Context): Drawn | undefined {
    const { corpus, dice, before, firstEntry } = context;
    // A search that builds on a few scripts has few aims, and no limit.
    const open = (ids: number[], most: number): number[] =>
      ids.filter((id) => firstEntry > 0 || corpus.tries(id) < most + before / RETRY_AFTER);
    const pairs = open([...corpus.unsettled.keys()], PAIR_TRIES);
    const windows = open(
      [...corpus.windows.keys()],
      Math.max(WINDOW_TRIES, FEWEST_AMBUSHES / corpus.windows.size),
    );
    const aims = windows.length === 0 || (pairs.length > 0 && dice.oneIn(2)) ? pairs : windows;
    const fewest = aims.reduce((least, id) => Math.min(least, corpus.tries(id)), Infinity);
    const aim = dice.of(aims.filter((id) => corpus.tries(id) === fewest));
    if (aim === undefined) return undefined;
    const window = corpus.windows.get(aim);
    const [spot, other] = window ? [window] : heldFirst(corpus.unsettled.get(aim)!, context);
    const [setup, held, rival] = window ? ambush(window, context) : meeting(spot, other, context);
    const workload = sideBySide(setup, rival.length > 0 ? [held, rival] : [held]);
    return { aim, trial: { workload, schedule: { hold: spot.place } } };
  },
};
