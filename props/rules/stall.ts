/**
 * `stall`: messages on a queue that nothing will ever service.
 *
 * A queue is stranded when it holds messages and its module is at rest: no routine is running or
 * enabled, no canput awaits its back-enable, and no callout is pending. Only a new message can then
 * move it. That is a stall unless the module has code that answers a message by serving the queue,
 * and even then if the queue plainly stopped for something else.
 *
 * @module
 */
import { eventCount, type LogEvent, MachineEvent } from "../../cpu/event_log.ts";
import { Ending } from "../../cpu/state.ts";
import { moduleName } from "../../runtime/guards/describe.ts";
import { KernelEvent, Queueing } from "../../runtime/model/events.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { Context, type Module } from "../../runtime/model/kernel_structs.ts";
import { routineName } from "../../runtime/model/routine.ts";
import { type Backlog, Cause } from "../observe/backlog.ts";
import { type Checker, labelled, type Report } from "../observe/checker.ts";
import type { Observers } from "../observe/observers.ts";
import { type Activation, queueTitle } from "../observe/run_state.ts";
import { counted } from "../observe/words.ts";
import { code, rule } from "./rule.ts";
import { Prospects, sideOfQueue } from "./stalls/prospects.ts";

/** Timers that move nothing on a queue for as long as close waits for it are not going to. */
const NEGLECT_TICKS = 1500;
/** A single long timeout is not neglect, so they must also have been armed this often meanwhile. */
const NEGLECT_CALLOUTS = 8;

function explanation({ cause, causeRoutine }: Backlog, service: number): [string, string] {
  const name = routineName(service);
  if (service === 0) {
    return [
      "The queue has no service procedure, and no other routine takes messages from it.",
      "give the queue a service procedure, or pass messages on from the put procedure",
    ];
  }
  switch (cause) {
    case Cause.Refused:
      return [
        `${name} stopped for flow control, but the back-enable went to another queue, or to none.`,
        "only the nearest service procedure behind the full queue is back-enabled: give that " +
        "side one, and have it qenable this queue",
      ];
    case Cause.Starved:
      return [
        `${name} stopped when an allocation failed, and nothing makes it try again.`,
        "retry from a bufcall; if that returns 0 too, use a timeout or drop the message",
      ];
    case Cause.Armed:
      return [
        `${name} armed a callout, which has run or been cancelled without enabling the queue.`,
        "call qenable from the callback",
      ];
    case Cause.Allowed:
      return [
        `${routineName(causeRoutine)} called enableok(), which schedules nothing.`,
        "follow enableok with qenable",
      ];
    case Cause.Restarted:
      return [
        "The module was told to start again, and left the queue as it was.",
        "call qenable on a start",
      ];
    case Cause.NeverRan:
      return [
        `Queueing did not enable ${name}: the queue is under noenable(), or ${name} last returned ` +
        "before getq had found it empty.",
        "loop until getq returns NULL, and call qenable when the messages may go",
      ];
    default:
      return [
        `${name} returned early with no failed canput, timeout, bufcall or qenable to run it again.`,
        "loop until getq returns NULL; before stopping for anything but flow control, arrange a qenable",
      ];
  }
}

function pollingExplanation(service: number): [string, string] {
  return [
    `A timer keeps running ${
      routineName(service)
    }, which has moved nothing for ${NEGLECT_TICKS} ticks.`,
    "see that what it waits for can come true; compare times by their difference, as the clock wraps",
  ];
}

const CAUSE_LABELS: Partial<Record<Cause, string>> = {
  [Cause.Refused]: "flow control refused it here",
  [Cause.Starved]: "this failed",
  [Cause.Armed]: "armed here",
  [Cause.Allowed]: "enableok() is called here",
};

