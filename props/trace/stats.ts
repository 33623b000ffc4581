/**
 * Counts for each queue, lock and perimeter of a run, in memory that does not grow with its length.
 *
 * @module
 */
import { MachineEvent } from "../../cpu/event_log.ts";
import { control } from "../../cpu/state.ts";
import type { Logged } from "../../runtime/model/events.ts";
import type { Checker } from "../observe/checker.ts";
import { GuardTally, type LockStats, type PerimeterStats } from "./stats_guards.ts";
import { type QueueStats, QueueTally } from "./stats_queues.ts";

/** What `run --stats` reports. A step is one scheduling point, on any CPU; a tick is virtual time. */
export interface Stats {
  steps: number;
  ticks: number;
  queues: QueueStats[];
  locks: LockStats[];
  perimeters: PerimeterStats[];
}

/** Gathers the {@linkcode Stats} of the latest run, as `stats` in its summary. It finds nothing. */
export function statsChecker(): Checker {
  let queues = new QueueTally();
  let guards = new GuardTally();
  let tick = 0;
  let stats: Stats | undefined;
  return {
    events: [...new Set([MachineEvent.Clock, ...QueueTally.EVENTS, ...GuardTally.EVENTS])],
    begin(): void {
      queues = new QueueTally();
      guards = new GuardTally();
      tick = 0;
    },
    event(event: Logged): void {
      if (event.kind === MachineEvent.Clock) tick = event.now;
      queues.take(event, tick);
      guards.take(event);
    },
    end(): void {
      const { step, now } = control;
      stats = { steps: step, ticks: now, queues: queues.finish(step, now), ...guards.finish(step) };
    },
    summary: (): Record<string, unknown> => ({ stats }),
  };
}
