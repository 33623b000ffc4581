/**
 * `ioctl-reply`: an M_IOCTL that is never answered.
 *
 * A request or its answer may change blocks on the way, so it is followed by its `ioc_id`: whoever
 * was last sent a message of the exchange owes the next. Silence is judged only once the caller's time
 * has run out, a signal has ended a long wait, or the run has ended with the caller still waiting.
 * A pop, hangup, close or early signal ends the wait sooner, and so blames nobody.
 *
 * @module
 */
import { eventCount, type LogEvent } from "../../../cpu/event_log.ts";
import { Ending } from "../../../cpu/state.ts";
import { typeName } from "../../../runtime/guards/describe.ts";
import { M_IOCACK, M_IOCNAK, M_IOCTL } from "../../../runtime/model/constants.ts";
import { EINTR, ETIME } from "../../../runtime/model/errno.ts";
import { KernelEvent, Queueing } from "../../../runtime/model/events.ts";
import type { Finding } from "../../../runtime/model/finding.ts";
import { Context, type Module } from "../../../runtime/model/kernel_structs.ts";
import { Origin } from "../../../runtime/model/outline.ts";
import { routineName } from "../../../runtime/model/routine.ts";
import { type Checker, labelled, type Report } from "../../observe/checker.ts";
import type { Observers } from "../../observe/observers.ts";
import { sidesOf } from "../../observe/procedures.ts";
import type { Activation, Member } from "../../observe/run_state.ts";
import { finding, isAnswer, isRequest, remember, type Spot } from "./messages.ts";

/** One message of an exchange, in the hands of whoever it was last sent to. */
interface Piece {
  readonly message: number;
  readonly type: number;
  readonly holder: Member;
  /** The holder's module then. The lower half of a multiplexor loses it when it is unlinked. */
  readonly module: Module | null;
  readonly sentAt: number;
  /** Where the holder last dealt with the message. */
  spot: Spot;
  state: "held" | "queued" | "freed";
}

/** An ioctl that a process waits for. */
interface Exchange {
  readonly task: number;
  readonly id: number;
  readonly stream: number;
  /** The message that was sent last, and those that were left behind on the way. */
  latest: Piece;
  earlier: Piece[];
  /** The instances that were sent the request, and their modules. One that was pushed later owes it nothing. */
  readonly debtors: Set<Member | Module | null>;
  /** The modules that sent some other message while dealing with it, and may await an answer to that. */
  readonly askers: Set<Module>;
  /** The user's module that made the answer now on its way. */
  author?: { module: Module; spot: Spot };
}

const ANSWERS = /^(M_IOCACK|M_IOCNAK|miocack|miocnak|mioc2ack|mi_copy_done)$/;
const REPLIES = /^(qreply|miocack|miocnak|mi_copy_done)$/;
/** An answer that reached the stream head this long before the time ran out was not just late. */
const LATE_TICKS = 50;

function unanswered({ module, type, state, spot }: Piece, index: number): Finding {
  const deed = state === "freed" ? "frees" : "receives";
  const failure = isRequest(type) ? "answers it or passes it on" : "passes it up";
  return finding(module!, "silent", `${deed} an ${typeName(type)}, and never ${failure}`, {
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
    notes: ["The stream head discards an answer whose ioc_id is not that of its request."],
    help: "turn the request itself into the answer, or copy its iocblk",
    events: [spot.index, index],
  });
}

function isDealingWith(sender: Activation | undefined, { latest }: Exchange): boolean {
  return latest.holder === sender?.member && sender.index <= latest.spot.index;
}

