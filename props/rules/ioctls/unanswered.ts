/**
 * `ioctl-reply`: an M_IOCTL that is never answered.
 *
 * A request or its answer may change blocks on the way, so it is followed by its `ioc_id`: whoever
 * was last sent a message of the exchange owes the next. Silence is judged only once the caller's time
 * has run out, a signal has ended a long wait, or the run has ended with the caller still waiting.
 * A pop, hangup, close or early signal ends the wait sooner, and so blames nobody. A module that still
 * has the message, or may have stored its id, may yet answer.
 *
 * @module
 */
import { eventCount } from "../../../cpu/event_log.ts";
import { Ending } from "../../../cpu/state.ts";
import { moduleName, typeName } from "../../../runtime/guards/describe.ts";
import { BlockKind, headerOf } from "../../../runtime/memory/heap.ts";
import { M_IOCACK, M_IOCNAK, M_IOCTL } from "../../../runtime/model/constants.ts";
import { EINTR, ETIME } from "../../../runtime/model/errno.ts";
import { KernelEvent, type Logged, Queueing } from "../../../runtime/model/events.ts";
import type { Finding } from "../../../runtime/model/finding.ts";
import { isCallback } from "../../../runtime/model/frame.ts";
import { Context, type Module } from "../../../runtime/model/kernel_structs.ts";
import { routineName } from "../../../runtime/model/routine.ts";
import { type Checker, labelled, type Report } from "../../observe/checker.ts";
import type { Observers } from "../../observe/observers.ts";
import type { Activation, Member } from "../../observe/run_state.ts";
import { doubted, tried } from "../../observe/doubts.ts";
import { Commands, finding, isAnswer, isRequest, remember, type Spot } from "./messages.ts";

/** One message of an exchange, in the hands of whoever it was last sent to. */
interface Piece {
  readonly message: number;
  readonly type: number;
  /** The address of its `ioc_id`. */
  readonly idAt: number;
  readonly holder: Member;
  /** The holder's module then. The lower half of a multiplexor loses it when it is unlinked. */
  readonly module: Module | null;
  readonly sentAt: number;
  /** The routine that was last handed it. */
  handler?: Activation;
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
  /** The routines that have read its id, and the modules of those that may then have stored it. */
  readonly readers: Set<Activation | Module | null | undefined>;
  /** The blocks that modules made while dealing with it and have not freed, since any may be a copy. */
  readonly copies: Map<number, Module | null>;
  /** The user's module that made the answer now on its way. */
  author?: { module: Module; spot: Spot };
}

/** An ioctl whose caller has given up, and that a module may mean to answer later. */
interface Doubt {
  readonly finding: Finding;
  readonly name: string;
  isOnTrial?: boolean;
}

/** An answer that reached the stream head this long before the time ran out was not just late. */
const LATE_TICKS = 50;

