/**
 * Made-up events, for the project's own tests.
 *
 * @module
 */
import { emittersOf, LogEvent } from "../../cpu/event.ts";
import { MACHINE_EVENTS } from "../../cpu/event_log.ts";
import { KERNEL_EVENTS, type Logged } from "../../runtime/model/events.ts";

const EVENTS = { ...MACHINE_EVENTS, ...KERNEL_EVENTS };
let packed: number[] = [];
const emitters = emittersOf(EVENTS, (_kind, ...words) => packed = words);
const names = new Map<unknown, string>(
  Object.entries(EVENTS).map(([name, [kind]]) => [kind, name]),
);

/** The words of an event's record. Its task is 1, and whatever else is left out is 0. */
export function recordOf(event: Partial<Logged>): Int32Array {
  const { kind = 0, cpu = 0, spl = 0, task = 1, site = 0, step = 0 } = event;
  Reflect.get(emitters, names.get(kind)!)(event);
  return Int32Array.of(kind | cpu << 8 | spl << 16, task, site, step, ...packed);
}

/** An event, as a checker is given it. */
export function eventOf(event: Partial<Logged>): Logged {
  return new LogEvent().load(recordOf(event), 0) as Logged;
}
