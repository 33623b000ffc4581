/**
 * `flush`: an M_FLUSH that a put procedure queues, drops, ignores or turns round wrongly.
 *
 * @module
 */
import type { LogEvent } from "../../cpu/event.ts";
import {
  FLUSHBAND,
  FLUSHR,
  FLUSHW,
  M_ERROR,
  M_FLUSH,
  M_PROTO,
} from "../../runtime/model/constants.ts";
import { KernelEvent, type Logged } from "../../runtime/model/events.ts";
import { Context, Trait } from "../../runtime/model/kernel_structs.ts";
import { routineName } from "../../runtime/model/routine.ts";
import { type Checker, labelled, type Report, routineKey } from "../observe/checker.ts";
import type { Observers } from "../observe/observers.ts";
import { type Activation, type Member, queueTitle } from "../observe/run_state.ts";
import { code, rule } from "./rule.ts";

/** An M_FLUSH in one of the user's put procedures. */
interface Visit {
  readonly how: number;
  /** Data was on the procedure's own queue when it came. */
  readonly hadData: boolean;
  /** The procedure has flushed that queue, or taken messages from it. */
  flushed: boolean;
  sent: boolean;
  /** It has sent some message, perhaps one that stands for the flush, as a packet mode does. */
  spoke: boolean;
  /** The message lives on: queued, kept, or with a qwriter call. */
  kept: boolean;
}

const MOST_IN_FLIGHT = 256;

