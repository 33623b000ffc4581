/**
 * Arming and cancelling timeouts and bufcalls.
 *
 * @module
 */
import { armTimer } from "../../cpu/clock.ts";
import { control, local, TaskState } from "../../cpu/state.ts";
import { symbolText } from "../../cpu/symbols.ts";
import { makeReady } from "../../cpu/task.ts";
import type { Argument } from "../memory/arguments.ts";
import { complain, warn } from "../model/complaint.ts";
import { INTTIMER } from "../model/constants.ts";
import { Cancelled, emit } from "../model/events.ts";
import { isCallback, isThread, running, who } from "../model/frame.ts";
import {
  type Callout,
  CalloutState,
  Context,
  type Instance,
  kernel,
  Thread,
  Trait,
} from "../model/kernel_structs.ts";
import { type Routine, routineName } from "../model/routine.ts";
import { faultStrikes, settings } from "../model/settings.ts";
import type { Queue } from "../model/structs.ts";
import {
  awaitCallout,
  callouts,
  createCallout,
  createCalloutTask,
  discardCallout,
  isOnThisCpu,
} from "./callout.ts";
import { claimsFor, SHARED } from "./perimeter.ts";
import { holdsSplLock } from "./spl.ts";
import { launch } from "./thread.ts";

function isTableFull(context: Context): boolean {
  const isTimeout = context === Context.Timeout;
  const size = isTimeout ? settings.platform.timeoutTable : settings.platform.bufcallTable;
  if (size === Infinity) return false;
  let used = 0;
  for (let callout = kernel.callouts; callout !== null; callout = callout.next) {
    if (callout.context === context && callout.state !== CalloutState.Running) used++;
  }
  const kind = isTimeout ? "timeout" : "bufcall";
  if (used < size) return faultStrikes(kind);
  if (!((running.frame?.module?.traits ?? 0) & Trait.Stock)) {
    warn("leak", `${who()} finds the ${kind} table full, and ${running.utility}() returns 0`, {
      notes: [`${settings.platform.title} has room for ${size}, among all modules.`],
      help: `keep one ${kind} pending for each queue, not one for each message`,
    });
  }
  return true;
}

function start(callout: Callout): void {
  const { context, task, amount } = callout;
  if (context === Context.Timeout || context === Context.Timer) armTimer(task!, amount);
  else if (isThread(context)) launch(Thread.at(callout.owner));
  else makeReady(task!);
}

/**
 * Arms a timeout of `amount` ticks, or a bufcall for `amount` bytes. `queue` is that of qtimeout or
 * qbufcall. Returns null if the table is full.
 */
export function arm(
  context: Context.Timeout | Context.Bufcall,
  routine: Routine,
  argument: Argument,
  amount: number,
  queue: Queue | null = null,
): Callout | null {
  if (isTableFull(context)) return null;
  const frame = running.frame;
  // A callback that arms another passes its queue on, for as long as that is open.
  const own = frame?.callout ? frame.callout.queue : frame?.queue ?? null;
  const isProtected = queue !== null || ((frame?.module?.traits ?? 0) & Trait.QSafety) !== 0;
  const callout = createCallout(
    context,
    routine,
    argument,
    queue ?? own,
    INTTIMER,
    isProtected,
    amount,
  );
  callout.queued = queue !== null;
  start(callout);
  return callout;
}

/** Starts again the callouts that were armed at boot, whose tasks do not outlive it. */
export function restartCallouts(): void {
  if (kernel.callouts === null) return;
  for (const callout of callouts().reverse()) {
    createCalloutTask(callout, callout.spl);
    start(callout);
  }
}

function isCancellable(callout: Callout): boolean {
  return isCallback(callout.context) && !callout.internal;
}

/**
 * Cancels a timeout or bufcall. Returns the ticks that were left, or -1 if it had started or is
 * unknown. `queued` is true for quntimeout and qunbufcall.
 */