function unanswered({ module, type, state, spot }: Piece, command: string, index: number): Finding {
  const deed = state === "freed" ? "frees" : "receives";
  const failure = isRequest(type) ? "answers it or passes it on" : "passes it up";
  return finding(module!, "silent", command, `${deed} an ${typeName(type)}, and never ${failure}`, {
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

function unmatched(
  { module, spot }: NonNullable<Exchange["author"]>,
  command: string,
  index: number,
): Finding {
  return finding(
    module,
    "id",
    command,
    "answers an ioctl in a way that the stream head cannot match",
    {
      sites: labelled(spot.site, `${routineName(spot.routine)} answers`, spot.routine),
      notes: ["The stream head discards an answer whose ioc_id is not that of its request."],
      help: "turn the request itself into the answer, or copy its iocblk",
      events: [spot.index, index],
    },
  );
}

function isDealingWith(sender: Activation | undefined, { latest }: Exchange): boolean {
  return latest.holder === sender?.member && sender.index <= latest.spot.index;
}

/** Finds the `ioctl-reply` of an ioctl that goes unanswered. */
export function ioctlUnanswered(
  report: Report,
  { runState, backlogs, released }: Observers,
): Checker {
  /** By the task of the process that waits. */
  const exchanges = new Map<number, Exchange>();
  /** Every id that has been seen, with the exchange that it is part of. */
  const ids = new Map<number, Exchange | undefined>();
  const doubts = new Map<Exchange, Doubt>();
  const commands = new Commands();
  /** The message of the last IoctlSent, its id, and the address of that. */
  let [announced, id, idAt] = [0, 0, 0];

  function nameOf({ latest: { module, type }, id }: Exchange): string {
    return `${moduleName(module)}'s ${typeName(type)} of ${commands.of(id)}`;
  }

  /** The exchange that a message with a new id begins, or carries on under another name. */
  function exchangeOfNewId(piece: Piece, task: number, sender?: Activation): Exchange | undefined {
    if (piece.type === M_IOCTL && sender?.context === Context.Process) {
      const { stream } = piece.holder;
      const exchange: Exchange = {
        ...{ task, id, stream, latest: piece, earlier: [] },
        ...{ debtors: new Set(), readers: new Set(), copies: new Map() },
      };
      exchanges.set(task, exchange);
      return exchange;
    }
    return exchanges.values().find((each) =>
      isAnswer(piece.type)
        ? each.latest.module === sender?.module && each.stream === piece.holder.stream
        : isDealingWith(sender, each)
    );
  }

  /** Notes an exchange that a module carries on because of something that it was sent later. */
  function noteRelease(exchange: Exchange, sender: Activation): void {
    const { latest } = exchange;
    if (latest.holder.closing) return;
    const isPrompted = latest.handler !== undefined && latest.handler !== sender &&
      latest.state !== "queued" && !isCallback(sender.context);
    // An exchange whose caller has gone is followed no further.
    if (exchanges.get(exchange.task) !== exchange) latest.handler = undefined;
    if (doubts.delete(exchange) || isPrompted) released.add(nameOf(exchange));
  }

  function noteRead({ task, address, size }: Logged<"Read">): void {
    const isRead = ({ idAt }: Piece): boolean => address <= idAt && idAt < address + size;
    for (const { latest, earlier, readers } of exchanges.values()) {
      if (isRead(latest) || earlier.some(isRead)) {
        readers.add(runState.running(task));
      }
    }
  }

  function noteStore(top: Activation | undefined): void {
    for (const { readers } of exchanges.values()) {
      if (top && readers.has(top)) readers.add(top.module);
    }
  }

  function noteBlock({ kind, task, address }: Logged<"Allocate" | "Free">): void {
    for (const { latest, copies } of exchanges.values()) {
      if (kind === KernelEvent.Free) copies.delete(address);
      else if (latest.handler === runState.running(task)) copies.set(address, latest.module);
    }
  }

  function put({ task, site, index, message, queue, type }: Logged<"Put">): void {
    const sender = runState.running(task);
    const holder = runState.members.get(queue);
    if (holder === undefined) return;
    const { module } = holder;
    const spot = { routine: sender?.routine ?? 0, site, index };
    const piece: Piece = {
      message,
      type,
      idAt,
      holder,
      module,
      sentAt: runState.now,
      spot,
      state: "held",
    };
    const exchange = ids.has(id)
      ? ids.get(id)
      : remember(ids, id, exchangeOfNewId(piece, task, sender));
    if (exchange === undefined) return;
    if (sender?.user && sender.module === exchange.latest.module) noteRelease(exchange, sender);
    if (exchanges.get(exchange.task) !== exchange) return;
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

  function follow(event: Logged<"Enter" | "Enqueue" | "Dequeue" | "Free">, message: number): void {
    const { kind, task, site, index } = event;
    for (const { latest, earlier } of exchanges.values()) {
      const piece = latest.message === message
        ? latest
        : earlier.find((each) => each.message === message);
      const top = piece && runState.running(task);
      if (piece === undefined || top?.module !== piece.module) continue;
      const isFlushed = event.kind === KernelEvent.Dequeue && event.how === Queueing.Flush;
      piece.spot = { routine: top.routine, site: kind === KernelEvent.Enter ? 0 : site, index };
      if (kind === KernelEvent.Enter || kind === KernelEvent.Dequeue) piece.handler = top;
      if (kind === KernelEvent.Free || isFlushed) piece.state = "freed";
      else piece.state = kind === KernelEvent.Enqueue ? "queued" : "held";
    }
  }

  function judge(exchange: Exchange, index: number, isFinal: boolean): void {
    const { latest, earlier, author, debtors, readers, copies, stream } = exchange;
    const command = commands.of(exchange.id);
    const { holder, module, sentAt } = latest;
    if (module === null) {
      if (author && (isFinal || runState.now - sentAt >= LATE_TICKS)) {
        report(unmatched(author, command, index));
      }
      return;
    }
    const pieces = [...earlier, latest].filter((each) => each.module === module);
    const states = pieces.map(({ state }) => state);
    // A request that is still on a queue is held up by flow control, on purpose, or by a stall.
    if (states.includes("queued")) return;
    if (pieces.some(({ message }) => headerOf(message).givenToStub)) return;
    // On another stream, such as one linked below, the module owes it through any of its instances.
    const isDebtor = debtors.has(holder.stream === stream ? holder : module);
    if (!holder.user || holder.closing || !isDebtor) return;
    if (!isFinal && (runState.hasCallout(module) || backlogs.hasWorkAhead(module))) return;
    const finding = unanswered(latest, command, index);
    const mayYetAnswer = states.includes("held") || readers.has(module) ||
      copies.values().some((maker) => maker === module);
    if (isFinal || !mayYetAnswer) report(finding);
    else doubts.set(exchange, { finding, name: nameOf(exchange) });
  }

  function followTrial(event: Logged<"Trial" | "TrialOver">): void {
    for (const [exchange, doubt] of doubts) {
      if (
        exchange.stream !== runState.members.get(event.rq)?.stream || exchange.latest.holder.closing
      ) continue;
      if (event.kind === KernelEvent.Trial) doubt.isOnTrial = true;
      else if (doubt.isOnTrial) {
        doubts.delete(exchange);
        report(tried(doubt.finding, event.isThorough, event.index));
      }
    }
  }

  function endCall({ task, index, errno }: Logged<"SyscallReturn">): void {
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
      ...[KernelEvent.Read, KernelEvent.Write, KernelEvent.Arm, KernelEvent.Allocate],
      ...[KernelEvent.Guess, KernelEvent.Trial, KernelEvent.TrialOver],
    ],
    begin(): void {
      for (const each of [exchanges, ids, doubts]) if (each.size > 0) each.clear();
      commands.clear();
    },
    event(event: Logged): void {
      switch (event.kind) {
        case KernelEvent.IoctlSent:
          ({ message: announced, id, idAt } = event);
          return commands.event(event);
        case KernelEvent.Guess:
          return commands.event(event);
        case KernelEvent.Trial:
        case KernelEvent.TrialOver:
          return followTrial(event);
        case KernelEvent.Put:
          if (event.message === announced) put(event);
          return void (announced = 0);
      }
      if (exchanges.size === 0) return;
      switch (event.kind) {
        case KernelEvent.SyscallReturn:
          return endCall(event);
        case KernelEvent.Read:
          return noteRead(event);
        case KernelEvent.Write:
        case KernelEvent.Arm:
          return noteStore(runState.running(event.task));
        case KernelEvent.Enter:
          return follow(event, event.subject);
        case KernelEvent.Enqueue:
        case KernelEvent.Dequeue:
          return follow(event, event.message);
        case KernelEvent.Allocate:
        case KernelEvent.Free:
          if (event.blockKind !== BlockKind.Message) return;
          noteBlock(event);
          if (event.kind === KernelEvent.Free) follow(event, event.address);
      }
    },
    end(ending: Ending): void {
      if (ending === Ending.Quiet) {
        for (const exchange of exchanges.values()) judge(exchange, eventCount() - 1, true);
      }
      for (const { finding, name } of doubts.values()) {
        report(doubted(finding, { name, needsNoWakeup: true }));
      }
    },
  };
}
