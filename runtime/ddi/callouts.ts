/**
 * Timeouts, bufcalls and the clock.
 *
 * @module
 */
import { checkProcsOn } from "../guards/context_rules.ts";
import { checkCallback, checkQueue } from "../guards/validate.ts";
import type { Argument } from "../memory/arguments.ts";
import { SPLSTR } from "../model/constants.ts";
import { Effect } from "../model/effects.ts";
import { Context } from "../model/kernel_structs.ts";
import type { Queue } from "../model/structs.ts";
import { readClock } from "../os/time.ts";
import { arm, cancel } from "../os/timeout.ts";
import { type Callback, utility } from "./utility.ts";

const CALLS_BACK = { effects: Effect.Defers | Effect.TakesCallback };
const IN_PERIMETER = CALLS_BACK.effects | Effect.EntersPerimeter;
const CANCELS = { effects: Effect.Cancels };

/** Arms a callout and returns its id, or 0. */
function armed<A extends Argument>(
  context: Context.Timeout | Context.Bufcall,
  func: Callback<A>,
  arg: A,
  amount: number,
  q?: Queue,
): number {
  return arm(context, checkCallback(func), arg, amount, q)?.id ?? 0;
}

/** Calls `func(arg)` after `ticks`. Returns an id, or 0 if the table is full and nothing is armed. */
export const timeout = utility(
  "timeout",
  <A extends Argument>(func: Callback<A>, arg: A, ticks: number): number =>
    armed(Context.Timeout, func, arg, ticks),
  CALLS_BACK,
);

/** Cancels a timeout. Returns the ticks that were left, or -1. Only Solaris waits for a running one. */
export const untimeout = utility(
  "untimeout",
  (id: number): number => cancel(Context.Timeout, id, false),
  CANCELS,
);

/** Calls `func(arg)` once `size` bytes can be had, reserving nothing. Returns an id, or 0. */
export const bufcall = utility(
  "bufcall",
  <A extends Argument>(size: number, _priority: number, func: Callback<A>, arg: A): number =>
    armed(Context.Bufcall, func, arg, size),
  CALLS_BACK,
);

/** bufcall for esballoc. Its callback runs at the level of splstr. */
export const esbbcall = utility(
  "esbbcall",
  <A extends Argument>(_priority: number, func: Callback<A>, arg: A): number => {
    const callout = arm(Context.Bufcall, checkCallback(func), arg, 0);
    if (callout !== null) callout.spl = SPLSTR;
    return callout?.id ?? 0;
  },
  CALLS_BACK,
);

/** Cancels a bufcall or an esbbcall. */
export const unbufcall = utility("unbufcall", (id: number): void => {
  cancel(Context.Bufcall, id, false);
}, CANCELS);

/** Like timeout, but the callback runs inside the perimeters of `q`. */
export const qtimeout = utility(
  "qtimeout",
  <A extends Argument>(q: Queue, func: Callback<A>, arg: A, ticks: number): number => {
    checkQueue(q);
    checkProcsOn(q);
    return armed(Context.Timeout, func, arg, ticks, q);
  },
  {
    effects: IN_PERIMETER,
    without: (_q, func, arg, ticks): number => armed(Context.Timeout, func, arg, ticks),
  },
);

/** Cancels a qtimeout, even one that waits at the perimeter. */
export const quntimeout = utility("quntimeout", (q: Queue, id: number): number => {
  checkQueue(q);
  return cancel(Context.Timeout, id, true);
}, CANCELS);

/** Like bufcall, but the callback runs inside the perimeters of `q`. */
export const qbufcall = utility(
  "qbufcall",
  <A extends Argument>(
    q: Queue,
    size: number,
    _priority: number,
    func: Callback<A>,
    arg: A,
  ): number => {
    checkQueue(q);
    checkProcsOn(q);
    return armed(Context.Bufcall, func, arg, size, q);
  },
  {
    effects: IN_PERIMETER,
    without: (_q, size, _priority, func, arg): number => armed(Context.Bufcall, func, arg, size),
  },
);

/** Cancels a qbufcall. */
export const qunbufcall = utility("qunbufcall", (q: Queue, id: number): void => {
  checkQueue(q);
  cancel(Context.Bufcall, id, true);
}, CANCELS);

/** The ticks since boot, as a signed 32-bit count. Compare two by `(later - earlier) | 0`. */
export const lbolt = utility("lbolt", (): number => readClock() | 0);
