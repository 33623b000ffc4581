/**
 * `stall`: messages on a queue that nothing will ever service.
 *
 * A queue is stranded when it holds messages and its module is at rest: no routine is running or
 * enabled, no canput awaits its back-enable, and no callout is pending. Only a new message can then
 * move it, and the module may be waiting for one.
 *
 * @module
 */
import { eventCount, MachineEvent } from "../../cpu/event_log.ts";
import { Ending, TaskState } from "../../cpu/state.ts";
import { KernelEvent, type Logged, Queueing } from "../../runtime/model/events.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { isCallback } from "../../runtime/model/frame.ts";
import { Context, type Module, TaskKind } from "../../runtime/model/kernel_structs.ts";
import { FIRST_PROCESS_ROUTINE } from "../../runtime/ts/scenario.ts";
import { type Backlog, Cause } from "../observe/backlog.ts";
import type { Checker, Report } from "../observe/checker.ts";
import type { Observers } from "../observe/observers.ts";
import { type Activation, queueTitle } from "../observe/run_state.ts";
import { doubted, tried } from "../observe/doubts.ts";
import { code, rule } from "./rule.ts";
import { lostWakeup, NEGLECT_TICKS, stalled } from "./stalls/describe.ts";
import { stuckTasks } from "./unfinished.ts";

/** A single long timeout is not neglect, so timers must also have been armed this often meanwhile. */
const NEGLECT_CALLOUTS = 8;

/** A stranded queue whose module may mean to hold its messages. */
interface Doubt {
  readonly finding: Finding;
  /** The messages that it held then, and those of them that the module has since taken. */
  readonly messages: ReadonlySet<number>;
  readonly taken: Set<number>;
  readonly hasTimers: boolean;
  isOnTrial?: boolean;
}

/** A queue that is being enabled as a test, and what it will mean if its messages move. */
interface Wakeup {
  readonly finding: Finding;
  hasSent?: boolean;
}

/** Whether a process waits for ever at a stream head. */
function isAnyoneLeftWaiting(ending: Ending): boolean {
  return stuckTasks(ending, TaskState.Asleep)
    .some(({ kind, routine }) => kind === TaskKind.Process && routine >= FIRST_PROCESS_ROUTINE);
}

