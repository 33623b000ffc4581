/**
 * Aiming at races. For two uses of a variable that have no guard in common, the scripts that reach
 * them are joined on one object, and one task is held at its use while the other runs. A task in a
 * window is held likewise, while a close, a pop or an unlink takes away what it has in hand.
 *
 * @module
 */
import { streamsOf, type WorkloadStep } from "../../workload/workload.ts";
import type { Placed } from "../corpus.ts";
import type { Context, Drawn, Operator } from "../operator.ts";
import {
  apartFrom,
  lastStream,
  leftOpen,
  renumbered,
  sideBySide,
  type Steps,
} from "../steps/scripts.ts";
import { sequel, teardown } from "./mutate.ts";

/** A pair that has had this many tries is left alone. A window never is. */
const MOST_TRIES = 12;

/** What is done first, and what the process that is to be held and its rival then do. */
type Scene = [setup: Steps, held: Steps, rival: Steps];

function isWait(step: WorkloadStep | undefined): boolean {
  return step === undefined || ["drain", "sleep", "poll", "read"].includes(step.do);
}

/** The steps before a spot, and those that bring a task to it. */
function split({ steps, step }: Placed, { dice }: Context): [Steps, Steps] {
  // A spot at the exit is in a close, or in deferred work that an earlier step has set going.
  const close: WorkloadStep = { do: "close", stream: dice.of(streamsOf(steps)) };
  const all = step < steps.length ? steps.slice(0, step + 1) : [...steps, close];
  const cut = Math.max(0, step - (isWait(steps[step]) ? dice.below(3) : +dice.oneIn(6)));
  return [all.slice(0, cut), all.slice(cut)];
}

/** The end of a guest's script beside that of its host's, and mostly on the host's streams. */
function joined([setup, own]: [Steps, Steps], guest: [Steps, Steps], { dice }: Context): Scene {
  const open = streamsOf([...setup, ...own]);
  if (setup.length === 0 || guest[1][0].do === "open" || dice.oneIn(5)) {
    const moved = apartFrom([...setup, ...own], guest.flat());
    return [[...setup, ...moved.slice(0, guest[0].length)], own, moved.slice(guest[0].length)];
  }
  const turn = dice.oneIn(2) ? 0 : dice.below(open.length);
  const [before, end] = guest.map((steps) =>
    renumbered(steps, (each) => open[(each + turn) % open.length])
  );
  // What the guest did earlier may be what its last steps need, or may undo the host's work.
  const more = dice.oneIn(2) ? before.filter((step) => step.do !== "open") : [];
  return [[...setup, ...more], own, end];
}

function meeting(held: Placed, other: Placed, context: Context): Scene {
  const [ours, theirs] = [held, other].map((spot) => split(spot, context));
  // The longer script has more likely set up the object that both need.
  const isHost = context.dice.below(ours[0].length + theirs[0].length + 2) <= ours[0].length;
  if (isHost) return joined(ours, theirs, context);
  const [setup, rival, own] = joined(theirs, ours, context);
  return [setup, own, rival];
}

function ambush(window: Placed, context: Context): Scene {
  const { dice } = context;
  let [setup, held] = split(window, context);
  if (dice.oneIn(3)) {
    // A close is not the last while another process has the stream, so the held one only lets go.
    setup = leftOpen([...setup, ...held]);
    while (setup.length > 1 && isWait(setup.at(-1))) setup.pop();
    held = [{ do: "close", stream: lastStream(setup) }];
  } else if (streamsOf(setup).length < 2 && dice.oneIn(2)) {
    // The stream that goes may have done all that the held one does, and so share what that uses.
    const twin = apartFrom(setup, dice.oneIn(2) ? leftOpen([...setup, ...held]) : setup);
    setup = [
      ...setup,
      ...twin.map((step) => step.do === "open" ? { ...step, minor: undefined } : step),
    ];
  }
  const stream = dice.of(streamsOf(setup));
  // A request can take away what is in use, as a close can.
  return [setup, held, (dice.oneIn(4) ? sequel : teardown)(context, setup, stream)];
}

/** Takes the pair or window that has had the fewest tries. */
export const collide: Operator = {
  name: "collide",
  share: 3,
  draw(context: Context): Drawn | undefined {
    const { corpus, dice } = context;
    const pairs = [...corpus.unsettled.keys()].filter((id) => corpus.tries(id) < MOST_TRIES);
    const aims = pairs.length > 0 && !dice.oneIn(3) ? pairs : corpus.windows.map(({ id }) => id);
    const fewest = aims.reduce((least, id) => Math.min(least, corpus.tries(id)), Infinity);
    const aim = dice.of(aims.filter((id) => corpus.tries(id) === fewest));
    if (aim === undefined) return undefined;
    const [spot, other] = aims === pairs
      ? dice.some(corpus.unsettled.get(aim)!, 2)
      : [corpus.windows.find(({ id }) => id === aim)!];
    const [setup, held, rival] = other ? meeting(spot, other, context) : ambush(spot, context);
    const workload = sideBySide(setup, [held, rival]);
    return { aim, trial: { workload, schedule: { hold: spot.place } } };
  },
};