export function cancel(context: Context, id: number, queued: boolean): number {
  let callout = kernel.callouts;
  while (callout !== null && !(callout.id === id && isCancellable(callout))) callout = callout.next;
  if (callout !== null) checkCancel(callout, context, queued);
  else checkId(id);
  if (callout?.context !== context) callout = null;
  const found = callout === null
    ? Cancelled.Gone
    : callout.state === CalloutState.Running
    ? Cancelled.Running
    : Cancelled.Pending;
  const canWait = found !== Cancelled.Running || !isOnThisCpu(callout!);
  const waits = canWait && (queued || settings.platform.cancelWaits);
  emit.Cancel({ id, found, waits, routine: callout?.routine ?? 0 });
  if (found === Cancelled.Pending) {
    const timer = callout!.task;
    const left = timer?.state === TaskState.Timed ? Math.max(0, timer.deadline - control.now) : 0;
    discardCallout(callout!);
    return left;
  }
  // On one CPU, real or emulated, a callback that has started is over before the caller goes on.
  // The holder of the spl lock needs no wait, and would keep the callback from ending.
  const isEmulated = ((running.frame?.module?.traits ?? 0) & Trait.Emulated) !== 0 &&
    !holdsSplLock();
  if (waits || (canWait && (local.cpuCount === 1 || isEmulated))) {
    if (callout !== null) awaitCallout(callout);
    emit.CancelDone({ id });
  }
  return -1;
}

/** Modules keep 0 or -1 for no callout. Any other id must have been given out at some time. */
function checkId(id: number): void {
  if (settings.platform.name !== "solaris" || !(id < -1 || id > kernel.calloutSerial)) return;
  complain("bad-pointer", `${who()} gives ${running.utility}() an id that was never given out`, {
    notes: ["Solaris panics on an impossible id."],
    help: "set the id to 0 when its memory is allocated",
  });
}

function cancelOf({ context, queued }: Callout): string {
  return `${queued ? "q" : ""}${context === Context.Timeout ? "untimeout" : "unbufcall"}`;
}

/** Whether the caller is inside a perimeter that keeps a callback out. */
function shutsOut({ queue, context }: Callout): boolean {
  const held = running.frame?.claims ?? [];
  return queue !== null &&
    claimsFor(queue, context).some((wanted) =>
      held.some((claim) => (claim | SHARED) === (wanted | SHARED) && !(claim & wanted & SHARED))
    );
}

function checkCancel(callout: Callout, context: Context, queued: boolean): void {
  const cancels = (): string => `${who()} cancels a ${symbolText(callout.utility)}()`;
  const related: [number, string][] = [[callout.site, "armed here"]];
  if (callout.context !== context || callout.queued !== queued) {
    const message = `${cancels()} with ${running.utility}()`;
    const help = `use ${cancelOf(callout)}`;
    if (callout.context !== context) {
      const notes = ["Nothing is cancelled, and the callback will still run."];
      return complain("callout-after-close", message, { related, notes, help });
    }
    if (callout.queued && settings.platform.cancelWaits && shutsOut(callout)) {
      const notes = [
        "If the callback is already waiting at the perimeter, each waits for the other for ever.",
      ];
      complain("deadlock", `${message}, inside the perimeter`, { related, notes, help });
    } else warn("callout-after-close", message, { related, help });
  }
}

/** For a close that sleeps inside its perimeters, where no qtimeout or qbufcall of its own can run. */
export function checkBlockedClose(instance: Instance): void {
  for (const callout of callouts()) {
    if (!callout.queued || callout.queue?.instance !== instance || !shutsOut(callout)) continue;
    const what = `the ${symbolText(callout.utility)}() of ${routineName(callout.routine)}`;
    warn("callout-after-close", `${who()} sleeps in ${running.utility}() with ${what} pending`, {
      related: [[callout.site, "armed here"]],
      notes: ["The callback waits at the perimeter for as long as close sleeps."],
      help: `call ${cancelOf(callout)} first, or wait with qwait, which lets the callback in`,
    });
  }
}
