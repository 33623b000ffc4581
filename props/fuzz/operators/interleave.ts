/**
 * Kept scripts side by side, under drawn schedules: for the faults that no one pair of uses stands for.
 *
 * @module
 */
import type { Workload } from "../../workload/workload.ts";
import type { Entry, Trial } from "../corpus/corpus.ts";
import type { Evidence } from "../feedback/feedback.ts";
import { anyEntry, type Context, type Drawn, type Ideas, type Operator } from "./operator.ts";
import {
  apartFrom,
  leftOpen,
  MOST_STEPS,
  sideBySide,
  type Steps,
  withDevices,
} from "../steps/scripts.ts";
import { TEXT, write } from "../steps/protocols.ts";
import { ending, mutated, sequel, teardown } from "./mutate.ts";

/** How many schedules one way of linking has for its unlink, and how many all have. */
const [UNLINKS, MOST_UNLINKS] = [50, 150];

/** A script to run beside `tail`, once `setup` is done. It may add to the setup. */
function rival(context: Context, setup: Steps, tail: Steps): Steps {
  const { dice } = context;
  const all = [...setup, ...tail];
  const apart = (steps: Steps): Steps => {
    const moved = apartFrom(all, steps);
    const cut = dice.oneIn(2) ? 0 : dice.high(moved.length);
    setup.push(...moved.slice(0, cut));
    return moved.slice(cut);
  };
  const shares = setup.length > 0 ? 1 : 0;
  return dice.weighted<() => Steps>(
    [3 * shares, () => teardown(context, setup)],
    [2 * shares, () => tail],
    [4 * shares, () => sequel(context, setup)],
    [4, () => apart(all)],
    [3, () => apart(anyEntry(context)!.steps)],
  )();
}

/** A workload in which a script meets other processes, or only its own interrupts and close. */
function race(context: Context, kept: Steps): Workload {
  const { dice } = context;
  const steps = (dice.oneIn(2) ? kept : mutated(context, kept)).slice(0, MOST_STEPS / 2);
  const ended = (script: Steps, before: Steps): Steps =>
    dice.oneIn(2) ? script : [...script, ...ending(context, [...before, ...script])];
  if (dice.oneIn(4)) return sideBySide([], [ended(steps, [])]);
  const cut = dice.oneIn(2) ? leftOpen(steps).length - 1 : dice.below(steps.length + 1);
  const setup = steps.slice(0, Math.max(0, cut));
  let tail = steps.slice(setup.length);
  if (tail.length === 0 || dice.oneIn(4)) tail = [...tail, ...sequel(context, steps)];
  const rivals = Array.from({ length: dice.oneIn(6) ? 2 : 1 }, () => rival(context, setup, tail));
  const scripts = [ended(tail, setup), ...rivals];
  return sideBySide(setup, dice.oneIn(2) ? scripts : scripts.reverse());
}

/** It also returns to the workloads that have reached new code under such a schedule. */
export const interleave: Operator = {
  name: "interleave",
  share: 1.5,
  // Nothing comes up during an unlink unless something has gone down since it began, so one hold is too few.
  *propose({ steps, changesState }: Entry, _: Evidence, { vocabulary: { own } }: Context): Ideas {
    const { do: what, stream } = leftOpen(steps).at(-1) ?? {};
    if (what !== "link" || !changesState || own.onlyMine) return;
    const setup = withDevices(leftOpen(steps), { mode: "loop" });
    const workload = sideBySide(setup, [[{ do: "unlink", stream }], [{ ...write(TEXT), stream }]]);
    const trials = Array<Trial>(UNLINKS).fill({ workload, schedule: "drawn" });
    yield { aim: "unlink", trials, most: MOST_UNLINKS, canWait: true };
  },
  draw(context: Context): Drawn | undefined {
    const { dice, corpus: { racy } } = context;
    const entry = anyEntry(context);
    const workload = racy.length > 0 && dice.oneIn(5)
      ? racy[dice.high(racy.length)]
      : entry && race(context, entry.steps);
    return workload && { trial: { workload, schedule: dice.oneIn(4) ? "window" : "drawn" } };
  },
};
