/**
 * A trace as steps, spans and streams. The page, the Chrome trace and the schedule table all read it.
 *
 * @module
 */
import { EVENT_WORDS, LogEvent } from "../../cpu/event.ts";
import type { Trace } from "../../props/trace/trace.ts";
import type { Logged } from "../../runtime/model/events.ts";
import { type Action, Narrator } from "./actions.ts";
import { type Span, SpanBuilder } from "./spans.ts";
import { StreamBuilder, type StreamHistory } from "./streams.ts";

/** One run. Time is a position in `steps`. */
export interface Timeline {
  steps: Action[];
  spans: Span[];
  streams: StreamHistory[];
  /** The block that each Drop event lost a pointer to, by the event's number. */
  losses: ReadonlyMap<number, number>;
  /** How many events came before the first step, and were not kept. */
  dropped: number;
}

const built = new WeakMap<Trace, Timeline>();

function forEachEvent(records: Int32Array, first: number, take: (event: Logged) => void): void {
  const event = new LogEvent() as Logged;
  for (let position = 0; position < records.length / EVENT_WORDS; position++) {
    take(event.load(records, position, first));
  }
}

function build(trace: Trace): Timeline {
  const narrator = new Narrator(trace);
  const spans = new SpanBuilder(trace, narrator);
  const streams = new StreamBuilder(trace);
  const { steps, losses } = narrator;
  forEachEvent(trace.carried ?? new Int32Array(), 0, (event) => {
    narrator.take(event);
    steps.length = 0;
    spans.carry(event);
    streams.take(event, 0);
  });
  forEachEvent(trace.records, trace.first, (event) => {
    const before = steps.length;
    narrator.take(event);
    spans.take(event, before);
    streams.take(event, Math.max(0, steps.length - 1));
  });
  return { steps, spans: spans.finish(), streams: streams.streams, losses, dropped: trace.first };
}

/** The timeline of a trace. */
export function timelineOf(trace: Trace): Timeline {
  if (!built.has(trace)) built.set(trace, build(trace));
  return built.get(trace)!;
}

/** The position of the step that an event is part of, or -1 if that was not kept. */
export function stepOfEvent({ steps }: Timeline, index: number): number {
  return steps.findLastIndex((step) => step.index <= index);
}
