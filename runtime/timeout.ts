/**
 * Arming and cancelling timeouts and bufcalls.
 *
 * @module
 */
import { armTimer } from "../cpu/clock.ts";
import { emit } from "../cpu/event_log.ts";
import { currentTask } from "../cpu/processor.ts";
import { spin } from "../cpu/scheduler.ts";
import { control, Operation, TaskState } from "../cpu/state.ts";
import { intern, symbolText } from "../cpu/symbols.ts";
import { makeReady } from "../cpu/task.ts";
import type { Argument } from "./arguments.ts";
import { callouts, createCallout, createCalloutTask, discardCallout } from "./callout.ts";
import { complain, warn } from "./complaint.ts";
import { INTTIMER } from "./constants.ts";
import { Cancelled, KernelEvent } from "./events.ts";
import { running, who } from "./frame.ts";
import { type Callout, CalloutState, Context, kernel, Phase, Trait } from "./kernel_structs.ts";
import { SHARED } from "./perimeter.ts";
import { type Routine, routineName } from "./routine.ts";
import { faultStrikes, settings } from "./settings.ts";
import type { Queue } from "./structs.ts";
import { noteWait } from "./waiting.ts";

function isTableFull(context: Context): boolean {
  const isTimeout = context === Context.Timeout;
  const size = isTimeout ? settings.platform.timeoutTable : settings.platform.bufcallTable;
  if (size === Infinity) return false;
  let used = 0;
  for (let callout = kernel.callouts; callout !== null; callout = callout.next) {
    if (callout.context === context && callout.state !== CalloutState.Running) used++;
  }
  return used >= size || faultStrikes(isTimeout ? "timeout" : "bufcall");
}

function start(callout: Callout): void {
  if (callout.context === Context.Timeout) armTimer(callout.task!, callout.amount);
  else makeReady(callout.task!);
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

/**
 * Cancels a timeout or bufcall. Returns the ticks that were left, or -1 if it had started or is
 * unknown. `queued` is true for quntimeout and qunbufcall.
 */
export function cancel(context: Context, id: number, queued: boolean): number {
  const waits = queued || settings.platform.cancelWaits;
  const callout = callouts().find((each) => each.id === id && each.context === context);
  const found = callout === undefined
    ? Cancelled.Gone
    : callout.state === CalloutState.Running
    ? Cancelled.Running
    : Cancelled.Pending;
  const isOwn = found === Cancelled.Running && callout!.task === currentTask();
  emit(KernelEvent.Cancel, id, found, waits && !isOwn ? 1 : 0, callout?.routine ?? 0);
  if (callout !== undefined) checkCancel(callout, queued);
  if (found === Cancelled.Pending) {
    const timer = callout!.task;
    const left = timer?.state === TaskState.Timed ? Math.max(0, timer.deadline - control.now) : 0;
    discardCallout(callout!);
    return left;
  }
  if (!waits || isOwn) return -1;
  while (callouts().some((each) => each.id === id)) {
    noteWait(intern(`${routineName(callout!.routine)} to return, in ${running.utility}()`));
    spin(Operation.Kernel, callout!.addr);
  }
  emit(KernelEvent.CancelDone, id, 0, 0, 0);
  return -1;
}

function checkCancel(callout: Callout, queued: boolean): void {
  const armedBy = symbolText(callout.utility);
  const related: [number, string][] = [[callout.site, "armed here"]];
  const inner = callout.queue?.syncq?.addr ?? 0;
  const isInside = running.frame?.claims.some((claim) => (claim & ~SHARED) === inner);
  if (callout.queued && !queued && isInside && settings.platform.cancelWaits) {
    complain(
      "deadlock",
      `${who()} cancels a ${armedBy}() with ${running.utility}(), inside the perimeter`,
      {
        related,
        notes: [
          "If the callback is already waiting at the perimeter, each waits for the other for ever.",
        ],
        help: `use q${running.utility}`,
      },
    );
  }
  const instance = running.frame?.context === Context.Close ? running.frame.queue!.instance : null;
  if (instance?.phase === Phase.Closing && !instance.on && callout.queue?.instance === instance) {
    warn("callout-after-close", `${who()} cancels a ${armedBy}() only after qprocsoff()`, {
      related,
      notes: [
        "The callback can run while the procedures are off. That is harmless if it leaves the queues alone.",
      ],
      help: "cancel before qprocsoff, and keep put and service procedures from arming it again",
    });
  }
}
