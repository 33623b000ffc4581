/**
 * The JSON report.
 *
 * @module
 */
import type { Failure } from "../../props/search/failure.ts";
import { failed, type ShardStamp, type Verdict } from "../../props/search/verdict.ts";
import type { FindingSite } from "../../runtime/model/finding.ts";
import { shortPath } from "../io/terminal.ts";
import { type SavedFiles, scheduleSize } from "./render.ts";

/** The version of the report's format. */
export const REPORT_VERSION = 1;

/** One finding in a report. */
export interface ReportedFinding extends SavedFiles {
  rule: string;
  severity: "error" | "warning";
  message: string;
  sites: FindingSite[];
  notes?: string[];
  help?: string;
  /** Equal for findings of one fault. */
  key: string;
  schedule?: ReturnType<typeof scheduleSize>;
}

/** A report. A command may add fields of its own. */
export interface Report {
  version: number;
  verdict: "pass" | "fail";
  seed: number;
  schedules: number;
  seconds: number;
  complete: boolean;
  /** How many schedules were cut off at the step limit. */
  capped: number;
  /** Why an exhaustive search is not complete. */
  gaps?: string[];
  /** The search was stopped before its budget ran out. */
  interrupted?: boolean;
  /** Present in the report of one part of a search. */
  shard?: ShardStamp;
  platform?: string;
  findings: ReportedFinding[];
}

/** The report of a verdict. */
export function reportOf(verdict: Verdict, filesOf: (failure: Failure) => SavedFiles): Report {
  const { seed, schedules, seconds, complete, capped, failures, inventory } = verdict;
  return {
    version: REPORT_VERSION,
    verdict: failed(verdict) ? "fail" : "pass",
    seed,
    schedules,
    seconds: Math.round(seconds * 1e4) / 1e4,
    complete,
    capped,
    gaps: verdict.gaps?.length ? verdict.gaps : undefined,
    interrupted: verdict.interrupted,
    shard: verdict.shard,
    platform: inventory?.platform,
    findings: failures.map((failure) => {
      const { rule, severity, message, sites, notes, help, key } = failure.finding;
      return {
        rule,
        severity,
        message,
        sites: sites.map((site) => ({ ...site, file: shortPath(site.file) })),
        notes,
        help,
        key,
        schedule: scheduleSize(failure),
        ...filesOf(failure),
      };
    }),
  };
}

/** A finding as plain text, without its sites. */
export function findingText({ message, notes = [], help, replay }: ReportedFinding): string {
  return [message, ...notes, help && `help: ${help}`, replay && `replay: qsafe replay ${replay}`]
    .filter(Boolean).join("\n");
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
