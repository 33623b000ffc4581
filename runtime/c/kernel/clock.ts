/**
 * Clocks, and the timers of the base kernels. Only the count of ticks starts near its wrap under the `clock` fault.
 *
 * @module
 */
import { control } from "../../../cpu/state.ts";
import { WORD_BYTES } from "../../../cpu/words.ts";
import { utility } from "../../ddi/utility.ts";
import { HZ } from "../../model/constants.ts";
import { Effect } from "../../model/effects.ts";
import { running } from "../../model/frame.ts";
import { Context } from "../../model/kernel_structs.ts";
import { callouts } from "../../os/callout.ts";
import { readClock } from "../../os/time.ts";
import { cancel } from "../../os/timeout.ts";
import { TimeSpec, TimeVal, TimeVal32 } from "../library/kernel_structs.ts";
import type { Library, Routine } from "../wasm/address_space.ts";
import { servers } from "./callers.ts";
import { withEffects } from "./streams.ts";
import * as ddi from "../../ddi/mod.ts";

const MICROSECONDS_PER_TICK = 1e6 / HZ;
const NANOSECONDS_PER_TICK = 1e9 / HZ;
/** The time of a timer request block is a time of day, not an interval. */
const T_ABSOLUTE = 0x1;
/** The longest that a timer can be set for, which is about 124 days. */
const MOST_TICKS = 2 ** 30;

const elapsed = utility("lbolt", (): number => control.now);
const longClock = utility("lbolt", readClock);

/** The count of ticks as a `clock_t`, which wraps only if it has 32 bits. */
export function ticks(): number {
  return WORD_BYTES === 8 ? longClock() : ddi.lbolt();
}

/** The time of day, in seconds. */
export function seconds(): number {
  return Math.floor(elapsed() / HZ);
}

const cancelCall = utility("untimeout", (func: number, argument: number): number => {
  const callout = callouts().findLast((each) =>
    each.context === Context.Timeout && each.routine === func && each.argument === argument
  );
  return cancel(Context.Timeout, callout?.id ?? 0, false);
});

/** The older untimeout, which names the call and not its id. */
function untimeoutCall(func: number, argument: number): number {
  // Where a raised level keeps callbacks out, this orders the caller after one that is over.
  const level = ddi.splstr();
  const left = cancelCall(func, argument);
  ddi.splx(level);
  return left;
}

function startTrb(address: number): void {
  const trb = ddi.Trb.at(address);
  const due = trb.timeout.get(2) * HZ + Math.ceil(trb.timeout.get(3) / NANOSECONDS_PER_TICK);
  const left = trb.flags & T_ABSOLUTE ? due - elapsed() : due;
  ddi.tstart(trb, trb.func, Math.min(Math.max(left, 0), MOST_TICKS));
}

const waitForDevice = utility("drv_usecwait", (): void => {
  if (running.frame!.context !== Context.Interrupt) servers.get("interrupt")!(0);
});

/** The routines of <sys/time.h>, <sys/timer.h> and <sys/watchdog.h>. */
export function clockRoutines(): Library {
  const inMicroseconds = (layout: typeof TimeVal): Routine => (result) => {
    const now = elapsed();
    const time = { tv_sec: Math.floor(now / HZ), tv_usec: now % HZ * MICROSECONDS_PER_TICK };
    Object.assign(layout.at(result), time);
  };
  const inNanoseconds: Routine = (result) => {
    const now = elapsed();
    const time = { tv_sec: Math.floor(now / HZ), tv_nsec: now % HZ * NANOSECONDS_PER_TICK };
    Object.assign(TimeSpec.at(result), time);
  };
  const { Trb, Watchdog } = ddi;
  return {
    ddi_get_lbolt: ticks,
    ddi_get_lbolt64: () => BigInt(longClock()),
    ddi_get_time: seconds,
    gethrestime_sec: seconds,
    gethrtime: () => BigInt(elapsed()) * BigInt(NANOSECONDS_PER_TICK),
    uniqtime: inMicroseconds(TimeVal),
    uniqtime32: inMicroseconds(TimeVal32),
    microtime: inMicroseconds(TimeVal),
    gethrestime: inNanoseconds,
    curtime: inNanoseconds,
    drv_hztousec: (count) => count * MICROSECONDS_PER_TICK,
    // A busy wait takes no virtual time, but other CPUs may run during it, and a device may interrupt.
    drv_usecwait: () => void (servers.has("interrupt") ? waitForDevice : elapsed)(),
    ...withEffects(Effect.Cancels, {
      __qsafe_untimeout_call: untimeoutCall,
    }),
    talloc: () => ddi.talloc(),
    tstart: startTrb,
    tstop: (trb) => ddi.tstop(Trb.at(trb)),
    tfree: (trb) => ddi.tfree(Trb.at(trb)),
    w_init: (watchdog) => ddi.w_init(Watchdog.at(watchdog), Watchdog.at(watchdog).func),
    w_start: (watchdog) => ddi.w_start(Watchdog.at(watchdog)),
    w_stop: (watchdog) => ddi.w_stop(Watchdog.at(watchdog)),
    w_clear: (watchdog) => ddi.w_clear(Watchdog.at(watchdog)),
  };
}
