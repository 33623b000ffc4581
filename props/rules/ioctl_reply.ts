/**
 * `ioctl-reply`: an M_IOCTL that is never answered.
 *
 * A request or its answer may change blocks on the way, so it is followed by type: whoever was last
 * sent a message of the exchange owes the next. Silence is judged only once the caller's time has run
 * out, a signal has ended a long wait, or the run has ended with the caller still waiting; a pop,
 * hangup, close or early signal ends the wait sooner, and so blames nobody.
 *
 * @module
 */
import { eventCount, type LogEvent } from "../../cpu/event_log.ts";
import { Ending } from "../../cpu/state.ts";
import { typeName } from "../../runtime/guards/describe.ts";
import { EINTR, ETIME } from "../../runtime/model/errno.ts";
import { KernelEvent, Queueing } from "../../runtime/model/events.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { Context, type Module } from "../../runtime/model/kernel_structs.ts";
import { routineName } from "../../runtime/model/routine.ts";
import { type Checker, labelled, type Report } from "../observe/checker.ts";
import type { Observers } from "../observe/observers.ts";
import { sidesOf } from "../observe/procedures.ts";
import type { Member } from "../observe/run_state.ts";
import { ioctlTwice } from "./ioctls/answered_twice.ts";
import { finding, isAnswer, isRequest, type Spot } from "./ioctls/messages.ts";
import { code, rule } from "./rule.ts";
import * as c from "../../runtime/model/constants.ts";

/** An ioctl that a process waits for. */
interface Exchange {
  readonly stream: number;
  /** Who was last sent a message of it, what that was, and when. */
  holder: Member;
  message: number;
  type: number;
  sentAt: number;
  /** Where the holder last dealt with the message. */
  spot: Spot;
  state: "held" | "queued" | "freed";
  /** The holder has sent some other message while dealing with it, and may await an answer to that. */
  asked: boolean;
  /** It can no longer be told from another. */
  isLost?: boolean;
  /** The user's module that made the answer now on its way. */
  author?: { module: Module; spot: Spot };
}

const ANSWERS = /^(M_IOCACK|M_IOCNAK|miocack|miocnak|mioc2ack|mi_copy_done)$/;
/** An answer that reached the stream head this long before the time ran out was not just late. */
const LATE_TICKS = 50;

function isFinalAnswer({ holder, type }: Exchange): boolean {
  return holder.module === null && (type === c.M_IOCACK || type === c.M_IOCNAK);
}

function unanswered({ holder, type, state, spot }: Exchange, index: number): Finding {
  const deed = state === "freed" ? "frees" : "receives";
  const failure = isRequest(type) ? "answers it or passes it on" : "passes it up";
  return finding(holder.module!, "silent", `${deed} an ${typeName(type)}, and never ${failure}`, {
    sites: labelled(spot.site, `${routineName(spot.routine)} ${deed} it`, spot.routine),
    notes: [
      "The caller waits until its time runs out, and every other ioctl on the stream with it.",
    ],
    help:
      "a module passes on every ioctl, and every answer, that is not its own; a driver answers " +
      "with M_IOCNAK",
    events: [spot.index, index],
  });
}

function unmatched({ module, spot }: NonNullable<Exchange["author"]>, index: number): Finding {
  return finding(module, "id", "answers an ioctl in a way that the stream head cannot match", {
    sites: labelled(spot.site, `${routineName(spot.routine)} answers`, spot.routine),
    notes: ["The stream head discards an answer whose ioc_id is not that of the request."],
    help: "turn the request itself into the answer, or copy its iocblk",
    events: [spot.index, index],
  });
}

