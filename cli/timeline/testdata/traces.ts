/**
 * Traces for tests.
 *
 * @module
 */
import { EVENT_WORDS } from "../../../cpu/event.ts";
import { runInline } from "../../../props/testing.ts";
import { recordOf } from "../../../props/trace/testing.ts";
import type { Trace } from "../../../props/trace/trace.ts";
import type { Logged } from "../../../runtime/model/events.ts";
import type { Finding } from "../../../runtime/model/finding.ts";
import type { Scenario } from "../../../runtime/ts/scenario.ts";

/** The error of a rule in a scenario's default schedule on one CPU, with the trace. */
export async function inlineFailure(
  scenario: Scenario,
  rule: string,
): Promise<{ finding: Finding; trace: Trace }> {
  const { findings, trace } = await runInline(scenario);
  const finding = findings.find((each) => each.rule === rule && each.severity === "error");
  if (finding === undefined) throw new Error(`No ${rule} in ${JSON.stringify(findings)}`);
  return { finding, trace: trace! };
}

/** A trace of made-up events. */
export function logOf(events: Partial<Logged>[], rest: Partial<Trace> = {}): Trace {
  const records = new Int32Array(events.length * EVENT_WORDS);
  events.forEach((event, at) => records.set(recordOf(event), at * EVENT_WORDS));
  const tables = { symbols: {}, routines: {}, names: {}, marks: {} };
  return { cpus: 4, records, first: 0, digest: "", ...tables, ...rest };
}
