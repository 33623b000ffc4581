/**
 * `flow-control`: a queue that grows far past its high-water mark, because one of the user's
 * routines goes on sending to it.
 *
 * @module
 */
import { M_IOCTL, QPCTL } from "../../runtime/model/constants.ts";
import { KernelEvent, type Logged, Queueing } from "../../runtime/model/events.ts";
import { Context, Trait } from "../../runtime/model/kernel_structs.ts";
import { routineName } from "../../runtime/model/routine.ts";
import { type Checker, labelled, type Report, routineKey } from "../observe/checker.ts";
import type { Observers } from "../observe/observers.ts";
import { proceduresOf } from "../observe/procedures.ts";
import { type Activation, queueTitle, wasCalled } from "../observe/run_state.ts";
import { code, rule } from "./rule.ts";

/** A band that is full. */
interface Overflow {
  /** Its bytes when it became so, and that event. */
  readonly bytes: number;
  readonly index: number;
  /** How many times the user's code has sent to it since. */
  sends: number;
  /** The occasion of the last. The pieces of one message are one occasion. */
  occasion: number;
}

/** Marks are soft, and a few messages may always be on their way. */
const SENDS = 8;
const GROWTH = 2;

/** Whether flow control stops at a put procedure's queue, so that what it sends on was never tested. */
function endsFlow({ module, queue, member }: Activation): boolean {
  const { isHead: isLower, rq } = member!;
  const isEnd = isLower ? queue === rq : queue !== rq && (module!.traits & Trait.Driver) !== 0;
  return isEnd || proceduresOf(member!, queue).qi_srvp !== 0;
}

/** The routine that should have asked before a message reached `queue`, if it is the user's. */
function culprit(top: Activation | undefined, queue: number): Activation | undefined {
  for (let each = top; each !== undefined; each = each.parent) {
    if (each.context !== Context.Put) return each.user ? each : undefined;
    if (each.member === undefined) return undefined;
    // A put procedure may fill its own queue: it is for its sender to ask.
    if (each.queue !== queue && endsFlow(each)) return each.user ? each : undefined;
    if (!wasCalled(each)) return undefined;
  }
  return undefined;
}

function flowControl(report: Report, { runState }: Observers): Checker {
  /** By queue and band. */
  const full = new Map<number, Overflow>();
  /** For each of the user's routines, its last Dequeue and its last Put while some queue was full. */
  const taken = new Map<number, number>();
  const sites = new Map<number, number>();

  function enqueue(event: Logged<"Enqueue">): void {
    const { task, site, index, queue, type, band, how, count: bytes } = event;
    const overflow = full.get(queue * 256 + band);
    if (!overflow || type >= QPCTL || how === Queueing.Putbq) return;
    // A stream has one ioctl at a time, so they may go past flow control.
    if (type === M_IOCTL) return;
    const top = runState.running(task);
    const sender = culprit(top, queue);
    if (sender === undefined || sender.queue === queue && sender.context === Context.Service) {
      return;
    }
    const occasion = Math.max(sender.index, taken.get(sender.routine) ?? 0);
    if (occasion === overflow.occasion) return;
    overflow.occasion = occasion;
    if (++overflow.sends < SENDS || bytes < GROWTH * overflow.bytes) return;
    overflow.sends = -Infinity;
    const name = routineName(sender.routine);
    const title = queueTitle(runState.members.get(queue)!, queue);
    const part = band === 0 ? "The queue" : `Band ${band}, which canputnext does not test,`;
    const at = sender === top ? site : sites.get(sender.routine) ?? 0;
    report({
      rule: "flow-control",
      severity: "warning",
      message: `${name} keeps sending to ${title}, which is full`,
      sites: labelled(at, `${name} sends`, sender.routine),
      notes: [`${part} was full at ${overflow.bytes} bytes, and has grown to ${bytes}.`],
      help: "test bcanputnext with the message's band first; if it fails, leave the message on a " +
        "queue and wait to be back-enabled",
      key: `flow-control|${routineKey(sender.routine)}`,
      events: [overflow.index, index],
    });
  }

  return {
    events: [KernelEvent.Full, KernelEvent.Enqueue, KernelEvent.Dequeue, KernelEvent.Put],
    begin(): void {
      for (const map of [full, taken, sites]) if (map.size > 0) map.clear();
    },
    event(event: Logged): void {
      const { kind, index } = event;
      if (kind === KernelEvent.Full) {
        const key = event.queue * 256 + event.band;
        if (!event.isFull) full.delete(key);
        else full.set(key, { bytes: event.count, index, sends: 0, occasion: 0 });
      }
      if (full.size === 0 || kind === KernelEvent.Full) return;
      if (kind === KernelEvent.Enqueue) return enqueue(event);
      const top = runState.running(event.task);
      if (!top?.user) return;
      if (kind === KernelEvent.Put) sites.set(top.routine, event.site);
      else taken.set(top.routine, index);
    },
  };
}

export default rule({
  name: "flow-control",
  severity: "warning",
  summary: "A queue growing far past its high-water mark",
  explanation: [
    "A routine that never asks for room lets a stalled reader use up memory. It is reported " +
    "once it has sent to a full band 8 times, and the band has doubled. A module with no " +
    "service procedure need not ask.",
  ],
  example: code("while ((mp = getq(q)) != NULL)", "\tputnext(q, mp);"),
  cure: "Test `bcanputnext()` with the message's band, and put the message back if that fails.",
  mended: code(
    "while ((mp = getq(q)) != NULL) {",
    "\tif (DB_TYPE(mp) < QPCTL && !bcanputnext(q, mp->b_band)) {",
    "\t\tputbq(q, mp);",
    "\t\tbreak;",
    "\t}",
    "\tputnext(q, mp);",
    "}",
  ),
  checkers: [flowControl],
});
