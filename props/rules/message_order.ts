/**
 * `message-order`: a message that leaves a module ahead of an earlier one of its type and band, which
 * the module had already queued when the later one arrived.
 *
 * @module
 */
import { typeName } from "../../runtime/guards/describe.ts";
import { M_PROTO } from "../../runtime/model/constants.ts";
import { KernelEvent, type Logged, Queueing } from "../../runtime/model/events.ts";
import { Context } from "../../runtime/model/kernel_structs.ts";
import { routineName } from "../../runtime/model/routine.ts";
import { type Checker, labelled, type Report, routineKey } from "../observe/checker.ts";
import type { Observers } from "../observe/observers.ts";
import { queueTitle } from "../observe/run_state.ts";
import { code, rule } from "./rule.ts";

/** A message that one of the user's put procedures has queued. */
interface Waiting {
  readonly queue: number;
  readonly type: number;
  readonly band: number;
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
      message: `${name} sends an ${typeName(victim.type)} ahead of an earlier one from ${
        queueTitle(member, victim.queue)
      }`,
      sites: [
        ...labelled(by.site, `${name} sends the later message`, by.routine),
        ...labelled(victim.site, "the earlier one was queued here", victim.routine),
      ],
      notes: [`Both are in band ${victim.band}, within which order should be kept.`],
      help: "pass a message on from put only when none is queued or being served, and put one " +
        "back with putbq, not putq",
      key: `message-order|${routineKey(by.routine)}`,
      events: [victim.queued, by.index, index],
    });
  }

  function put({ task, site, index, message, queue: target, type, band }: Logged<"Put">): void {
    const top = runState.running(task);
    const known = waiting.get(message);
    if (known !== undefined) waiting.delete(message);
    if (!top?.user || (!known && (top.context !== Context.Put || top.subject !== message))) return;
    const queue = known?.queue ?? top.queue;
    const arrived = known?.arrived ?? top.index;
    const route = target * 0x10000 + (known?.band ?? band) * 0x100 + (known?.type ?? type);
    if (!departures.has(queue)) departures.set(queue, new Map());
    const latest = departures.get(queue)!.get(route);
    if (latest === undefined || latest.arrived < arrived) {
      departures.get(queue)!.set(route, { arrived, routine: top.routine, site, index });
    } else if (known?.type === type && known.band === band && known.queued < latest.arrived) {
      overtaken(known, latest, index);
    }
  }

  return {
    events: [KernelEvent.Enqueue, KernelEvent.Put, KernelEvent.Free],
    begin(): void {
      if (waiting.size > 0) waiting.clear();
      if (departures.size > 0) departures.clear();
    },
    event(event: Logged<"Enqueue" | "Put" | "Free">): void {
      if (event.kind === KernelEvent.Enqueue) {
        const { message, type, band, how } = event;
        // The module has chosen the place of this one itself.
        if (how === Queueing.Insq) return void waiting.delete(message);
        const top = runState.running(event.task);
        if (!top?.user || top.context !== Context.Put || top.subject !== message) return;
        if (type > M_PROTO) return;
        if (waiting.size === MOST_WAITING) waiting.clear();
        if (departures.size === MOST_WAITING) departures.clear();
        const { queue, routine, index: arrived } = top;
        const { index: queued, site } = event;
        waiting.set(message, { queue, type, band, arrived, queued, site, routine });
      } else if (waiting.size === 0) return;
      else if (event.kind === KernelEvent.Free) waiting.delete(event.address);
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
