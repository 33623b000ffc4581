/**
 * Findings as a person reads them, in the manner of a compiler's diagnostics.
 *
 * @module
 */
import type { Failure } from "../../props/search/failure.ts";
import { readSourceText } from "../../runtime/c/wasm/source_text.ts";
import type { FindingSite } from "../../runtime/model/finding.ts";
import { counted, type Palette, plain, shellWord, shortPath } from "../io/terminal.ts";
import { type ReportedFinding, reportedFinding, type SavedFiles } from "./report.ts";
import { scheduleTable } from "./schedule_table.ts";

export type { SavedFiles };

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

/** One finding, ending in a blank line. The table of its schedule needs its failure. */
function renderFinding(finding: ReportedFinding, paint: Palette, failure?: Failure): string {
  const { rule, severity, message, sites, notes = [], help, ...files } = finding;
  const isError = severity === "error";
  const size = isError ? finding.schedule : undefined;
  const table = failure?.trace && isError
    ? scheduleTable(failure.trace, failure.finding, paint)
    : [];
  const entry = (name: string, text?: string): string[] =>
    text ? [`  ${paint.bold(`${name}:`)} ${plain(text)}`] : [];
  const sizes = size && [
    counted(size.systemCalls, "system call"),
    counted(size.forcedSwitches, "forced switch"),
    ...size.faults > 0 ? [counted(size.faults, "injected fault")] : [],
  ];
  const paragraphs = [
    [`${paint[severity](`${severity}[${plain(rule)}]`)}: ${paint.bold(plain(message))}`],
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

/** A report's findings. `failures` are those that they came from, if this process found them. */
export function renderFindings(
  findings: readonly ReportedFinding[],
  paint: Palette,
  failures: readonly Failure[] = [],
): string {
  return findings.map((finding, at) => renderFinding(finding, paint, failures[at])).join("");
}

/** One failure, ending in a blank line. */
export function renderFailure(failure: Failure, files: SavedFiles, paint: Palette): string {
  return renderFinding(reportedFinding(failure, files), paint, failure);
}
