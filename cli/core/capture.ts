/**
 * Taking a core from a machine.
 *
 * @module
 */
import { EVENT_WORDS, LogEvent } from "../../cpu/event.ts";
import type { Plan } from "../../cpu/machine.ts";
import { type Region, REGIONS } from "../../cpu/memory.ts";
import { control } from "../../cpu/state.ts";
import type { Inventory } from "../../props/job/inventory.ts";
import type { Job, JobOptions } from "../../props/job/job.ts";
import type { Failure } from "../../props/campaign/failure.ts";
import type { Session } from "../../props/campaign/session.ts";
import type { Trace } from "../../props/trace/trace.ts";
import { BlockKind } from "../../runtime/memory/heap.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { kernel } from "../../runtime/model/kernel_structs.ts";
import { placeOf, stackLines } from "../io/places.ts";
import { backtracesOf } from "./backtraces.ts";
import type { Core, Segment } from "./core.ts";
import { dictionaryOf } from "./dictionary.ts";
import { Image } from "./image.ts";
import { surveyOf } from "./survey.ts";
import project from "../../deno.json" with { type: "json" };

/** What a core is taken from. */
export interface Machine {
  readonly memory: { readonly buffer: ArrayBufferLike };
  readonly inventory: Inventory;
  readonly job: Pick<JobOptions, "arch"> & Pick<Job, "cpus" | "build">;
}

const GRAIN = 16;
/** The symbol table's count of bytes, and its buckets, come before its entries. */
const SYMBOL_HEADER_BYTES = 32 << 10;
/** The tail of the heap is kept a little past its top, so that a dump of the last block is whole. */
const SLACK_BYTES = 256;
/** Source lines cost a stack trace for each event, so a longer run's core goes without them. */
const MOST_TRACED_STEPS = 20_000;

function describe({ severity, rule, message, sites }: Finding): string[] {
  return [
    `${severity}[${rule}]: ${message}`,
    ...sites.flatMap((site) => [
      `  ${placeOf(site)}${site.label ? `: ${site.label}` : ""}`,
      ...stackLines(site).map((line) => `      ${line}`),
    ]),
  ];
}

/** Copies what a machine's memory holds now. The machine may be running. */
export function captureCore(
  { memory, inventory, job }: Machine,
  findings: readonly Finding[],
): Core {
  const all = new Uint8Array(memory.buffer);
  const heap = {
    ...REGIONS.heap,
    shadow: REGIONS.shadow.start,
    grain: GRAIN,
    moduleKind: BlockKind.Memory,
  };
  const dictionary = dictionaryOf(inventory, job.build?.kernel?.sites ?? [], heap, job.arch);
  const live = new Image(dictionary, [{ start: 0, bytes: all }]);
  const copy = ({ start, end }: Region, used: number = Infinity): Segment => (
    { start, bytes: all.slice(start, Math.min(end, start + Math.max(used, 0))) }
  );
  const heapBytes = live.at("kernel", kernel.addr)!.number("heapTop") - heap.start;
  const taskSlots = live.at("control", control.addr)!.number("taskSlots");
  const [backtraces, frames] = backtracesOf(live, job.build?.kernel, job.cpus);
  const segments = [
    ...frames,
    copy(REGIONS.control),
    copy(REGIONS.roots),
    copy(REGIONS.tasks, taskSlots * live.layout("task")!.size),
    copy(REGIONS.heap, heapBytes + SLACK_BYTES),
    copy(REGIONS.shadow, heapBytes / GRAIN * 4),
    copy(REGIONS.symbols, SYMBOL_HEADER_BYTES + live.word(REGIONS.symbols.start)),
  ];
  heap.end = heap.start + Math.max(heapBytes, 0);
  const manifest = {
    release: project.version,
    platform: inventory.platform,
    cpus: job.cpus,
    findings: findings.flatMap(describe),
    backtraces,
    ...dictionary,
    ...surveyOf(new Image(dictionary, segments), job.cpus),
  };
  return { manifest, segments };
}

/** The step in which an event happened, if the trace still holds that. */
export function stepAtEvent({ records, first }: Trace, index: number): number | undefined {
  const position = index - first;
  const isKept = position >= 0 && position < records.length / EVENT_WORDS;
  return isKept ? new LogEvent().load(records, position).step : undefined;
}

/** The step at which a failure came to light, if that is known. */
export function failingStep({ finding, trace }: Failure): number | undefined {
  return trace && stepAtEvent(trace, finding.events.at(-1) ?? -1);
}

/** Runs a failure's plan again, and stops when `step` is done and the next is about to be taken. */
export async function rewind(
  session: Session,
  plan: Plan,
  step: number,
): Promise<void> {
  const stepLimit = Math.min(plan.stepLimit ?? Infinity, step + 1);
  await session.run({ ...plan, stepLimit, tracing: step <= MOST_TRACED_STEPS });
}

/**
 * The core of a failure. A run goes on past a race, so it is run again as far as the finding. One
 * that cannot be repeated is taken as it ended.
 */
export async function coreOfFailure(failure: Failure, session: Session): Promise<Core> {
  const step = failingStep(failure);
  if (failure.plan && step !== undefined) await rewind(session, failure.plan, step);
  else if (failure.plan) await session.run({ ...failure.plan, tracing: false });
  return captureCore(session, [failure.finding]);
}
