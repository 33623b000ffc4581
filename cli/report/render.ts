/**
 * Findings as a person reads them, in the manner of a compiler's diagnostics.
 *
 * @module
 */
import { basename } from "node:path";
import type { Failure } from "../../props/campaign/failure.ts";
import type { FindingSite } from "../../runtime/model/finding.ts";
import { readUserText } from "../../runtime/model/user_file.ts";
import { placeOf, stackLines } from "../io/places.ts";
import { counted, type Palette, plain, shellWord } from "../io/terminal.ts";
import { accessLines, consequenceText, foldedLines, triesLines } from "./finding_text.ts";
import type { ReportedFinding, ScheduleSize } from "./report.ts";
import { scheduleTable } from "./schedule_table.ts";

const LONGEST_EXCERPT = 160;

function excerpt({ file, line }: FindingSite): string | undefined {
  try {
    return readUserText(file).split("\n")[line - 1]?.trim().slice(0, LONGEST_EXCERPT);
  } catch {
    // A report is still worth having when the source has moved.
    return undefined;
  }
}

function siteLines(site: FindingSite, paint: Palette, isFull: boolean): string[] {
  const source = excerpt(site);
  return [
    `  ${paint.hint(placeOf(site))}${site.label ? `: ${plain(site.label)}` : ""}`,
    ...source ? [`      ${plain(source)}`] : [],
    ...(isFull ? stackLines(site) : []).map((line) => paint.dim(`      ${line}`)),
  ];
}

function sizeText({ systemCalls, forcedSwitches, faults }: ScheduleSize): string {
  return [
    counted(systemCalls, "system call"),
    counted(forcedSwitches, "forced switch"),
    ...faults > 0 ? [counted(faults, "injected fault")] : [],
  ].join(", ");
}

/** A finding, with those that are like it or follow from it. */
interface Item {
  finding: ReportedFinding;
  /** The table of its schedule needs this. */
  failure?: Failure;
  followers: ReportedFinding[];
}

function entry(name: string, text: string | undefined, paint: Palette): string[] {
  return text ? [`  ${paint.bold(`${name}:`)} ${plain(text)}`] : [];
}

function command(name: string, path?: string): string | undefined {
  return path && `qsafe ${name} ${shellWord(path)}`;
}

function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${plain(line)}`);
}

function briefLine({ rule, message, sites: [site] }: ReportedFinding): string {
  return `${site ? `${placeOf(site)}: ` : ""}${plain(`[${rule}] ${message}`)}`;
}

function followerLines(follower: ReportedFinding, paint: Palette): string[] {
  const replay = command("replay", follower.replay);
  return [
    ...entry(follower.similarTo ? "likewise" : "also leads to", briefLine(follower), paint),
    ...replay ? [paint.dim(`      ${plain(replay)}`)] : [],
  ];
}

/**
 * One item, ending in a blank line. A race with a consequence is told by the run that shows that. One
 * that is not `isFull` has no table or callers.
 */
function renderItem(
  { finding, failure, followers }: Item,
  isFull: boolean,
  paint: Palette,
): string {
  const { rule, severity, message, sites, notes = [], help, consequence } = finding;
  const [shown, run] = consequence ? [consequence, failure?.consequence] : [finding, failure];
  const paragraphs = [
    [
      `${paint[severity](`${severity}[${plain(rule)}]`)}: ${paint.bold(plain(message))}`,
      ...entry("consequence", consequence && consequenceText(consequence), paint),
    ],
    indented(foldedLines(finding)),
    [
      ...sites.flatMap((site) => siteLines(site, paint, isFull)),
      ...indented(accessLines(finding)),
    ],
    consequence?.sites.flatMap((site) =>
      siteLines({ ...site, label: site.label ?? `the ${consequence.rule}` }, paint, false)
    ) ?? [],
    isFull && run?.trace ? scheduleTable(run.trace, run.finding, paint) : [],
    [
      ...indented([...new Set([...notes, ...consequence?.notes ?? [], ...triesLines(finding)])]),
      ...entry("help", help, paint),
      ...entry("schedule", isFull && shown.schedule ? sizeText(shown.schedule) : undefined, paint),
      ...entry("replay", command("replay", shown.replay), paint),
      ...entry("debug", isFull ? command("strdb", shown.core) : undefined, paint),
      ...entry("timeline", isFull ? shown.timeline : undefined, paint),
      ...followers.flatMap((each) => followerLines(each, paint)),
    ],
  ].filter((lines) => lines.length > 0).map((lines) => `${lines.join("\n")}\n`);
  return `${paragraphs.join(isFull ? "\n" : "")}\n`;
}

/** The index of a report: a line for each item. */
function indexText(items: readonly Item[], paint: Palette): string {
  const rows = items.map(({ finding, followers }) => {
    const { severity, rule, sites: [site], message, consequence } = finding;
    const more = followers.length > 0 ? ` (and ${followers.length} more)` : "";
    const text = message + (consequence ? `; consequence: ${consequence.rule}` : "") + more;
    return [severity, rule, site ? `${basename(site.file)}:${site.line}` : "", text].map(plain);
  });
  const widths = rows[0].map((_, at) => Math.max(...rows.map((row) => row[at].length)));
  const lines = rows.map((row, at) => {
    const [severity, ...rest] = row.map((cell, column) => cell.padEnd(widths[column]));
    return `  ${[paint[items[at].finding.severity](severity), ...rest].join("  ").trimEnd()}\n`;
  });
  return `${paint.bold(`${items.length} findings, the worst first:`)}\n${lines.join("")}\n`;
}

function briefly(heading: string, lines: readonly string[]): string {
  return lines.length > 0 ? `${heading}\n${lines.map((line) => `  ${line}\n`).join("")}\n` : "";
}

/** A report's findings. `failures` are those that they came from, if this process found them. */
export function renderFindings(
  findings: readonly ReportedFinding[],
  paint: Palette,
  failures: readonly Failure[] = [],
): string {
  const items: Item[] = [];
  for (const [at, finding] of findings.entries()) {
    if (finding.baseline || finding.waived !== undefined) continue;
    const leader = items.find((each) =>
      (each.finding.folded ?? [each.finding])
        .some(({ key }) => key === (finding.similarTo ?? finding.causedBy)) &&
      each.finding.severity === finding.severity
    );
    if (leader) leader.followers.push(finding);
    else items.push({ finding, failure: failures[at], followers: [] });
  }
  // Once the worst is told, a race that is not shown to break a rule needs no schedule.
  const isFull = ({ severity, harm, consequence }: ReportedFinding, at: number): boolean =>
    severity === "error" && (at === 0 || !harm || consequence !== undefined);
  const waived = findings.filter(({ waived }) => waived !== undefined);
  return [
    items.length > 1 ? indexText(items, paint) : "",
    ...items.map((item, at) => renderItem(item, isFull(item.finding, at), paint)),
    briefly("Waived:", waived.map((each) => `${briefLine(each)} (${plain(each.waived!)})`)),
    briefly("In the baseline:", findings.filter(({ baseline }) => baseline).map(briefLine)),
  ].join("");
}
