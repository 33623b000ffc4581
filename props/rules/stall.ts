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
import { sidesOf } from "../observe/procedures.ts";
import { type Activation, queueTitle } from "../observe/run_state.ts";
import { counted } from "../observe/words.ts";
import { code, rule } from "./rule.ts";

/** Timers that leave a queue alone for as long as close waits for it are not there to serve it. */
const NEGLECT_TICKS = 1500;
/** A single long timeout is not neglect, so they must also have been armed this often meanwhile. */
const NEGLECT_CALLOUTS = 8;

const SERVES = /^(qenable|getq|rmvq|mi_bufcall|forwardQueued)$/;
const STOPS = /^M_STOPI?$/;
const ENABLES = /^qenable$/;
const INSPECTS_MESSAGES = /^(M_[A-Z]+|b_rptr|readBytes)$/;
const MEASURES_QUEUE = /^(qsize|q_count|q_first|q_last|strqget)$/;

function serviceOf({ member, queue }: Backlog): number {
  const { st_rdinit, st_wrinit, st_muxrinit, st_muxwinit } = member.module!.tab!;
  const [read, write] = member.isHead ? [st_muxrinit, st_muxwinit] : [st_rdinit, st_wrinit];
  return (queue === member.rq ? read : write)?.qi_srvp ?? 0;
}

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

const CAUSE_LABELS: Partial<Record<Cause, string>> = {
  [Cause.Refused]: "flow control refused it here",
  [Cause.Starved]: "this failed",
  [Cause.Armed]: "armed here",
  [Cause.Allowed]: "enableok() is called here",
};

function describe(backlog: Backlog, index: number): Finding {
  const { member, queue, messages, cause, causeSite, causeIndex, site, routine, how } = backlog;
  const service = serviceOf(backlog);
  const title = queueTitle(member, queue);
  const [note, help] = explanation(backlog, service);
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

  /** Whether something that the module could be sent, or its device could do, would serve the queue. */
  function awaitsOthers(backlog: Backlog): boolean {
    const module = backlog.member.module!;
    const service = serviceOf(backlog);
    const sides = sidesOf(module);
    const services = sides.map(({ qi_srvp }) => qi_srvp);
    const entries = [...sides.map(({ qi_putp }) => qi_putp), sides[0].qi_qopen, module.handler];
    return entries.some((routine) => reach.mentions(routine, SERVES)) ||
      // A free routine may enable it when a lent buffer comes back.
      (service !== 0 &&
        [...entries, ...services].some((routine) => reach.mentions(routine, /^d?esballoc/))) ||
      services.some((other) =>
        other !== service && reach.mentions(other, ENABLES) &&
        reach.mentions(other, INSPECTS_MESSAGES)
      ) ||
      // A queue with no service procedure can be the store of the other side's.
      (service === 0 &&
        services.some((other) =>
          reach.mentions(other, SERVES) && reach.mentions(other, /^(RD|WR|OTHERQ|_RD|_WR)$/)
        )) ||
      // Looking without taking leaves the queue wanting a message, so the next putq enables it.
      (backlog.cause === Cause.Returned && !backlog.took &&
        reach.mentions(service, MEASURES_QUEUE));
  }

  /** Whether the queue stopped for something that has passed, and that no code follows up. */
  function isPlainlyLost(backlog: Backlog): boolean {
    switch (backlog.cause) {
      case Cause.Armed:
        return !reach.mentions(backlog.causeRoutine, SERVES);
      case Cause.Refused:
        return !sidesOf(backlog.member.module!).some(({ qi_srvp }) =>
          qi_srvp !== serviceOf(backlog) && reach.mentions(qi_srvp, ENABLES)
        );
      default:
        return backlog.cause === Cause.Starved || backlog.cause === Cause.Allowed;
    }
  }

  function knowsStop({ member }: Backlog): boolean {
    return sidesOf(member.module!).some(({ qi_putp, qi_srvp }) =>
      reach.mentions(qi_putp, STOPS) || reach.mentions(qi_srvp, STOPS)
    );
  }

  function isNeglected({ member, servedAt }: Backlog): boolean {
    const times = armings.get(member.module!) ?? [];
    return runState.now - servedAt >= NEGLECT_TICKS && times.length === NEGLECT_CALLOUTS &&
      times[0] > servedAt;
  }

  function isStalled(backlog: Backlog, closer?: Activation): boolean {
    const { member, messages, enabled, stopped } = backlog;
    if (messages === 0 || enabled || !member.user) return false;
    if (!member.on || (member.closing && member !== closer?.member)) return false;
    const hasCallout = runState.hasCallout(member.module!);
    if (hasCallout && !isNeglected(backlog)) return false;
    if (backlogs.hasWorkAhead(member.module!, closer)) return false;
    if (stopped && knowsStop(backlog)) return false;
    return (!hasCallout && isPlainlyLost(backlog)) || !awaitsOthers(backlog);
  }

  function judge(index: number, closer?: Activation): void {
    for (const backlog of backlogs.queues.values()) {
      if (told.has(backlog) || !isStalled(backlog, closer)) continue;
      told.add(backlog);
      // M_START explains nothing about a module that ignores it.
      const isMoot = backlog.cause === Cause.Restarted && !knowsStop(backlog);
      report(describe(isMoot ? { ...backlog, cause: Cause.Returned } : backlog, index));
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
    "A service procedure that returns before `getq()` has found the queue empty is not run again " +
    "by an ordinary `putq()`. It needs a failed `canput()`, a callback or a `qenable()`.",
    "A queue is judged when time passes, when close begins and when the run ends. It is stalled " +
    "if it holds messages while no routine of its module is running or enabled, no back-enable is " +
    "owed and no callout is pending.",
    "A module may hold messages on purpose. So a queue is excused after an `M_STOP`, and if the " +
    "source of a put procedure, of open or of an interrupt handler can reach `qenable()` or " +
    "`getq()`. It is reported even so if it plainly stopped for something else: a failed " +
    "allocation, an `enableok()`, or a back-enable or callback that no code follows up. " +
    "`qsafe check` also enables an excused queue as a test, and reports it if its messages then move.",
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
