/**
 * What a trace adds to a finding: the race that it follows from, and the lines that lead up to it.
 *
 * @module
 */
import { basename } from "node:path";
import type { LogEvent } from "../../cpu/event.ts";
import { KernelEvent, type Logged } from "../../runtime/model/events.ts";
import type { Finding, FindingSite } from "../../runtime/model/finding.ts";
import { Context } from "../../runtime/model/kernel_structs.ts";
import { parseSite } from "../../runtime/model/site.ts";
import { routinesOf } from "../rules/races/race_key.ts";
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

/** A routine's access, as in "tick() at delay.c:41". */
export function wording({ event, by }: Moment, { routines, symbols }: Trace): string {
  const site = parseSite(symbols[event.site] ?? "");
  return `${routines[by.routine].name}()${site ? ` at ${basename(site.file)}:${site.line}` : ""}`;
}

/** The one of two accesses that came between two that the other one's routine made to the variable, if either did. */
function cutterOf(first: Moment, second: Moment, until: number): Moment | undefined {
  if (accessesLike(first).some(({ index }) => index > second.event.index && index < until)) {
    return second;
  }
  return accessesLike(second).some(({ index }) => index < first.event.index) ? first : undefined;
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
 * The race that a fault follows from, among the findings of its run, the clash that did it, and how. Most
 * races do no harm in a given run, so the two routines must really have interleaved. The run must
 * have been shrunk, or they may have done so by chance.
 */
export function causeOf(
  finding: Finding,
  findings: readonly Finding[],
  trace: Trace,
): { race: Finding; clash: [number, number]; order: string } | undefined {
  const races = findings.filter(({ clashes, severity }) => clashes && severity === "error");
  if (finding.harm !== undefined || races.length === 0) return undefined;
  const moments = momentsOf(trace);
  const end = Math.max(...finding.events);
  const fault = moments.get(end);
  const orderOf = (clash: readonly number[]): string | undefined => {
    const [first, second] = clash.map((index) => moments.get(index));
    if (first === undefined || second === undefined || second.event.index > end) return undefined;
    const cutter = cutterOf(first, second, end);
    if (cutter) {
      const other = wording(cutter === first ? second : first, trace);
      return `In this run ${wording(cutter, trace)} comes between two accesses of ${other}.`;
    }
    const isTheFault = second.by === fault?.by && second.event.step === fault.event.step;
    return fault && (isTheFault || misleads(first, second, fault) || misleads(second, first, fault))
      ? `In this run ${wording(first, trace)} comes just before ${wording(second, trace)}.`
      : undefined;
  };
  for (const race of races) {
    for (const clash of race.clashes!) {
      const order = orderOf(clash);
      if (order) return { race, clash, order };
    }
  }
  return undefined;
}

/**
 * How a fault follows from a race of another run, if it does. The fault has ended its own run before
 * the second access: it acts on one side's read, while the other side has begun on the variable and not
 * yet stored to it.
 */
export function forestalls(finding: Finding, race: Finding, trace: Trace): string | undefined {
  const moments = momentsOf(trace);
  const fault = moments.get(Math.max(...finding.events));
  const [reader, writer] = ["read", "write"].map((kind) =>
    race.accesses?.find(({ access }) => access === kind)
  );
  if (!fault || !reader || !writer) return undefined;
  const reads = fault.by.accesses.slice(-RECENT_ACCESSES).filter(({ site }) => {
    const at = parseSite(trace.symbols[site] ?? "");
    return at?.file === reader.file && at.line === reader.line;
  });
  const isForestalled = moments.values().some(({ event, by }) =>
    by.to === Infinity && event.kind === KernelEvent.Read &&
    reads.some(({ task, address }) => task !== event.task && address === event.address) &&
    routinesOf(race).includes(trace.routines[by.routine].name)
  );
  if (!isForestalled) return undefined;
  return `In this run ${wording({ event: reads[0], by: fault.by }, trace)} reads it before ` +
    `${writer.function}() has stored to it at ${basename(writer.file)}:${writer.line}.`;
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
