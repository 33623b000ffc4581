/**
 * Timeouts, bufcalls and the clock.
 *
 * @module
 */
import { checkProcsOn } from "../guards/context_rules.ts";
import { checkCallback, checkQueue } from "../guards/validate.ts";
import type { Argument } from "../memory/arguments.ts";
import { SPLSTR } from "../model/constants.ts";
import { Context } from "../model/kernel_structs.ts";
import type { Queue } from "../model/structs.ts";
import { readClock } from "../os/time.ts";
import { arm, cancel } from "../os/timeout.ts";
import { type Callback, utility } from "./utility.ts";

/** Calls `func(arg)` after `ticks`. Returns an id, or 0 if the table is full and nothing is armed. */
export const timeout = utility(
  "timeout",
  <A extends Argument>(func: Callback<A>, arg: A, ticks: number): number =>
    arm(Context.Timeout, checkCallback(func), arg, ticks)?.id ?? 0,
);

/** Cancels a timeout. Returns the ticks that were left, or -1. Only Solaris waits for a running one. */
export const untimeout = utility(
  "untimeout",
  (id: number): number => cancel(Context.Timeout, id, false),
);

/** Calls `func(arg)` once `size` bytes can be had, reserving nothing. Returns an id, or 0. */
export const bufcall = utility(
  "bufcall",
  <A extends Argument>(size: number, _priority: number, func: Callback<A>, arg: A): number =>
    arm(Context.Bufcall, checkCallback(func), arg, size)?.id ?? 0,
);

/** bufcall for esballoc. Its callback runs at the level of splstr. */
export const esbbcall = utility(
  "esbbcall",
  <A extends Argument>(_priority: number, func: Callback<A>, arg: A): number => {
    const callout = arm(Context.Bufcall, checkCallback(func), arg, 0);
    if (callout !== null) callout.spl = SPLSTR;
    return callout?.id ?? 0;
  },
);

/** Cancels a bufcall or an esbbcall. */
export const unbufcall = utility("unbufcall", (id: number): void => {
  cancel(Context.Bufcall, id, false);
});

/** Like timeout, but the callback runs inside the perimeters of `q`. */
export const qtimeout = utility(
  "qtimeout",
  <A extends Argument>(q: Queue, func: Callback<A>, arg: A, ticks: number): number => {
    checkQueue(q);
    checkProcsOn(q);
    return arm(Context.Timeout, checkCallback(func), arg, ticks, q)?.id ?? 0;
  },
);

/** Cancels a qtimeout, even one that waits at the perimeter. */
export const quntimeout = utility("quntimeout", (q: Queue, id: number): number => {
  checkQueue(q);
  return cancel(Context.Timeout, id, true);
});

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
    return arm(Context.Bufcall, checkCallback(func), arg, size, q)?.id ?? 0;
  },
);

/** Cancels a qbufcall. */
export const qunbufcall = utility("qunbufcall", (q: Queue, id: number): void => {
  checkQueue(q);
  cancel(Context.Bufcall, id, true);
});

/** The ticks since boot, as a signed 32-bit count. Compare two by `(later - earlier) | 0`. */
export const lbolt = utility("lbolt", (): number => readClock() | 0);