/** Finds the `ioctl-reply` of an ioctl that goes unanswered. */
export function ioctlUnanswered(report: Report, { runState, backlogs, reach }: Observers): Checker {
  /** By the task of the process that waits. */
  const exchanges = new Map<number, Exchange>();
  /** Every id that has been seen, with the exchange that it is part of. */
  const ids = new Map<number, Exchange | undefined>();
  /** The message of the last IoctlSent, and its id. */
  let [announced, id] = [0, 0];

  /** The exchange that a message with a new id begins, or carries on under another name. */
  function exchangeOfNewId(piece: Piece, task: number, sender?: Activation): Exchange | undefined {
    if (piece.type === M_IOCTL && sender?.context === Context.Process) {
      const { stream } = piece.holder;
      const [debtors, askers] = [new Set<Member | Module | null>(), new Set<Module>()];
      const exchange = { task, id, stream, latest: piece, earlier: [], debtors, askers };
      exchanges.set(task, exchange);
      return exchange;
    }
    return exchanges.values().find((each) =>
      isAnswer(piece.type)
        ? each.latest.module === sender?.module && each.stream === piece.holder.stream
        : isDealingWith(sender, each)
    );
  }

  function put({ task, site, index, a: message, b, c }: LogEvent): void {
    const sender = runState.running(task);
    for (const each of exchanges.values()) {
      const isOwn = message === announced && id === each.id;
      if (!isOwn && isDealingWith(sender, each)) each.askers.add(sender!.module!);
    }
    const holder = runState.members.get(b);
    if (message !== announced || holder === undefined) return;
    const [type, { module }] = [c & 0xff, holder];
    const spot = { routine: sender?.routine ?? 0, site, index };
    const piece: Piece = {
      message,
      type,
      holder,
      module,
      sentAt: runState.now,
      spot,
      state: "held",
    };
    const exchange = ids.has(id)
      ? ids.get(id)
      : remember(ids, id, exchangeOfNewId(piece, task, sender));
    if (exchange === undefined || exchanges.get(exchange.task) !== exchange) return;
    const isHome = module === null && holder.stream === exchange.stream && id === exchange.id;
    if (isHome && (type === M_IOCACK || type === M_IOCNAK)) {
      return void exchanges.delete(exchange.task);
    }
    if (isRequest(type)) {
      exchange.debtors.add(module).add(holder);
      exchange.author = undefined;
    } else if (sender?.user && (isRequest(exchange.latest.type) || !exchange.author)) {
      exchange.author = { module: sender.module!, spot };
    }
    exchange.earlier = [...exchange.earlier, exchange.latest]
      .filter((each) => each.message !== message && each.state !== "freed");
    exchange.latest = piece;
  }

  function follow({ kind, task, site, index, a, c, d }: LogEvent): void {
    const message = kind === KernelEvent.Enter ? d : a;
    for (const { latest, earlier } of exchanges.values()) {
      const piece = latest.message === message
        ? latest
        : earlier.find((each) => each.message === message);
      const top = piece && runState.running(task);
      if (piece === undefined || top?.module !== piece.module) continue;
      const isFlushed = kind === KernelEvent.Dequeue && c >> 16 === Queueing.Flush;
      piece.spot = { routine: top.routine, site, index };
      if (kind === KernelEvent.Free || isFlushed) piece.state = "freed";
      else piece.state = kind === KernelEvent.Enqueue ? "queued" : "held";
    }
  }

  /** Whether a module has code that could answer when something else happens. */
  function canAnswerLater(module: Module, keepsIt: boolean, hasAsked: boolean): boolean {
    if (reach.unprompted(module).some((deeds) => deeds.uses(ANSWERS))) return true;
    return sidesOf(module).some(({ procedures: { qi_putp, qi_srvp }, origin }) =>
      [qi_putp, qi_srvp].map((routine) => reach.of(routine, origin)).some((deeds) => {
        if (keepsIt && deeds.uses(REPLIES, Origin.Kept, 1)) return true;
        // With the request gone and nothing asked, an answer must be built from a remembered id.
        return origin === Origin.ReadQueue && deeds.uses(ANSWERS) &&
          (keepsIt || hasAsked || deeds.writes.has("ioc_id"));
      })
    );
  }

  function judge(
    { latest, earlier, author, debtors, askers, stream }: Exchange,
    index: number,
    isFinal: boolean,
  ): void {
    const { holder, module, sentAt } = latest;
    if (module === null) {
      if (author && (isFinal || runState.now - sentAt >= LATE_TICKS)) {
        report(unmatched(author, index));
      }
      return;
    }
    const pieces = [...earlier, latest].filter((each) => each.module === module);
    const states = pieces.map(({ state }) => state);
    // A request that is still on a queue is held up by flow control, on purpose, or by a stall.
    if (states.includes("queued")) return;
    // On another stream, such as one linked below, the module owes it through any of its instances.
    const isDebtor = debtors.has(holder.stream === stream ? holder : module);
    if (!holder.user || holder.closing || !isDebtor) return;
    if (!isFinal && (runState.hasCallout(module) || backlogs.hasWorkAhead(module))) return;
    if (canAnswerLater(module, states.includes("held"), askers.has(module))) return;
    report(unanswered(latest, index));
  }

  function endCall({ task, index, c: errno }: LogEvent): void {
    const exchange = exchanges.get(task);
    if (exchange === undefined) return;
    const { holder, sentAt } = exchange.latest;
    const gaveUp = errno === EINTR && holder.user && runState.now - sentAt >= LATE_TICKS;
    if (errno === ETIME || gaveUp) judge(exchange, index, false);
    exchanges.delete(task);
  }

  return {
    events: [
      ...[KernelEvent.IoctlSent, KernelEvent.Put, KernelEvent.SyscallReturn, KernelEvent.Enter],
      ...[KernelEvent.Enqueue, KernelEvent.Dequeue, KernelEvent.Free],
    ],
    begin(): void {
      if (exchanges.size > 0) exchanges.clear();
      if (ids.size > 0) ids.clear();
    },
    event(event: LogEvent): void {
      const { kind } = event;
      if (kind === KernelEvent.IoctlSent) [announced, id] = [event.a, event.b];
      else if (kind === KernelEvent.Put) {
        if (exchanges.size > 0 || announced !== 0) put(event);
        announced = 0;
      } else if (exchanges.size === 0) return;
      else if (kind === KernelEvent.SyscallReturn) endCall(event);
      else follow(event);
    },
    end(ending: Ending): void {
      if (ending !== Ending.Quiet) return;
      for (const exchange of exchanges.values()) judge(exchange, eventCount() - 1, true);
    },
  };
}