/** Finds the `ioctl-reply` of an ioctl that goes unanswered. */
function ioctlReply(report: Report, { runState, backlogs, reach }: Observers): Checker {
  /** By the task of the process that waits. */
  const exchanges = new Map<number, Exchange>();
  /** The streams with other ioctls about: one whose caller gave up, or one that a module made. */
  const muddled = new Set<number>();

  function put({ task, site, index, a: message, b, c: packed }: LogEvent): void {
    const type = packed & 0xff;
    const sender = runState.running(task);
    if (!isRequest(type) && !isAnswer(type)) {
      for (const exchange of exchanges.values()) {
        const { holder, spot } = exchange;
        if (holder === sender?.member && sender.index <= spot.index) exchange.asked = true;
      }
      return;
    }
    const holder = runState.members.get(b);
    if (holder === undefined) return;
    const spot = { routine: sender?.routine ?? 0, site, index };
    const next = {
      holder,
      message,
      type,
      sentAt: runState.now,
      spot,
      state: "held" as const,
      asked: false,
    };
    if (type === c.M_IOCTL && sender?.context === Context.Process) {
      return void exchanges.set(task, { ...next, stream: holder.stream });
    }
    const all = [...exchanges.values()];
    const exchange = all.find((each) => each.message === message) ??
      all.find((each) => each.stream === holder.stream && each.holder.module === sender?.module);
    const isSideline = type === c.M_IOCTL && exchange?.message !== message &&
      exchange?.state !== "freed";
    if (isSideline) muddled.add(holder.stream);
    if (exchange === undefined) return;
    if (exchange.message !== message && muddled.has(exchange.stream)) exchange.isLost = true;
    if (isRequest(type)) exchange.author = undefined;
    else if (isRequest(exchange.type) && sender?.user) {
      exchange.author = { module: sender.module!, spot };
    }
    Object.assign(exchange, next);
  }

  function follow({ kind, task, site, index, a, c: packed, d }: LogEvent): void {
    const message = kind === KernelEvent.Enter ? d : a;
    for (const [caller, exchange] of exchanges) {
      if (exchange.message !== message) continue;
      const top = runState.running(task);
      // The caller has had its answer. Close and exit send ioctls too, and then go on to other things.
      if (caller === task && top?.context === Context.Process && isFinalAnswer(exchange)) {
        exchanges.delete(caller);
      }
      if (top === undefined || top.module !== exchange.holder.module) continue;
      const isFlushed = kind === KernelEvent.Dequeue && packed >> 16 === Queueing.Flush;
      exchange.spot = { routine: top.routine, site, index };
      exchange.state = kind === KernelEvent.Free || isFlushed
        ? "freed"
        : kind === KernelEvent.Enqueue
        ? "queued"
        : "held";
    }
  }

  /** Whether the holder has code that answers when something comes from below or from its device. */
  function awaitsOthers({ holder, state, asked }: Exchange): boolean {
    const module = holder.module!;
    const [read, , lowerRead] = sidesOf(module);
    const routines = [read, lowerRead].flatMap((side) => side ? [side.qi_putp, side.qi_srvp] : []);
    return reach.mentions(module.handler, ANSWERS) ||
      ((state === "held" || asked) && routines.some((each) => reach.mentions(each, ANSWERS)));
  }

  function judge(exchange: Exchange, index: number, isFinal: boolean): void {
    const { holder, author, sentAt, state, isLost } = exchange;
    if (isLost) return;
    if (holder.module === null) {
      if (author && (isFinal || runState.now - sentAt >= LATE_TICKS)) {
        report(unmatched(author, index));
      }
      return;
    }
    // A request that is still on a queue is held up by flow control, on purpose, or by a stall.
    if (!holder.user || holder.closing || state === "queued") return;
    if (!isFinal && (runState.hasCallout(holder.module) || backlogs.hasWorkAhead(holder.module))) {
      return;
    }
    if (!awaitsOthers(exchange)) report(unanswered(exchange, index));
  }

  return {
    events: [
      ...[KernelEvent.Put, KernelEvent.SyscallReturn, KernelEvent.Enter],
      ...[KernelEvent.Enqueue, KernelEvent.Dequeue, KernelEvent.Free],
    ],
    begin(): void {
      if (exchanges.size > 0) exchanges.clear();
      if (muddled.size > 0) muddled.clear();
    },
    event(event: LogEvent): void {
      const { kind } = event;
      if (kind === KernelEvent.Put) {
        if (exchanges.size > 0 || (event.c & 0xff) === c.M_IOCTL) put(event);
      } else if (exchanges.size === 0) return;
      else if (kind !== KernelEvent.SyscallReturn) follow(event);
      else if (exchanges.has(event.task)) {
        const exchange = exchanges.get(event.task)!;
        const gaveUp = event.c === EINTR && exchange.holder.user &&
          runState.now - exchange.sentAt >= LATE_TICKS;
        if (event.c === ETIME || gaveUp) judge(exchange, event.index, false);
        muddled.add(exchange.stream);
        exchanges.delete(event.task);
      }
    },
    end(ending: Ending): void {
      if (ending !== Ending.Quiet) return;
      for (const exchange of exchanges.values()) judge(exchange, eventCount() - 1, true);
    },
  };
}

export default rule({
  name: "ioctl-reply",
  severity: "error",
  summary: "An M_IOCTL unanswered, or answered twice",
  explanation: [
    "A stream has one ioctl at a time, and its caller waits for exactly one answer with the same " +
    "`ioc_id`. A module passes on the ioctls and answers that are not its own; a driver refuses " +
    "them. The answer may come later, and in another message block.",
    "Silence is reported when the caller's time runs out, or the run ends with it still waiting, " +
    "against whoever last had the request or its answer. An ioctl is excused while it is on a " +
    "queue, while its module has a callout pending, and while the module keeps it and has code to " +
    "answer from its read side. A pop, close, hangup or signal blames nobody.",
  ],
  example: code("case M_IOCTL:", "\tfreemsg(mp);", "\tbreak;"),
  cure: "Answer each `M_IOCTL` once or pass it on, never both and never neither.",
  mended: code(
    "case M_IOCTL:\t/* in a driver; a module calls putnext */",
    "\tmp->b_datap->db_type = M_IOCNAK;",
    "\tqreply(q, mp);",
    "\tbreak;",
  ),
  checkers: [ioctlReply, ioctlTwice],
});
