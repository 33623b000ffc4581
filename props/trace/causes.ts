/**
 * What a trace adds to a finding: the race that it follows from, and where its callbacks were armed.
 *
 * @module
 */
import { KernelEvent } from "../../runtime/model/events.ts";
import type { Finding, FindingSite } from "../../runtime/model/finding.ts";
import { parseSite } from "../../runtime/model/site.ts";
import { type Moment, momentsOf } from "./activations.ts";
import type { Trace } from "./trace.ts";

/** A fault is taken to act on a stale value only if that was among its routine's last reads. */
const RECENT_ACCESSES = 8;

/** Whether the second access came between two that the first one's routine made to the variable. */
function cutsIn(first: Moment, second: Moment, until: number): boolean {
  return first.by.accesses.some(({ a, index }) =>
    a === first.event.a && index > second.event.index && index < until
  );
}

/** Whether the routine at fault had only just read what the other was in the midst of changing. */
function misleads(reader: Moment, writer: Moment, fault: Moment): boolean {
  if (reader.by !== fault.by || reader.by.from > writer.by.to || writer.by.from > reader.by.to) {
    return false;
  }
  const recent = reader.by.accesses.filter(({ index }) => index < fault.event.index)
    .slice(-RECENT_ACCESSES);
  // One that writes the variable too only keeps a count, unless the other has cut in.
  return recent.includes(reader.event) &&
    !recent.some(({ kind, a }) => kind === KernelEvent.Write && a === reader.event.a);
}

/**
 * The race that a fault follows from, and the clash that did it, among the findings of its run. Most races do no harm in a given
 * run, so the two routines must really have interleaved. The run must have been shrunk, or they may
 * have done so by chance.
 */
export function causeOf(
  finding: Finding,
  findings: readonly Finding[],
  trace: Trace,
): { race: Finding; clash: [number, number] } | undefined {
  const races = findings.filter(({ clashes }) => clashes !== undefined);
  if (finding.harm !== undefined || races.length === 0) return undefined;
  const moments = momentsOf(trace);
  const end = Math.max(...finding.events);
  const fault = moments.get(end);
  const leadsToFault = (clash: readonly number[]): boolean => {
    const [first, second] = clash.map((index) => moments.get(index));
    if (first === undefined || second === undefined || second.event.index > end) return false;
    if (cutsIn(first, second, end)) return true;
    if (fault === undefined) return false;
    const isTheFault = second.by === fault.by && second.event.step === fault.event.step;
    return isTheFault || misleads(first, second, fault) || misleads(second, first, fault);
  };
  return races.flatMap((race) => race.clashes!.map((clash) => ({ race, clash })))
    .find(({ clash }) => leadsToFault(clash));
}

/** A race, or a fault that the kernel caught, with the line that armed each callback in it. */
export function withArmings(finding: Finding, trace: Trace): Finding {
  const moments = momentsOf(trace);
  const sites: FindingSite[] = [...finding.sites];
  for (const index of finding.events) {
    const { event, by } = moments.get(index) ?? {};
    if (!by?.arming || !(finding.harm || event?.kind === KernelEvent.Complaint)) continue;
    const site = parseSite(trace.symbols[by.arming.site] ?? "");
    const { name, stock } = trace.routines[by.routine];
    if (
      !site || stock || sites.some(({ file, line }) => file === site.file && line === site.line)
    ) {
      continue;
    }
    sites.push({ ...site, label: `${name}() was armed here` });
  }
  return { ...finding, sites };
}
