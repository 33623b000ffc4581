/**
 * `message-order`: a message that leaves a module ahead of an earlier one of its type and band, which
 * the module had already queued when the later one arrived.
 *
 * @module
 */
import type { LogEvent } from "../../cpu/event_log.ts";
import { typeName } from "../../runtime/guards/describe.ts";
import { M_PROTO } from "../../runtime/model/constants.ts";
import { KernelEvent, Queueing } from "../../runtime/model/events.ts";
import { Context } from "../../runtime/model/kernel_structs.ts";
import { routineName } from "../../runtime/model/routine.ts";
import { type Checker, labelled, type Report, routineKey } from "../observe/checker.ts";
import type { Observers } from "../observe/observers.ts";
import { queueTitle } from "../observe/run_state.ts";
import { code, rule } from "./rule.ts";

/** A message that one of the user's put procedures has queued. */
interface Waiting {
  readonly queue: number;
  /** Its type and band. */
  readonly kind: number;
  /** The events at which it arrived and was queued, and the line of the second. */
  readonly arrived: number;
  readonly queued: number;
  readonly site: number;
  readonly routine: number;
}

/** The latest arrival that has left. */
interface Departure {
  arrived: number;
  routine: number;
  site: number;
  index: number;
}

const MOST_WAITING = 1 << 14;

function messageOrder(report: Report, { runState }: Observers): Checker {
  const waiting = new Map<number, Waiting>();
  /** By the queue that they came to, and then by target, type and band. */
  const departures = new Map<number, Map<number, Departure>>();

  function overtaken(victim: Waiting, by: Departure, index: number): void {
    const member = runState.members.get(victim.queue);
    if (member === undefined) return;
    const name = routineName(by.routine);
    report({
      rule: "message-order",
      severity: "warning",
      message: `${name} sends an ${typeName(victim.kind & 0xff)} ahead of an earlier one from ${
        queueTitle(member, victim.queue)
      }`,
      sites: [
        ...labelled(by.site, `${name} sends the later message`, by.routine),
        ...labelled(victim.site, "the earlier one was queued here", victim.routine),
      ],
      notes: [`Both are in band ${victim.kind >> 8}, within which order should be kept.`],
      help: "pass a message on from put only when none is queued or being served, and put one " +
        "back with putbq, not putq",
      key: `message-order|${routineKey(by.routine)}`,
      events: [victim.queued, by.index, index],
    });
  }

  function put({ task, site, index, a: message, b: target, c }: LogEvent): void {
    const top = runState.running(task);
    const known = waiting.get(message);
    if (known !== undefined) waiting.delete(message);
    if (!top?.user || (!known && (top.context !== Context.Put || top.subject !== message))) return;
    const queue = known?.queue ?? top.queue;
    const arrived = known?.arrived ?? top.index;
    const route = target * 0x10000 + (known?.kind ?? c & 0xffff);
    if (!departures.has(queue)) departures.set(queue, new Map());
    const latest = departures.get(queue)!.get(route);
    if (latest === undefined || latest.arrived < arrived) {
      departures.get(queue)!.set(route, { arrived, routine: top.routine, site, index });
    } else if (known?.kind === (c & 0xffff) && known.queued < latest.arrived) {
      overtaken(known, latest, index);
    }
  }

  return {
    events: [KernelEvent.Enqueue, KernelEvent.Put, KernelEvent.Free],
    begin(): void {
      if (waiting.size > 0) waiting.clear();
      if (departures.size > 0) departures.clear();
    },
    event(event: LogEvent): void {
      const { kind, a: message, c } = event;
      if (kind === KernelEvent.Enqueue) {
        // The module has chosen the place of this one itself.
        if (c >> 16 === Queueing.Insq) return void waiting.delete(message);
        const top = runState.running(event.task);
        if (!top?.user || top.context !== Context.Put || top.subject !== message) return;
        if ((c & 0xff) > M_PROTO) return;
        if (waiting.size === MOST_WAITING) waiting.clear();
        if (departures.size === MOST_WAITING) departures.clear();
        const { queue, routine, index: arrived } = top;
        const { index: queued, site } = event;
        waiting.set(message, { queue, kind: c & 0xffff, arrived, queued, site, routine });
      } else if (waiting.size === 0) return;
      else if (kind === KernelEvent.Free) waiting.delete(message);
      else put(event);
    },
  };
}

export default rule({
  name: "message-order",
  severity: "warning",
  summary: "Messages of one band overtaking each other",
  explanation: [
    "An `M_DATA` or `M_PROTO` message leaves a module ahead of an earlier one of its type and " +
    "band that was already queued. One that `insq()` has placed may go when it likes.",
  ],
  example: code("if (canputnext(q))", "\tputnext(q, mp);", "else", "\tputq(q, mp);"),
  cure: "Pass a message on from put only when none is queued or being served, and put one back " +
    "with `putbq()`, not `putq()`.",
  mended: code(
    "if (q->q_first == NULL && canputnext(q))",
    "\tputnext(q, mp);",
    "else",
    "\tputq(q, mp);",
  ),
  checkers: [messageOrder],
});
