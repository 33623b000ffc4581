/**
 * What a trace adds to a finding: the race that it follows from, and the lines that lead up to it.
 *
 * @module
 */
import type { LogEvent } from "../../cpu/event.ts";
import { KernelEvent, type Logged } from "../../runtime/model/events.ts";
import type { Finding, FindingSite } from "../../runtime/model/finding.ts";
import { Context } from "../../runtime/model/kernel_structs.ts";
import { parseSite } from "../../runtime/model/site.ts";
import { type Moment, momentsOf } from "./activations.ts";
import type { Trace } from "./trace.ts";

/** A fault is taken to act on a stale value only if that was among its routine's last reads. */
const RECENT_ACCESSES = 8;

const ARMED: Record<number, string> = { [Context.Thread]: "started", [Context.Task]: "dispatched" };

/** A routine's own accesses to the address that it reads, writes or frees at a moment. */
function accessesLike({ event, by }: Moment): Logged<"Read" | "Write">[] {
  const isAccess = event.kind === KernelEvent.Read || event.kind === KernelEvent.Write ||
    event.kind === KernelEvent.Free;
  return isAccess ? by.accesses.filter(({ address }) => address === event.address) : [];
}

/** Whether one access came between two that the other one's routine made to the variable. */
function cutsIn(first: Moment, second: Moment, until: number): boolean {
  return accessesLike(first).some(({ index }) => index > second.event.index && index < until) ||
    accessesLike(second).some(({ index }) => index < first.event.index);
}

/** Whether the routine at fault had only just read what the other was in the midst of changing. */
function misleads(reader: Moment, writer: Moment, fault: Moment): boolean {
  if (reader.by !== fault.by || reader.by.from > writer.by.to || writer.by.from > reader.by.to) {
    return false;
  }
  const recent: LogEvent[] = reader.by.accesses.filter(({ index }) => index < fault.event.index)
    .slice(-RECENT_ACCESSES);
  // One that writes the variable too only keeps a count, unless the other has cut in.
  return recent.includes(reader.event) &&
    !accessesLike(reader).some((each) => each.kind === KernelEvent.Write && recent.includes(each));
}

/**
 * The race that a fault follows from, among the findings of its run, and the clash that did it. Most
 * races do no harm in a given run, so the two routines must really have interleaved. The run must
 * have been shrunk, or they may have done so by chance.
 */
export function causeOf(
  finding: Finding,
  findings: readonly Finding[],
  trace: Trace,
): { race: Finding; clash: [number, number] } | undefined {
  const races = findings.filter(({ clashes, severity }) => clashes && severity === "error");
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

/** The lines that lead up to one of a finding's events, with what each does. */
function originsOf({ event, by }: Moment, { harm }: Finding, name: string): [LogEvent, string][] {
  const origins: [LogEvent, string][] = [];
  if (harm === "lost update") {
    const last = accessesLike({ event, by }).findLast(({ index }) => index < event.index);
    if (last?.kind === KernelEvent.Read) origins.push([last, `${name}() read it here first`]);
  }
  if (by.arming && (harm || event.kind === KernelEvent.Complaint)) {
    origins.push([by.arming, `${name}() was ${ARMED[by.arming.context] ?? "armed"} here`]);
  }
  return origins;
}

/**
 * A finding with more sites: the line that armed a callback that races or faults, and the read that
 * a lost update starts with.
 */
export function withOrigins(finding: Finding, trace: Trace): Finding {
  const moments = momentsOf(trace);
  const sites: FindingSite[] = [...finding.sites];
  for (const moment of finding.events.flatMap((index) => moments.get(index) ?? [])) {
    const { name, stock } = trace.routines[moment.by.routine];
    for (const [event, label] of stock ? [] : originsOf(moment, finding, name)) {
      const site = parseSite(trace.symbols[event.site] ?? "");
      if (site && !sites.some(({ file, line }) => file === site.file && line === site.line)) {
        sites.push({ ...site, label });
      }
    }
  }
  return { ...finding, sites };
}