/** Finds `stall`, which is `queue-misuse` if the queue has no service procedure. */
function stall(report: Report, { runState, backlogs, released }: Observers): Checker {
  /** The queues that have been reported in this run. */
  const told = new Set<Backlog>();
  const doubts = new Map<Backlog, Doubt>();
  const wakeups = new Map<Backlog, Wakeup>();
  /** For each module, when its last few callouts were armed. */
  const armings = new Map<Module, number[]>();
  /** The last event that queued a message. An Enable straight after it is the doing of putq. */
  let queuedAt = 0;

  const nameOf = ({ member, queue }: Backlog): string => queueTitle(member, queue);

  function isNeglected({ member, movedAt }: Backlog): boolean {
    const times = armings.get(member.module!) ?? [];
    return runState.now - movedAt >= NEGLECT_TICKS && times.length === NEGLECT_CALLOUTS &&
      times[0] > movedAt;
  }

  function isStranded(backlog: Backlog, closer?: Activation): boolean {
    const { member, messages, stoppedAt } = backlog;
    if (messages.size === 0 || stoppedAt > 0 || !member.user) return false;
    // A close may yet release the queues of the module's other streams.
    if (!member.on || (closer ? member !== closer.member : member.closing)) return false;
    if (backlog.queue !== member.rq && backlogs.brokenStreams.has(member.stream)) return false;
    if (runState.hasCallout(member.module!) && !isNeglected(backlog)) return false;
    return !backlogs.hasWorkAhead(member.module!, closer);
  }

  /** Whether the queue stopped for something that has passed, and of which the module is never told. */
  function isPlainlyLost({ member, cause, isRefilled, relay }: Backlog): boolean {
    if (isRefilled || runState.hasCallout(member.module!)) return false;
    if (cause !== Cause.Refused) return cause === Cause.Starved || cause === Cause.Allowed;
    const enabled = runState.members.get(relay);
    // The head of another stream gets the back-enable once that stream has been unlinked.
    return !enabled?.user && (enabled?.module !== null || enabled.stream === member.stream);
  }

  function tell(backlog: Backlog, finding: Finding): void {
    told.add(backlog);
    doubts.delete(backlog);
    report(finding);
  }

  function judge(index: number, closer?: Activation, isHung: boolean = false): void {
    for (const [backlog, { taken }] of doubts) {
      if (taken.size === 0 || backlogs.hasWorkAhead(backlog.member.module!, closer)) continue;
      released.add(nameOf(backlog));
      doubts.delete(backlog);
    }
    for (const backlog of backlogs.queues.values()) {
      if (told.has(backlog) || !isStranded(backlog, closer)) continue;
      const isCertain = isHung || isPlainlyLost(backlog);
      if (!isCertain && doubts.has(backlog)) continue;
      const hasTimers = runState.hasCallout(backlog.member.module!);
      const isPolled = hasTimers && backlog.polled && backlog.cause === Cause.Armed;
      const finding = stalled(backlog, isPolled, index);
      const messages = new Set(backlog.messages);
      if (isCertain) tell(backlog, finding);
      else doubts.set(backlog, { finding, messages, taken: new Set(), hasTimers });
    }
  }

  function followNudge(event: Logged<"Nudge" | "Nudged">): void {
    const { queue, index } = event;
    const backlog = backlogs.queues.get(queue)!;
    if (event.kind === KernelEvent.Nudge) {
      if (backlog.stoppedAt === 0) wakeups.set(backlog, { finding: lostWakeup(backlog, index) });
      return;
    }
    const finding = wakeups.get(backlog)?.finding;
    if (finding && event.hasMoved) report({ ...finding, events: [finding.events[0], index] });
    wakeups.delete(backlog);
  }

  /**
   * A getq can back-enable a neighbour though its message is put back. What that neighbour sends may be
   * what the module waits for, so the test is void unless the service procedure has sent something first.
   */
  function followPut({ module, parent }: Activation): void {
    for (const [backlog, wakeup] of wakeups) {
      wakeup.hasSent ||= parent?.queue === backlog.queue;
      if (!wakeup.hasSent && module === backlog.member.module) wakeups.delete(backlog);
    }
  }

  function followTrial(event: Logged<"Trial" | "TrialOver">): void {
    judge(event.index);
    for (const [backlog, doubt] of doubts) {
      if (backlog.member.rq !== event.rq) continue;
      if (event.kind === KernelEvent.Trial) doubt.isOnTrial = true;
      else if (doubt.isOnTrial && isStranded(backlog)) {
        tell(backlog, tried(doubt.finding, event.isThorough, event.index));
      }
    }
  }

  /** Notes that a routine has enabled a queue or taken from it, if something outside set that going. */
  function noteService(backlog: Backlog | undefined, task: number): void {
    const top = runState.running(task);
    if (backlog === undefined || !top?.user || isCallback(top.context)) return;
    if (top.context === Context.Service && top.queue === backlog.queue) return;
    if (!backlog.member.closing) released.add(nameOf(backlog));
  }

  function followMessage(event: Logged<"Enqueue" | "Dequeue">): void {
    const { kind, task, index, message, queue, how } = event;
    const backlog = backlogs.queues.get(queue);
    if (backlog === undefined) return;
    const doubt = doubts.get(backlog);
    if (kind === KernelEvent.Enqueue) {
      queuedAt = index;
      return void doubt?.taken.delete(message);
    }
    if (how === Queueing.Flush || backlog.member.closing) return;
    noteService(backlog, task);
    if (doubt?.messages.has(message) && !wakeups.has(backlog)) doubt.taken.add(message);
  }

  return {
    events: [
      ...[MachineEvent.Clock, KernelEvent.Settle, KernelEvent.Enter, KernelEvent.Arm],
      ...[KernelEvent.Enqueue, KernelEvent.Dequeue, KernelEvent.Enable],
      ...[KernelEvent.Nudge, KernelEvent.Nudged, KernelEvent.Trial, KernelEvent.TrialOver],
    ],
    begin(): void {
      for (const each of [told, doubts, wakeups, armings]) if (each.size > 0) each.clear();
    },
    event(event: Logged): void {
      if (backlogs.queues.size === 0) return;
      const { task, index } = event;
      switch (event.kind) {
        case KernelEvent.Enter:
          if (event.context === Context.Close) judge(index, runState.running(task));
          if (event.context === Context.Put && wakeups.size > 0) followPut(runState.running(task)!);
          return;
        case KernelEvent.Arm: {
          const { module } = runState.callouts.get(event.id)!;
          if (module === null) return;
          if (!armings.has(module)) armings.set(module, []);
          const times = armings.get(module)!;
          if (times.push(runState.now) > NEGLECT_CALLOUTS) times.shift();
          return;
        }
        case KernelEvent.Enable:
          if (event.isBackEnable || index === queuedAt + 1) return;
          return noteService(backlogs.queues.get(event.queue), task);
        case KernelEvent.Enqueue:
        case KernelEvent.Dequeue:
          return followMessage(event);
        case KernelEvent.Nudge:
        case KernelEvent.Nudged:
          return followNudge(event);
        case KernelEvent.Trial:
        case KernelEvent.TrialOver:
          return followTrial(event);
        default:
          judge(index);
      }
    },
    end(ending: Ending): void {
      if (ending === Ending.Quiet) judge(eventCount() - 1, undefined, isAnyoneLeftWaiting(ending));
      for (const [backlog, { finding, taken, hasTimers }] of doubts) {
        if (taken.size > 0) released.add(nameOf(backlog));
        else report(doubted(finding, { name: nameOf(backlog), needsNoWakeup: hasTimers }));
      }
    },
  };
}

export default rule({
  name: "stall",
  severity: "error",
  summary: "Messages on a queue that nothing will ever service",
  explanation: [
    "A service procedure that returns before `getq()` has found the queue empty is not run " +
    "again by an ordinary `putq()`. The queue is stalled once its module has nothing left to " +
    "run, or only timers that have moved nothing for 15 seconds.",
    "A module may hold messages on purpose, so this is a warning unless a process hangs on them, or the " +
    "queue stopped for a failed allocation, an `enableok()` or a back-enable that the module cannot " +
    "get. `qsafe check` tests the rest by experiment. Nothing is said after " +
    "an `M_STOP`, or of a write queue after an `M_HANGUP` or `M_ERROR`.",
  ],
  example: code("if (g->credit == 0) {", "\tputbq(q, mp);", "\tbreak;", "}"),
  cure: "Before stopping for anything but flow control, arrange a `qenable()`. Follow " +
    "`enableok()` with one too.",
  mended: code(
    "if (g->credit == 0) {",
    "\tputbq(q, mp);",
    "\tif (g->timer == 0)",
    "\t\tg->timer = qtimeout(q, refill, q, 2);\t/* refill calls qenable */",
    "\tbreak;",
    "}",
  ),
  checkers: [stall],
});
