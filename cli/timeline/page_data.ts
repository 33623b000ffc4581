/**
 * What the page is given. Steps and spans are rows of numbers, to keep a long run's page small.
 *
 * @module
 */
import type { Trace } from "../../props/trace/trace.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import type { Site } from "../../runtime/model/site.ts";
import { readUserText } from "../../runtime/model/user_file.ts";
import { stackLines } from "../io/places.ts";
import { plain, shortPath } from "../io/terminal.ts";
import { activationName } from "./actions.ts";
import { isConflict, marksOf } from "./marks.ts";
import type { StreamHistory } from "./streams.ts";
import { stepOfEvent, timelineOf } from "./timeline.ts";

/** A line of source, among its neighbours. */
export interface Excerpt {
  file: string;
  line: number;
  /** The number of the first of `lines`, which is empty if the file cannot be read. */
  first: number;
  lines: string[];
  /** The calls that led to it. */
  calls: string[];
}

/** The page's data. A text is a position in `texts`, and a site one in `sites`, or -1. */
export interface PageData {
  version: number;
  finding: Pick<Finding, "rule" | "severity" | "message" | "notes" | "help">;
  cpus: number;
  dropped: number;
  marks: { step: number; label: string; site: number }[];
  /** The steps of two accesses that nothing orders. */
  conflict?: number[];
  texts: string[];
  sites: Excerpt[];
  steps: [kind: number, cpu: number, by: number, text: number, site: number, tick: number][];
  spans: [kind: number, cpu: number, name: number, from: number, to: number, row: number][];
  streams: StreamHistory[];
}

const PAGE_VERSION = 1;
const NEIGHBOURS = 2;
const LONGEST_LINE = 200;

/** Numbers things as they are first met. */
function numbering<T>(items: T[]): (key: string, make: () => T) => number {
  const numbers = new Map<string, number>();
  return (key, make) => {
    if (!numbers.has(key)) numbers.set(key, items.push(make()) - 1);
    return numbers.get(key)!;
  };
}

function linesOf(file: string): string[] {
  try {
    return readUserText(file).split("\n");
  } catch {
    // The page is still worth having when the source has moved.
    return [];
  }
}

function excerpt(site: Site, source: string[]): Excerpt {
  const { file, line } = site;
  const first = Math.max(1, line - NEIGHBOURS);
  const lines = source.slice(first - 1, line + NEIGHBOURS)
    .map((text) => plain(text.slice(0, LONGEST_LINE).replaceAll("\t", "    ").trimEnd()));
  const indent = Math.min(...lines.filter(Boolean).map((text) => text.search(/\S/)));
  return {
    file: shortPath(file),
    line,
    first,
    lines: lines.map((text) => text.slice(indent)),
    calls: stackLines(site),
  };
}

/** Gathers the data for a finding's page. */
export function pageData(finding: Finding, trace: Trace): PageData {
  const timeline = timelineOf(trace);
  const { steps, spans, streams, dropped } = timeline;
  const texts: string[] = [];
  const sites: Excerpt[] = [];
  const sources: string[][] = [];
  const [ofText, ofSite, ofFile] = [numbering(texts), numbering(sites), numbering(sources)];
  const text = (value: string): number => ofText(value, () => plain(value));
  const site = (value?: Site): number =>
    value === undefined ? -1 : ofSite(
      JSON.stringify([value.line, value.file, value.stack]),
      () => excerpt(value, sources[ofFile(value.file, () => linesOf(value.file))]),
    );
  const { rule, severity, message, notes, help, events } = finding;
  return {
    version: PAGE_VERSION,
    finding: { rule, severity, message, notes, help },
    cpus: trace.cpus,
    dropped,
    marks: marksOf(timeline, finding).map((mark) => ({ ...mark, site: site(mark.site) })),
    conflict: isConflict(timeline, finding)
      ? events.map((index) => stepOfEvent(timeline, index))
      : undefined,
    steps: steps.map((step) => [
      text(step.kind),
      step.cpu,
      text(activationName(step.by)),
      text(step.text),
      site(step.site),
      step.tick,
    ]),
    spans: spans.map((
      { kind, cpu, name, from, to, row },
    ) => [text(kind), cpu, text(name), from, Math.min(to, steps.length), row]),
    texts,
    sites,
    streams,
  };
}
