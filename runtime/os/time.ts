/**
 * The clock that modules read. Under the `clock` fault the first to read it finds the system has been
 * up so long that the count of ticks is about to wrap.
 *
 * @module
 */
import { control } from "../../cpu/state.ts";
import { WORD_BYTES } from "../../cpu/words.ts";
import { running } from "../model/frame.ts";
import { kernel, Trait } from "../model/kernel_structs.ts";
import { chooseAmong, isInjected, logFault, settings } from "../model/settings.ts";

/**
 * Where the clock may start: at 0 in half the schedules, or else just short of where a signed count
 * turns negative, or an unsigned one comes back to 0. A 64-bit count does neither, but outgrows an int.
 */
const STARTS = [
  0,
  0,
  0,
  0,
  0,
  0,
  2 ** 31 - 1,
  2 ** 31 - 2,
  2 ** 31 - 5,
  2 ** 31 - 20,
  (WORD_BYTES === 8 ? 2 ** 31 : 2 ** 32) - 2,
  (WORD_BYTES === 8 ? 2 ** 31 : 2 ** 32) - 200,
];

/** The ticks since the system started, which never wrap. */
export function uptime(): number {
  return kernel.clockStart + control.now;
}

/** Like {@linkcode uptime}, for a value that a module or a process gets to see. */
export function readClock(): number {
  const { module } = running.frame!;
  if (kernel.clockWasRead || (module?.traits ?? 0) & Trait.Stock) {
    return uptime();
  }
  // A reading from load time is of a moment that is long past.
  kernel.clockWasRead = settings.booted;
  const mayWrap = module !== null && isInjected("clock");
  const start = !mayWrap ? 0 : kernel.isAged ? 2 ** 31 - 1 : chooseAmong(STARTS);
  if (start !== 0) {
    logFault("clock");
    kernel.clockStart = start - control.now;
  }
  return uptime();
}

/** The ticks until the 32-bit clock shows `deadline`, or 0 if that has passed. */
export function ticksUntil(deadline: number): number {
  return Math.max(0, deadline - uptime() | 0);
}
