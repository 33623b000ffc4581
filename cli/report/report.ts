/**
 * The JSON report.
 *
 * @module
 */
import { ChoiceKind } from "../../cpu/choices.ts";
import { reportKey } from "../../props/judge/baseline.ts";
import type { Mutant } from "../../props/mutants/mutant.ts";
import type { Failure } from "../../props/campaign/failure.ts";
import type { Extent } from "../../props/campaign/incomplete.ts";
import { failed, type ShardStamp, unfinished, type Verdict } from "../../props/campaign/verdict.ts";
import type { SharedVariable } from "../../props/sharing/guard_map.ts";
import { eventsOf } from "../../props/trace/trace.ts";
import { KernelEvent } from "../../runtime/model/events.ts";
import type { Finding, Waiver } from "../../runtime/model/finding.ts";
import { byLine } from "../../runtime/os/safeguards.ts";
import { shortPath } from "../io/terminal.ts";
import { type ReportedCoverage, reportedCoverage } from "./coverage.ts";
import { type Simulated, simulatedOf } from "./simulated.ts";

/** The version of the report's format. */
export const REPORT_VERSION = 1;

/** What a search can come to. */
export const VERDICTS = ["pass", "fail", "incomplete"] as const;

/** The files that were saved for a failure. */
export interface SavedFiles {
  replay?: string;
  core?: string;
  timeline?: string;
}

/** How long a failure's schedule is. */
export interface ScheduleSize {
  systemCalls: number;
  forcedSwitches: number;
  faults: number;
}

/** One finding in a report. */
export interface ReportedFinding
  extends
    Omit<Finding, "events" | "clashes" | "blames" | "particular" | "tag" | "focus" | "isMadeUp">,
    SavedFiles {
  schedule?: ScheduleSize;
  /** The worst fault that follows from a race. */
  consequence?: ReportedFinding;
  /** The findings that it stands for. Its sites and files are those of the first. */
  folded?: ReportedFinding[];
}

/** A report. A command may add fields of its own. */
export interface Report extends Extent {
  version: number;
  verdict: typeof VERDICTS[number];
  /** Why the search was not finished. With no error, that makes the verdict `incomplete`. */
  incomplete?: string[];
  /** Why the source of `--base` could not be searched, if it could not. */
  baseTrouble?: string;
  seed: number;
  seconds: number;
  complete: boolean;
  /** Why an exhaustive search is not complete. */
  gaps?: string[];
  /** Present in the report of one part of a search. */
  shard?: ShardStamp;
  platform?: string;
  /** The machine that was simulated. */
  arch?: string;
  simulated?: Simulated;
  /** The source files that were given. */
  files?: string[];
  findings: ReportedFinding[];
  /** The waivers that matched nothing, unless the search stopped at an error. */
  unusedWaivers?: Pick<Waiver, "file" | "line" | "reason">[];
  coverage?: ReportedCoverage;
  /** The guard map. */
  shared?: SharedVariable[];
  mutants?: Mutant[];
}

function scheduleSize({ plan, trace }: Failure): ScheduleSize | undefined {
  if (!plan || !trace) return undefined;
  const choices = (kind: ChoiceKind): number =>
    plan.choices?.filter((choice) => choice[1] === kind).length ?? 0;
  return {
    systemCalls: eventsOf(trace).filter(({ kind }) => kind === KernelEvent.Syscall).length,
    forcedSwitches: choices(ChoiceKind.Preempt),
    faults: choices(ChoiceKind.Fault),
  };
}

function shortened<T extends { file: string }>(place: T): T {
  return { ...place, file: shortPath(place.file) };
}

/** A failure as a report has it. */
export function reportedFinding(
  failure: Failure,
  filesOf: (failure: Failure) => SavedFiles = () => ({}),
): ReportedFinding {
  const {
    events: _e,
    clashes: _c,
    blames: _b,
    particular: _p,
    tag: _t,
    focus: _f,
    isMadeUp: _m,
    ...finding
  } = failure.finding;
  const folded = failure.folded?.map((each) => reportedFinding(each, filesOf));
  if (folded) return { ...folded[0], message: finding.message, notes: finding.notes, folded };
  return {
    ...finding,
    key: reportKey(failure.finding),
    sites: finding.sites.map((site) => ({ ...shortened(site), stack: site.stack?.map(shortened) })),
    accesses: finding.accesses?.map(shortened),
    waiver: finding.waiver && shortened(finding.waiver),
    schedule: scheduleSize(failure),
    ...filesOf(failure),
    consequence: failure.consequence && reportedFinding(failure.consequence, filesOf),
  };
}

/** The word for a search that has an error or not, and these reasons to be incomplete. */
export function verdictOf(hasError: boolean, incomplete: readonly string[]): Report["verdict"] {
  return hasError ? "fail" : incomplete.length > 0 ? "incomplete" : "pass";
}

/** The report of a verdict. Its findings are in the order of the verdict's failures. */
export function reportOf(verdict: Verdict, filesOf: (failure: Failure) => SavedFiles): Report {
  const { seed, schedules, seconds, complete, capped, failures, inventory } = verdict;
  const incomplete = unfinished(verdict);
  return {
    version: REPORT_VERSION,
    verdict: verdictOf(failed(verdict), incomplete),
    incomplete: incomplete.length > 0 ? incomplete : undefined,
    baseTrouble: verdict.baseTrouble,
    seed,
    schedules,
    seconds: Math.round(seconds * 1e4) / 1e4,
    complete: complete && incomplete.length === 0,
    capped,
    gaps: verdict.gaps?.length ? verdict.gaps : undefined,
    interrupted: verdict.interrupted,
    shard: verdict.shard,
    platform: inventory?.platform,
    arch: verdict.job.arch,
    simulated: simulatedOf(verdict),
    files: verdict.job.files.map(shortPath),
    missing: verdict.missing?.map((each) => ({
      ...shortened(each),
      definedIn: each.definedIn && shortPath(each.definedIn),
    })),
    findings: failures.map((failure) => reportedFinding(failure, filesOf)),
    unusedWaivers: verdict.unusedWaivers?.map(({ file, line, reason }) =>
      shortened({ file, line, reason })
    ),
    coverage: reportedCoverage(verdict),
    shared: verdict.guards?.variables().map((each) => ({
      ...each,
      sites: each.sites.map(shortened),
    })),
    mutants: verdict.mutants?.map(shortened).sort(byLine),
  };
}

/** What a command adds to the usual report. */
export interface Extras {
  /** Fields for the JSON. */
  json?: Record<string, unknown>;
  /** Lines for people, shown before the last line. */
  lines?: string[];
  /** A pass prints nothing but its warnings. */
  quietPass?: boolean;
  /** The seed played no part, and is not shown. */
  seedless?: boolean;
}
