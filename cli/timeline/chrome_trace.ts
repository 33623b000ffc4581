/**
 * A run in Chrome's trace event format, which Perfetto opens. One step takes one microsecond.
 *
 * @module
 */
import type { Trace } from "../../props/trace/trace.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import type { Site } from "../../runtime/model/site.ts";
import { shortPath } from "../io/terminal.ts";
import { activationName } from "./actions.ts";
import { isConflict, marksOf } from "./marks.ts";
import { isGuard } from "./spans.ts";
import { stepOfEvent, type Timeline, timelineOf } from "./timeline.ts";

/** The version of what qsafe puts in the format. */
const CHROME_TRACE_VERSION = 1;

type TraceEvent = { ph: string; name: string; pid: number } & Record<string, unknown>;

/** Each CPU is a process, whose first thread has its routines and whose others have its guards. */
function trackOf(cpu: number, guardRow: number = -1): { pid: number; tid: number } {
  return { pid: cpu + 1, tid: (cpu + 1) * 1000 + guardRow + 1 };
}

const FIRST_STREAM_PID = 100;

function* cpuEvents({ steps, spans }: Timeline, cpus: number): Generator<TraceEvent> {
  const named = new Set<number>();
  for (let cpu = 0; cpu < cpus; cpu++) {
    yield { ph: "M", name: "process_name", ...trackOf(cpu), args: { name: `CPU ${cpu}` } };
    yield { ph: "M", name: "thread_name", ...trackOf(cpu), args: { name: "routines" } };
  }
  for (const span of spans) {
    const { kind, name, cpu, from, to, row } = span;
    const track = trackOf(cpu, isGuard(span) ? row : -1);
    if (isGuard(span) && !named.has(track.tid)) {
      named.add(track.tid);
      yield { ph: "M", name: "thread_name", ...track, args: { name: "spl, perimeters and locks" } };
    }
    yield { ph: "X", name, cat: kind, ...track, ts: from, dur: Math.min(to, steps.length) - from };
  }
  const places = new Map<Site | undefined, string>();
  for (const [ts, { kind, cpu, spl, tick, by, text, site }] of steps.entries()) {
    if (kind === "enter" || kind === "leave" || kind === "syscall") continue;
    if (site && !places.has(site)) places.set(site, `${shortPath(site.file)}:${site.line}`);
    const args = { routine: activationName(by), source: places.get(site), spl, tick };
    yield { ph: "X", name: text, cat: kind, ...trackOf(cpu), ts, dur: 1, args };
  }
}

function* queueEvents({ streams }: Timeline): Generator<TraceEvent> {
  for (const [number, { pairs }] of streams.entries()) {
    const pid = FIRST_STREAM_PID + number;
    yield { ph: "M", name: "process_name", pid, args: { name: `stream ${number + 1}` } };
    for (const [position, pair] of pairs.entries()) {
      const twins = pairs.slice(0, position).filter(({ name }) => name === pair.name).length;
      for (const side of ["write", "read"] as const) {
        const name = `${pair.name}${twins > 0 ? ` #${twins + 1}` : ""} ${side} queue`;
        for (const [ts, bytes, messages] of pair[side].fills) {
          yield { ph: "C", name, pid, ts, args: { bytes, messages } };
        }
      }
    }
  }
}

function* findingEvents(timeline: Timeline, finding: Finding, id: number): Generator<TraceEvent> {
  const { rule, severity, message, events } = finding;
  const name = `${severity}[${rule}]`;
  const at = (ts: number): { pid: number; ts: number; cat: string } => ({
    ...trackOf(timeline.steps[ts].cpu),
    ts,
    cat: "finding",
  });
  for (const { step, label } of marksOf(timeline, finding)) {
    if (step >= 0) yield { ph: "i", s: "p", name, ...at(step), args: { message, label } };
  }
  if (!isConflict(timeline, finding)) return;
  const [from, to] = events.map((index) => stepOfEvent(timeline, index));
  yield { ph: "s", name, id, ...at(from) };
  yield { ph: "f", bp: "e", name, id, ...at(to) };
}

/** The text of a trace file, with the findings of that run marked. */
export function formatChromeTrace(trace: Trace, findings: readonly Finding[] = []): string {
  const timeline = timelineOf(trace);
  const events = [
    ...cpuEvents(timeline, trace.cpus),
    ...queueEvents(timeline),
    ...findings.flatMap((finding, at) => [...findingEvents(timeline, finding, at + 1)]),
  ];
  const about = { tool: "qsafe", version: CHROME_TRACE_VERSION, droppedEvents: timeline.dropped };
  return `{"otherData":${JSON.stringify(about)},"traceEvents":[\n${
    events.map((event) => JSON.stringify(event)).join(",\n")
  }\n]}\n`;
}