function flush(report: Report, { runState }: Observers): Checker {
  /** The first byte of each M_FLUSH on its way to one of the user's put procedures. */
  const inFlight = new Map<number, number>();
  const visits = new Map<Activation, Visit>();
  /** How many data and protocol messages of band 0 each of the user's queues holds. */
  const data = new Map<number, number>();
  /** Those that have sent up an error or begun a flush, and so may swallow the flush that comes back. */
  const instigators = new Set<Member | undefined>();
  /** Where the last Put of a visit went. */
  let target: Member | undefined;

  function warn(top: Activation, event: LogEvent, problem: string, help: string): void {
    const name = routineName(top.routine);
    const site = event.kind === KernelEvent.Leave ? 0 : event.site;
    report({
      rule: "flush",
      severity: "warning",
      message: `${name} ${problem}`,
      sites: labelled(site, `in ${name}`, top.routine),
      help,
      key: `flush|${routineKey(top.routine)}|${help}`,
      events: [top.index, event.index],
    });
  }

  function isDriverEnd({ module, member, queue }: Activation): boolean {
    return (module!.traits & Trait.Driver) !== 0 && !member!.isHead && queue !== member!.rq;
  }

  function sent(event: Logged<"FlushSent">, top: Activation | undefined): void {
    if (top?.context === Context.Writer) top = top.parent;
    const visit = top && visits.get(top);
    if (inFlight.size === MOST_IN_FLIGHT) inFlight.clear();
    const { message, flag } = event;
    inFlight.set(message, flag);
    if (top?.user && !visit) instigators.add(top.member);
    if (!top || !visit || visit.sent) return;
    visit.sent = true;
    // A driver that joins two streams swaps the bits, so only both at once is surely wrong.
    if (isDriverEnd(top) && flag & FLUSHW && flag & FLUSHR && message === top.subject) {
      if (target === undefined || target.stream !== top.member!.stream) return;
      warn(
        top,
        event,
        "sends an M_FLUSH back up with FLUSHW still set",
        "clear FLUSHW before qreply",
      );
    }
  }

  function leave(
    event: LogEvent,
    top: Activation,
    { how, hadData, flushed, sent, spoke, kept }: Visit,
  ): void {
    const member = top.member!;
    const side = top.queue === member.rq ? FLUSHR : FLUSHW;
    if (!sent && (kept || instigators.has(member))) return;
    if (how & side && !(how & FLUSHBAND) && hadData && !flushed) {
      const problem = `leaves data on ${queueTitle(member, top.queue)} in spite of an M_FLUSH`;
      warn(top, event, problem, "call flushq on each side that the message names");
    }
    if (sent || member.isHead) return;
    if (!(top.module!.traits & Trait.Driver)) {
      const help = "pass it on, so that the rest of the stream is flushed";
      if (!spoke) warn(top, event, "frees an M_FLUSH", help);
    } else if (isDriverEnd(top) && how & FLUSHR) {
      const help = "clear FLUSHW and qreply, so that the read side is flushed";
      warn(top, event, "frees an M_FLUSH with FLUSHR set, and does not turn it round", help);
    }
  }

  function countData({ kind, queue, type, band }: Logged<"Enqueue" | "Dequeue">): void {
    if (type > M_PROTO || band > 0 || !runState.members.get(queue)?.user) return;
    const count = (data.get(queue) ?? 0) + (kind === KernelEvent.Enqueue ? 1 : -1);
    if (count > 0) data.set(queue, count);
    else data.delete(queue);
  }

  return {
    events: [
      ...[KernelEvent.Put, KernelEvent.FlushSent, KernelEvent.Enter, KernelEvent.Leave],
      ...[KernelEvent.Flush, KernelEvent.Enqueue, KernelEvent.Dequeue, KernelEvent.Free],
    ],
    begin(): void {
      for (const map of [inFlight, visits, data, instigators]) if (map.size > 0) map.clear();
    },
    event(event: Logged): void {
      const { kind } = event;
      if (kind === KernelEvent.Enqueue || kind === KernelEvent.Dequeue) countData(event);
      if (kind === KernelEvent.FlushSent) return sent(event, runState.running(event.task));
      if (kind === KernelEvent.Put && event.type === M_ERROR) {
        const sender = runState.running(event.task);
        if (sender?.user) instigators.add(sender.member);
      }
      if (inFlight.size + visits.size === 0) return;
      const top = kind === KernelEvent.Leave ? runState.left : runState.running(event.task);
      if (kind === KernelEvent.Free) inFlight.delete(event.address);
      if (!top?.user) return;
      if (kind === KernelEvent.Enter) {
        const how = top.context === Context.Put ? inFlight.get(top.subject) : undefined;
        if (how === undefined) return;
        inFlight.delete(top.subject);
        const hadData = data.has(top.queue);
        return void visits.set(top, {
          how,
          hadData,
          flushed: false,
          sent: false,
          spoke: false,
          kept: true,
        });
      }
      // A qwriter callback that runs at once acts for the put procedure.
      const visit = visits.get(top.context === Context.Writer ? top.parent! : top);
      if (visit === undefined) return;
      switch (kind) {
        case KernelEvent.Put:
          target = runState.members.get(event.queue);
          visit.spoke = true;
          return;
        case KernelEvent.Flush:
        case KernelEvent.Dequeue:
          visit.flushed = true;
          return;
        case KernelEvent.Free:
          if (event.address === top.subject) visit.kept = false;
          return;
        case KernelEvent.Enqueue:
          // A multiplexor may pass it on by way of its lower queues.
          if (event.queue !== top.queue && event.type === M_FLUSH) visit.sent = true;
          if (event.message !== top.subject || event.queue !== top.queue) return;
          return warn(
            top,
            event,
            "queues an M_FLUSH",
            "act on it in the put procedure, and pass it on",
          );
      }
      if (top.context !== Context.Put) return;
      visits.delete(top);
      // What was on the queue may have been served meanwhile, on another CPU.
      leave(event, top, { ...visit, hadData: visit.hadData && data.has(top.queue) });
    },
  };
}

export default rule({
  name: "flush",
  severity: "warning",
  summary: "An M_FLUSH mishandled",
  explanation: [
    "A put procedure must act on an `M_FLUSH` at once. It must not queue it, drop it, or leave " +
    "data on a queue that it names.",
  ],
  example: code("case M_FLUSH:\t/* in a driver */", "\tfreemsg(mp);"),
  cure: "Flush each side that it names. A module then passes it on; a driver clears `FLUSHW` and " +
    "sends it back up if `FLUSHR` is set.",
  mended: code(
    "case M_FLUSH:",
    "\tif (*mp->b_rptr & FLUSHW)",
    "\t\tflushq(q, FLUSHDATA);",
    "\tif (*mp->b_rptr & FLUSHR) {",
    "\t\tflushq(RD(q), FLUSHDATA);",
    "\t\t*mp->b_rptr &= ~FLUSHW;",
    "\t\tqreply(q, mp);",
    "\t} else",
    "\t\tfreemsg(mp);",
  ),
  checkers: [flush],
});
