/**
 * The `coverage` of a report: which lines ran, and for `check` what its workloads did.
 *
 * @module
 */
import { markedLines } from "../../props/job/marked_scripts.ts";
import type { Coverage } from "../../props/workload/coverage.ts";
import { coverageOf, mergeCoverage } from "../../props/workload/merge_coverage.ts";
import { type Job, namesOf } from "../../props/job/job.ts";
import type { Verdict } from "../../props/campaign/verdict.ts";
import {
  countLines,
  joinLines,
  type LineCoverage,
  lineCoverage,
} from "../../props/coverage/lines.ts";
import { FAULT_KINDS } from "../../runtime/model/settings.ts";
import type { Site } from "../../runtime/model/site.ts";
import { anyWord, list, object, optional, type Shape, string, whole } from "../io/json_shape.ts";
import { counted, shortPath } from "../io/terminal.ts";

/** What generated workloads did, and what they left untried. */
export interface WorkloadCoverage extends Coverage {
  notTried: string[];
  /** Those of the ioctls that have a name in the C. */
  commands?: { name: string; value: number }[];
}

/** Each half is there whole, or not at all. */
export type ReportedCoverage = Partial<WorkloadCoverage> & Partial<LineCoverage>;

/** Whether some coverage is of generated workloads. */
export function hasWorkloads(coverage: ReportedCoverage | undefined): coverage is WorkloadCoverage {
  return coverage?.subjects !== undefined;
}

/** Whether some coverage has lines. */
export function hasLines(coverage: ReportedCoverage | undefined): coverage is LineCoverage {
  return coverage?.files !== undefined;
}

function notTried(coverage: Coverage, job: Job): string[] {
  const { subjects, ioctls, refused, faults, prepared, observed, steady } = coverage;
  const off = FAULT_KINDS.filter((kind) => !job.faults?.includes(kind));
  const idle = FAULT_KINDS.filter((kind) => job.faults?.includes(kind) && !faults.includes(kind));
  const when = (condition: unknown, text: string): string[] => condition ? [text] : [];
  return [
    ...subjects.flatMap(({ name, opens, mostAtOnce }) => [
      ...when(opens === 0, `${name}, which never opened`),
      ...when(mostAtOnce === 1, `two streams of ${name} at once`),
    ]),
    ...when(prepared === 0, "a prepared stream, as prepare() never succeeded"),
    ...when(observed === 0, "your invariants, as no stream came to rest"),
    ...when(observed && steady === 0, "your invariants on a steady stream"),
    ...["down", "up"].flatMap((way) =>
      when(!refused.includes(way), `a failed canput on the way ${way}`)
    ),
    ...when(idle.length > 0, `${idle.join(", ")} faults, which found no call to strike`),
    ...when(off.length > 0, `${off.join(", ")} faults (--faults)`),
    ...when(job.allow?.length, `the rules ${job.allow?.join(", ")} (--allow)`),
    `more than ${counted(job.cpus, "CPU")} (--cpus)`,
    `${ioctls.length > 0 ? "other " : ""}ioctls and protocols of your own (see checks())`,
  ];
}

function scriptLinesOf(
  { job: { marked = [] }, marks, schedules }: Verdict,
): LineCoverage | undefined {
  if (marked.length === 0 || schedules === 0) return undefined;
  const scripts = marked.map((each) => ({ ...each, file: shortPath(each.file) }));
  return {
    ...countLines(markedLines(scripts, marks, true), markedLines(scripts, marks, false)),
    stretches: [],
  };
}

function compiledLinesOf({ job, summaries }: Verdict): LineCoverage | undefined {
  const image = job.build?.kernel;
  const parts = summaries.flatMap(({ blocks }) => blocks ? [[...blocks as Iterable<number>]] : []);
  if (image === undefined || parts.length === 0) return undefined;
  const files = new Set(image.sites.map(({ file }) => file));
  const paths = new Map(files.values().map((file) => [file, shortPath(file)]));
  const sites = image.sites.map(({ file, line }): Site => ({ file: paths.get(file)!, line }));
  return lineCoverage({ blocks: image.blocks, sites }, parts.flat());
}

/** The coverage of a verdict, whatever that is. */
export function reportedCoverage(verdict: Verdict): ReportedCoverage | undefined {
  const { job, summaries } = verdict;
  // Without the event log there is nothing to count from.
  const coverage = job.checks === false ? undefined : coverageOf(summaries);
  const parts = [compiledLinesOf(verdict), scriptLinesOf(verdict)].filter((each) =>
    each !== undefined
  );
  const lines = parts.length > 1 ? joinLines(parts) : parts.at(0);
  const names = namesOf(job);
  const commands = coverage?.ioctls.flatMap((value) => {
    const name = names.command(value);
    return name ? { name, value } : [];
  });
  return (coverage ?? lines) &&
    { ...coverage && { ...coverage, notTried: notTried(coverage, job), commands }, ...lines };
}

/** Joins the coverage of several reports. */
export function joinCoverage(
  parts: readonly (ReportedCoverage | undefined)[],
): ReportedCoverage | undefined {
  const [workloads, lines] = [parts.filter(hasWorkloads), parts.filter(hasLines)];
  if (workloads.length + lines.length === 0) return undefined;
  const isNeverTried = (what: string): boolean =>
    workloads.every((each) => each.notTried.includes(what));
  return {
    ...workloads.length > 0 && {
      ...(workloads as Coverage[]).reduce(mergeCoverage),
      notTried: workloads[0].notTried.filter(isNeverTried),
      commands: [
        ...new Map(
          workloads.flatMap(({ commands = [] }) => commands).map((each) => [each.value, each]),
        ).values(),
      ],
    },
    ...lines.length > 0 && joinLines(lines),
  };
}

const count = whole(0, Number.MAX_SAFE_INTEGER);
const place = { file: string, line: count };
const names = list(string);

const workloadShape = object({
  subjects: list(
    object({ name: string, opens: count, mostAtOnce: count, writePuts: optional(count) }),
  ),
  refusal: count,
  routines: list(object({ name: string, site: optional(object(place)), runs: count })),
  down: names,
  up: names,
  ioctls: list(whole(-(2 ** 31), 2 ** 32)),
  refused: names,
  faults: names,
  prepared: optional(count),
  observed: optional(count),
  steady: optional(count),
  notTried: names,
  commands: optional(list(object({ name: string, value: anyWord }))),
});

const lineShape = object({
  lines: object({ ran: count, total: count }),
  files: list(object({ file: string, ran: list(count), missed: list(count) })),
  stretches: list(
    object({ ...place, function: string, lines: count, guard: optional(object(place)) }),
  ),
});

/** The shape of the coverage in a saved report. */
export const coverageShape: Shape<ReportedCoverage> = (value, path) => ({
  ...hasWorkloads(value as ReportedCoverage) && workloadShape(value, path),
  ...hasLines(value as ReportedCoverage) && lineShape(value, path),
});
