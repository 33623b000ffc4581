/**
 * Timers that live in a module's own memory: AIX's timer request blocks and watchdogs. No perimeter
 * covers their handlers, and stopping one never waits: it fails while the handler runs elsewhere.
 *
 * @module
 */
import { armTimer } from "../../cpu/clock.ts";
import { Cancelled, emit } from "../model/events.ts";
import { type Callout, CalloutState, Context } from "../model/kernel_structs.ts";
import { calloutsOf, createCallout, discardCallout, isOnThisCpu } from "./callout.ts";
import { moduleFor } from "./owner.ts";
import type { Handler } from "./registration.ts";

/** The call that a timer has yet to make, if it is started. */
export function pendingCall(timer: number): Callout | undefined {
  return calloutsOf(timer).find(({ state }) => state !== CalloutState.Running);
}

/** Cancels the call that a timer has yet to make. That orders nothing. */
export function cancelTimer(timer: number): void {
  const callout = pendingCall(timer);
  if (callout === undefined) return;
  emit.Cancel({ id: callout.id, found: Cancelled.Pending, waits: false, routine: callout.routine });
  discardCallout(callout);
}

/** Starts a timer afresh. */
export function startTimer(timer: number, handler: Handler, ticks: number): Callout {
  cancelTimer(timer);
  const { routine, argument, level } = handler;
  const callout = createCallout(Context.Timer, routine, argument, null, level, false, ticks);
  callout.module = moduleFor(routine.id);
  callout.owner = timer;
  armTimer(callout.task!, ticks);
  return callout;
}

/** Stops a timer, after which its handler is over. Returns false, and does nothing, if that is running. */
export function stopTimer(timer: number): boolean {
  const started = calloutsOf(timer).find(({ state }) => state === CalloutState.Running);
  if (started && !isOnThisCpu(started)) return false;
  cancelTimer(timer);
  emit.Observe({ key: timer });
  return true;
}
