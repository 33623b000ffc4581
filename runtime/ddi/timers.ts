/**
 * AIX's timer request blocks and watchdogs. No perimeter covers their handlers, even with STR_QSAFETY.
 *
 * @module
 */
import {
  address,
  array,
  i32,
  inC,
  type Layout,
  long,
  struct,
  type ViewOf,
} from "../../cpu/layout.ts";
import { inspect } from "../guards/access.ts";
import { checkMaySleep } from "../guards/context_rules.ts";
import { checkCallback } from "../guards/validate.ts";
import { argumentWord } from "../memory/arguments.ts";
import { BlockKind, create } from "../memory/heap.ts";
import { callback, spare } from "../model/c_types.ts";
import { complain, fault, warn } from "../model/complaint.ts";
import { HZ, INTMAX, INTTIMER } from "../model/constants.ts";
import { Effect } from "../model/effects.ts";
import { running, who } from "../model/frame.ts";
import { Registered, type Registration } from "../model/kernel_structs.ts";
import { findRoutine } from "../model/routine.ts";
import { faultStrikes } from "../model/settings.ts";
import { moduleFor } from "../os/owner.ts";
import { findRegistration, register, unregister } from "../os/registration.ts";
import { cancelTimer, pendingCall, startTimer, stopTimer } from "../os/timer.ts";
import { kmem_free } from "./kmem.ts";
import { type Callback, declared, utility } from "./utility.ts";

/** A timer request block. */
export const Trb = struct("trb", {
  flags: inC("unsigned long", long),
  /** For C: the interval and then the value, each in seconds and nanoseconds; and the handler. */
  timeout: inC("struct itimerstruc_t", array(long, 4)),
  func: callback,
  /** Free for the module. */
  func_data: inC("union { unsigned long data; int sdata; caddr_t addr; } t_union;", address),
  /** The level that the handler runs at. */
  ipri: i32,
  spare: spare(5),
  /** The kernel's own link. */
  prev: inC("struct trb *kprev;", address),
});
export type Trb = ViewOf<typeof Trb>;

/** A watchdog. */
export const Watchdog = struct("watchdog", {
  next: inC("struct watchdog *", address),
  prev: inC("struct watchdog *", address),
  /** For C: the handler. */
  func: callback,
  /** Above 0 while it is started. */
  count: inC("unsigned long", long),
  /** The seconds from w_start to the call. */
  restart: inC("unsigned long", long),
});
export type Watchdog = ViewOf<typeof Watchdog>;

/** Each use counts as a read of the kernel's link, so one that can meet the freeing of the memory is a race. */
function checkTimer(timer: Trb | Watchdog, layout: Layout): void {
  inspect(argumentWord(timer) + layout.offsetOf("prev"), address.size, false);
  if (layout.is(timer)) return;
  fault(
    "bad-pointer",
    `${who()} passes ${running.utility}() something that is not a ${layout.name}`,
  );
}

/** Allocates a timer request block, or returns null. */
export const talloc = utility("talloc", (): Trb | null => {
  checkMaySleep();
  return faultStrikes("alloc") ? null : create(Trb, BlockKind.Memory);
}, { effects: Effect.MaySleep });

/** Calls `func(trb)` after `ticks`, at the level in `ipri`. */
export const tstart = utility("tstart", (trb: Trb, func: Callback<Trb>, ticks: number): void => {
  checkTimer(trb, Trb);
  const earlier = pendingCall(trb.addr);
  if (earlier) {
    warn("callout-after-close", `${who()} starts a timer that is still pending`, {
      related: [[earlier.site, "started here"]],
      help: "call tstop before changing the block or starting it again",
    });
  }
  const level = trb.ipri >= 1 && trb.ipri <= INTMAX ? trb.ipri : INTTIMER;
  startTimer(trb.addr, { routine: checkCallback(func), argument: trb, level }, ticks);
}, { effects: Effect.Defers | Effect.TakesCallback });

/** Stops a timer and returns 0; or -1 while its handler runs. Drop the handler's locks, and try again. */
export const tstop = utility("tstop", (trb: Trb): number => {
  checkTimer(trb, Trb);
  return stopTimer(trb.addr) ? 0 : -1;
}, { effects: Effect.Cancels });

const retire = utility("tfree", (trb: Trb): void => {
  checkTimer(trb, Trb);
  const call = pendingCall(trb.addr);
  if (call === undefined) return;
  complain("callout-after-close", `${who()} frees a timer that is still pending`, {
    related: [[call.site, "started here"]],
    help: "call tstop first, until it returns 0",
  });
  cancelTimer(trb.addr);
});

/** Frees a timer request block that is stopped. */
export const tfree = declared("tfree", (trb: Trb): void => {
  retire(trb);
  kmem_free(trb);
}, { effects: Effect.Frees | Effect.Retires });

function registrationOf(watchdog: Watchdog): Registration | undefined {
  checkTimer(watchdog, Watchdog);
  return findRegistration(Registered.Watchdog, watchdog.addr);
}

/** Registers a watchdog, stopped, whose handler is `func(watchdog)`. Returns 0. */
export const w_init = utility("w_init", (watchdog: Watchdog, func: Callback<Watchdog>): number => {
  const earlier = registrationOf(watchdog);
  if (earlier) {
    complain("bad-config", `${who()} registers a watchdog that is registered already`, {
      related: [[earlier.site, "first registered here"]],
      notes: ["That ties the kernel's list of watchdogs in a loop."],
      help: "call w_clear in between",
    });
  }
  const routine = checkCallback(func);
  const handler = { routine, argument: watchdog, level: INTTIMER };
  register(Registered.Watchdog, watchdog.addr, moduleFor(routine.id), handler);
  return 0;
}, { effects: Effect.TakesCallback });

/** Starts a watchdog afresh, for `restart` seconds. One that is not registered never expires. */
export const w_start = utility("w_start", (watchdog: Watchdog): void => {
  const entry = registrationOf(watchdog);
  watchdog.count = watchdog.restart;
  if (entry === undefined || watchdog.restart <= 0) return cancelTimer(watchdog.addr);
  const handler = { routine: findRoutine(entry.routine)!, argument: watchdog, level: entry.level };
  const call = startTimer(watchdog.addr, handler, watchdog.restart * HZ);
  call.counter = watchdog.addr + Watchdog.offsetOf("count");
}, { effects: Effect.Defers });

/** Stops a watchdog. A handler that has started runs on. */
export const w_stop = utility("w_stop", (watchdog: Watchdog): void => {
  checkTimer(watchdog, Watchdog);
  watchdog.count = 0;
  cancelTimer(watchdog.addr);
}, { effects: Effect.Cancels });

/** Removes a watchdog and returns 0; or -1 while its handler runs, as tstop does. */
export const w_clear = utility("w_clear", (watchdog: Watchdog): number => {
  const entry = registrationOf(watchdog);
  if (!stopTimer(watchdog.addr)) return -1;
  if (entry) unregister(entry);
  return 0;
}, { effects: Effect.Cancels });