function describe(backlog: Backlog, isPolled: boolean, index: number): Finding {
  const { member, queue, messages, cause, causeSite, causeIndex, site, routine, how } = backlog;
  const service = sideOfQueue(member, queue).procedures.qi_srvp;
  const title = queueTitle(member, queue);
  const [note, help] = isPolled ? pollingExplanation(service) : explanation(backlog, service);
  const verb = how === Queueing.Putbq ? "puts a message back" : "queues a message";
  const label = CAUSE_LABELS[cause];
  const rule = service === 0 ? "queue-misuse" : "stall";
  return {
    rule,
    severity: "error",
    message: `${title} holds ${counted(messages, "message")}, and nothing will ever service it`,
    sites: [
      ...routine === 0 ? [] : labelled(site, `${routineName(routine)} ${verb}`, routine),
      ...label !== undefined
        ? labelled(causeSite, label, service)
        : service !== routine
        ? labelled(0, `${routineName(service)} is not run again`, service)
        : [],
    ],
    notes: [note, `No routine of ${moduleName(member.module)} is enabled or awaits a back-enable.`],
    help,
    key: `${rule}|${title}`,
    events: [causeIndex, index],
  };
}

/** Finds `stall`, which is `queue-misuse` if the queue has no service procedure. */
function stall(report: Report, { runState, backlogs, reach }: Observers): Checker {
  /** The queues that have been reported in this run. */
  const told = new Set<Backlog>();
  /** For each module, when its last few callouts were armed. */
  const armings = new Map<Module, number[]>();
  const prospects = new Prospects(reach, runState);

  function isNeglected({ member, movedAt }: Backlog): boolean {
    const times = armings.get(member.module!) ?? [];
    return runState.now - movedAt >= NEGLECT_TICKS && times.length === NEGLECT_CALLOUTS &&
      times[0] > movedAt;
  }

  function isStalled(backlog: Backlog, closer?: Activation): boolean {
    const { member, messages, enabled, stoppedAt, polled } = backlog;
    if (messages === 0 || enabled || stoppedAt > 0 || !member.user) return false;
    // A close may yet release the queues of the module's other streams.
    if (!member.on || (closer ? member !== closer.member : member.closing)) return false;
    if (backlog.queue !== member.rq && backlogs.brokenStreams.has(member.stream)) return false;
    const hasCallout = runState.hasCallout(member.module!);
    if (hasCallout && !isNeglected(backlog)) return false;
    if (backlogs.hasWorkAhead(member.module!, closer)) return false;
    if (!hasCallout) return prospects.isPlainlyLost(backlog) || !prospects.canBeServed(backlog);
    return !prospects.canBeServed(backlog) && !(polled && prospects.pollsForInput(backlog));
  }

  function judge(index: number, closer?: Activation): void {
    for (const backlog of backlogs.queues.values()) {
      if (told.has(backlog) || !isStalled(backlog, closer)) continue;
      told.add(backlog);
      const isPolled = backlog.polled && backlog.cause === Cause.Armed &&
        runState.hasCallout(backlog.member.module!);
      report(describe(backlog, isPolled, index));
    }
  }

  return {
    events: [MachineEvent.Clock, KernelEvent.Settle, KernelEvent.Enter, KernelEvent.Arm],
    begin(): void {
      if (told.size > 0) told.clear();
      if (armings.size > 0) armings.clear();
    },
    event({ kind, task, index, a }: LogEvent): void {
      if (backlogs.queues.size === 0) return;
      if (kind === KernelEvent.Enter) {
        if ((a & 0xff) === Context.Close) judge(index, runState.running(task));
      } else if (kind === KernelEvent.Arm) {
        const { module } = runState.callouts.get(a)!;
        if (module === null) return;
        if (!armings.has(module)) armings.set(module, []);
        const times = armings.get(module)!;
        if (times.push(runState.now) > NEGLECT_CALLOUTS) times.shift();
      } else judge(index);
    },
    end(ending: Ending): void {
      if (ending === Ending.Quiet) judge(eventCount() - 1);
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
    "A module may hold messages on purpose. So a queue is excused after an `M_STOP`, and a write " +
    "queue after an `M_HANGUP` or `M_ERROR`. It is also excused if " +
    "another routine has code that serves it, unless it plainly stopped for something else, " +
    "such as a failed allocation. `qsafe check` enables an excused queue as a test, and reports " +
    "it if its messages move.",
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
