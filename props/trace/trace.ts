/**
 * A traced run's event log, with all that is needed to read it away from the machine.
 *
 * @module
 */
import { EVENT_WORDS, LogEvent } from "../../cpu/event.ts";
import type { Logged } from "../../runtime/model/events.ts";
import type { RoutineInfo } from "../../runtime/model/routine.ts";

/** A routine, or a process, in a trace. */
export interface TracedRoutine extends RoutineInfo {
  /** It ships with qsafe. */
  stock: boolean;
}

/** The log of one run, as plain data. */
export interface Trace {
  cpus: number;
  /** The records. Of a very long run, only the last are kept. */
  records: Int32Array;
  /** The number of the first of them. */
  first: number;
  /** Of the records before `first`, those still in force: routines entered, locks held, queues filled. */
  carried?: Int32Array;
  /** A hash of the whole log, equal for runs that did the same, in any process. */
  digest: string;
  /** The text of each symbol that the records hold. */
  symbols: Record<number, string>;
  routines: Record<number, TracedRoutine>;
  /** The names of the variables, locks, queues and perimeters at the addresses in the records. */
  names: Record<number, string>;
  /** The names of the ioctls' commands that have one. */
  commands?: Record<number, string | undefined>;
  /** The water marks of each queue when it was last seen. */
  marks: Record<number, { hiwat: number; lowat: number }>;
}

/** The events of a trace, in order. Each is an object of its own. */
export function eventsOf({ records, first }: Pick<Trace, "records" | "first">): Logged[] {
  return Array.from(
    { length: records.length / EVENT_WORDS },
    (_, position) => new LogEvent().load(records, position, first) as Logged,
  );
}
