/**
 * The scheduler's steps in a traced run, and what happened in each.
 *
 * @module
 */
import { basename } from "node:path";
import type { Trace } from "../../props/trace/trace.ts";
import type { Site } from "../../runtime/model/site.ts";
import { stepAtEvent } from "../core/capture.ts";
import { stackLines } from "../io/places.ts";
import { activationName } from "../timeline/actions.ts";
import { timelineOf } from "../timeline/timeline.ts";

/** One thing that a routine did. */
export interface Deed {
  cpu: number;
  routine: string;
  action: string;
  place: string;
  /** The calls that led there. */
  calls: string[];
  /** Its line, and those of the calls. */
  sites: readonly Site[];
}

/** A step in which something happened. */
export interface Step {
  number: number;
  deeds: Deed[];
}

/** The steps in which something happened, and step `always` even if nothing did. */
export function stepsOf(trace: Trace, always: number): Step[] {
  const steps = new Map<number, Deed[]>([[always, []]]);
  for (const { index, cpu, by, text, site } of timelineOf(trace).steps) {
    const number = stepAtEvent(trace, index)!;
    const place = site ? `${basename(site.file)}:${site.line}` : "";
    const calls = site ? stackLines(site) : [];
    if (!steps.has(number)) steps.set(number, []);
    steps.get(number)!.push({
      cpu,
      routine: activationName(by),
      action: text,
      place,
      calls,
      sites: site ? [site, ...site.stack ?? []] : [],
    });
  }
  return [...steps].map(([number, deeds]) => ({ number, deeds })).sort((a, b) =>
    a.number - b.number
  );
}
