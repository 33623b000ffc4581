/**
 * The runs of routines in a trace.
 *
 * @module
 */
import { KernelEvent, type Logged } from "../../runtime/model/events.ts";
import { eventsOf, type Trace } from "./trace.ts";

/** One run of a routine. */
export interface TracedActivation {
  routine: number;
  /** The numbers of the events at which it began and returned. */
  from: number;
  to: number;
  /** Its own reads and writes, in order. */
  accesses: Logged<"Read" | "Write">[];
  /** For a callback, the event that armed it. */
  arming?: Logged<"Arm">;
}

/** An event, and the run of a routine that it is part of. */
export interface Moment {
  event: Logged;
  by: TracedActivation;
}

/** The events that happened inside a routine, by their numbers. */
export function momentsOf(trace: Trace): Map<number, Moment> {
  const moments = new Map<number, Moment>();
  const stacks = new Map<number, TracedActivation[]>();
  const armings = new Map<number, Logged<"Arm">>();
  for (const event of eventsOf(trace)) {
    const { kind, task, index } = event;
    const stack = stacks.get(task) ?? stacks.set(task, []).get(task)!;
    if (kind === KernelEvent.Enter) {
      const { routine, context, subject } = event;
      const arming = armings.get(subject);
      const isArmed = arming?.routine === routine && arming.context === context;
      stack.push({ routine, from: index, to: Infinity, accesses: [], ...isArmed && { arming } });
    }
    if (kind === KernelEvent.Arm) armings.set(event.id, event);
    const by = stack.at(-1);
    if (by === undefined) continue;
    moments.set(index, { event, by });
    if (kind === KernelEvent.Read || kind === KernelEvent.Write) by.accesses.push(event);
    if (kind === KernelEvent.Leave) stack.pop()!.to = index;
  }
  return moments;
}
