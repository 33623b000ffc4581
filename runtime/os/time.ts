/**
 * The clock that modules read. Under the `clock` fault the first to read it finds the system has been
 * up so long that the count of ticks is about to wrap.
 *
 * @module
 */
import { control } from "../../cpu/state.ts";
import { running } from "../model/frame.ts";
import { kernel, Trait } from "../model/kernel_structs.ts";
import { chooseAmong, faultStrikes, settings } from "../model/settings.ts";

/** Just short of where a signed count turns negative, or an unsigned one comes back to 0. */
const LATE_TICKS = [2 ** 31 - 1, 2 ** 31 - 3, 2 ** 31 - 20, 2 ** 32 - 1, 2 ** 32 - 20];

/** The ticks since the system started, which never wrap. */
export function uptime(): number {
  return kernel.clockStart + control.now;
}

/** Like {@linkcode uptime}, for a value that a module or a process gets to see. */
export function readClock(): number {
  const { module } = running.frame!;
  if (kernel.clockWasRead || !settings.booted || (module?.traits ?? 0) & Trait.Stock) {
    return uptime();
  }
  kernel.clockWasRead = true;
  if (module !== null && faultStrikes("clock")) {
    kernel.clockStart = chooseAmong(LATE_TICKS) - control.now;
  }
  return uptime();
}

/** The ticks until the 32-bit clock shows `deadline`, or 0 if that has passed. */
export function ticksUntil(deadline: number): number {
  return Math.max(0, deadline - uptime() | 0);
}
