/**
 * Findings as a person reads them, in the manner of a compiler's diagnostics.
 *
 * @module
 */
import { ChoiceKind } from "../../cpu/choices.ts";
import type { Failure } from "../../props/search/failure.ts";
import { eventsOf } from "../../props/trace/trace.ts";
import { readSourceText } from "../../runtime/c/wasm/source_text.ts";
import { KernelEvent } from "../../runtime/model/events.ts";
import type { FindingSite } from "../../runtime/model/finding.ts";
import { count, counted, type Palette, plain, shellWord, shortPath } from "../io/terminal.ts";
import type { Report } from "./report.ts";
import { scheduleTable } from "./schedule_table.ts";

/** The files that were saved for a failure. */
export interface SavedFiles {
  replay?: string;
  core?: string;
  timeline?: string;
}

const LONGEST_EXCERPT = 160;

function excerpt({ file, line }: FindingSite): string | undefined {
  try {
    return readSourceText(file).split("\n")[line - 1]?.trim().slice(0, LONGEST_EXCERPT);
  } catch {
    // A report is still worth having when the source has moved.
    return undefined;
  }
}

function siteLines(site: FindingSite, paint: Palette): string[] {
  const source = excerpt(site);
  const place = paint.hint(plain(`${shortPath(site.file)}:${site.line}`));
  return [
    `  ${place}${site.label ? `: ${plain(site.label)}` : ""}`,
    ...source ? [`      ${plain(source)}`] : [],
  ];
}

/** How long a failure's schedule is. */
export function scheduleSize(
  { plan, trace }: Failure,
): { systemCalls: number; forcedSwitches: number; faults: number } | undefined {
  if (!plan || !trace) return undefined;
  const choices = (kind: ChoiceKind): number =>
    plan.choices?.filter((choice) => choice[1] === kind).length ?? 0;
  return {
    systemCalls: eventsOf(trace).filter(({ kind }) => kind === KernelEvent.Syscall).length,
    forcedSwitches: choices(ChoiceKind.Preempt),
    faults: choices(ChoiceKind.Fault),
  };
}

/** One finding, ending in a blank line. */
export function renderFailure(failure: Failure, files: SavedFiles, paint: Palette): string {
  const { finding: { rule, severity, message, sites, notes = [], help }, trace } = failure;
  const isError = severity === "error";
  const size = isError ? scheduleSize(failure) : undefined;
  const table = trace && isError ? scheduleTable(trace, failure.finding, paint) : [];
  const entry = (name: string, text?: string): string[] =>
    text ? [`  ${paint.bold(`${name}:`)} ${plain(text)}`] : [];
  const sizes = size && [
    counted(size.systemCalls, "system call"),
    counted(size.forcedSwitches, "forced switch"),
    ...size.faults > 0 ? [counted(size.faults, "injected fault")] : [],
  ];
  const paragraphs = [
    [`${paint[severity](`${severity}[${rule}]`)}: ${paint.bold(plain(message))}`],
    sites.flatMap((site) => siteLines(site, paint)),
    table,
    [
      ...notes.map((note) => `  ${plain(note)}`),
      ...entry("help", help),
      ...entry("schedule", sizes?.join(", ")),
      ...entry("replay", files.replay && `qsafe replay ${shellWord(files.replay)}`),
      ...entry("debug", files.core && `qsafe strdb ${shellWord(files.core)}`),
      ...entry("timeline", files.timeline),
    ],
  ].filter((lines) => lines.length > 0).map((lines) => `${lines.join("\n")}\n`);
  return `${paragraphs.join(isError ? "\n" : "")}\n`;
}

/** The line that ends a report, after a note for each reason why a search is not complete. */
export function lastLine(report: Report, paint: Palette, showSeed: boolean = true): string {
  const { findings, schedules, seconds, seed, capped, complete, shard, interrupted, gaps = [] } =
    report;
  const errors = findings.filter(({ severity }) => severity === "error").length;
  const warnings = findings.length - errors;
  return [
    ...gaps.map((gap) => `note: the search is not complete: ${plain(gap)}\n`),
    errors > 0
      ? `${paint.error("fail")}: ${counted(errors, "error")}`
      : `${paint.good("pass")}: no error`,
    warnings > 0 ? ` and ${counted(warnings, "warning")}` : "",
    ` in ${counted(schedules, "schedule")}`,
    shard ? ` of shard ${shard.index}/${shard.count}` : "",
    complete ? ", a complete search" : "",
    capped > 0 ? `, ${count(capped)} cut off at the step limit` : "",
    interrupted ? ", interrupted" : "",
    ` (${seconds.toFixed(2)} s${showSeed ? `, seed ${seed}` : ""})`,
  ].join("");
}
