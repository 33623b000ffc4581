/**
 * Findings as a person reads them, in the manner of a compiler's diagnostics.
 *
 * @module
 */
import { basename } from "node:path";
import type { Failure } from "../../props/campaign/failure.ts";
import type { FindingSite } from "../../runtime/model/finding.ts";
import type { Site } from "../../runtime/model/site.ts";
import { readUserText } from "../../runtime/model/user_file.ts";
import { callersLine, placeOf, stackLines } from "../io/places.ts";
import { counted, type Palette, plain, shellWord } from "../io/terminal.ts";
import { describesWorkload } from "../../props/workload/describe.ts";
import { accessLines, consequenceText, foldedLines, triesLines } from "./finding_text.ts";
import type { ReportedFinding, ScheduleSize } from "./report.ts";
import { scheduleTable } from "./schedule_table.ts";

/** A report with more items than this is long. The replay of each error prints it in full. */
const MOST_IN_FULL = 4;

const LONGEST_EXCERPT = 160;

function excerpt({ file, line }: FindingSite): string | undefined {
  try {
    return readUserText(file).split("\n")[line - 1]?.trim().slice(0, LONGEST_EXCERPT);
  } catch {
    // A report is still worth having when the source has moved.
    return undefined;
  }
}

function siteLines(site: FindingSite, paint: Palette, callers: (site: Site) => string[]): string[] {
  const source = excerpt(site);
  return [
    `  ${paint.hint(placeOf(site))}${site.label ? `: ${plain(site.label)}` : ""}`,
    ...source ? [`      ${plain(source)}`] : [],
    ...callers(site).map((line) => paint.dim(`      ${line}`)),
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

function assumedLines(finding: ReportedFinding): string[] {
  const replay = command("replay", finding.replay);
  return [
    briefLine(finding),
    ...indented([`    ${finding.notes![0]}`, ...replay ? [`    ${replay}`] : []]),
  ];
}

/** The followers of an item. Those that are at its own line and by its own rule are only counted. */
function followerLines({ finding, followers }: Item, paint: Palette): string[] {
  const [site] = finding.sites;
  const isRepeat = ({ similarTo, sites: [its] }: ReportedFinding): boolean =>
    similarTo !== undefined && its?.file === site?.file && its?.line === site?.line;
  const repeats = followers.filter(isRepeat).map(({ message }) => message);
  return [
    ...entry("likewise", repeats.join("; "), paint),
    ...followers.filter((each) => !isRepeat(each)).flatMap((each) => {
      const replay = command("replay", each.replay);
      return [
        ...entry(each.similarTo ? "likewise" : "also leads to", briefLine(each), paint),
        ...replay ? [paint.dim(`      ${plain(replay)}`)] : [],
      ];
    }),
  ];
}

/**
 * One item, ending in a blank line. A race with a consequence is told by the run that shows that. One
 * that is not `isFull` has no table or callers. In a report that `isLong` it has no workload either,
 * which its replay prints, and a warning has only its lines.
 */
function renderItem(item: Item, isFull: boolean, isLong: boolean, paint: Palette): string {
  const { finding, failure } = item;
  const { rule, severity, message, sites, help, consequence } = finding;
  const [shown, run] = consequence ? [consequence, failure?.consequence] : [finding, failure];
  const isTerse = isLong && severity === "warning";
  const callers = !isFull ? (): string[] => [] : isLong ? callersLine : stackLines;
  // A race's first note says what it could do, which its consequence says better, with its own workload.
  const own = finding.notes?.slice(consequence && finding.harm !== "use after free" ? 1 : 0)
    .filter((note) => !consequence || !describesWorkload(note)) ?? [];
  const isBrief = isLong && !isFull;
  const notes = [...new Set([...consequence?.notes ?? [], ...own, ...triesLines(finding)])]
    .filter((note) => !(isBrief && shown.replay && describesWorkload(note)));
  const paragraphs = [
    [
      `${paint[severity](`${severity}[${plain(rule)}]`)}: ${paint.bold(plain(message))}`,
      ...entry("consequence", consequence && consequenceText(consequence), paint),
    ],
    indented(foldedLines(finding)),
    [
      ...sites.flatMap((site) => siteLines(site, paint, callers)),
      ...isTerse ? [] : indented(accessLines(finding, isBrief)),
    ],
    consequence?.sites.flatMap((site) =>
      siteLines({ ...site, label: site.label ?? "the harm is done here" }, paint, () => [])
    ) ?? [],
    isFull && run?.trace ? scheduleTable(run.trace, run.finding, paint) : [],
    [
      ...indented(isTerse ? notes.slice(0, 1) : notes),
      ...entry("help", isTerse && finding.harm ? undefined : help, paint),
      ...entry("schedule", isFull && shown.schedule ? sizeText(shown.schedule) : undefined, paint),
      ...entry("replay", command("replay", shown.replay), paint),
      ...entry("debug", isFull ? command("strdb", shown.core) : undefined, paint),
      ...entry("timeline", isFull ? shown.timeline : undefined, paint),
      ...followerLines(item, paint),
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
    if (finding.baseline || finding.waived !== undefined || finding.assumed) continue;
    const leader = items.find((each) =>
      (each.finding.folded ?? [each.finding])
        .some(({ key }) => key === (finding.similarTo ?? finding.causedBy)) &&
      each.finding.severity === finding.severity
    );
    if (leader) leader.followers.push(finding);
    else items.push({ finding, failure: failures[at], followers: [] });
  }
  const isLong = items.length > MOST_IN_FULL;
  // Once the worst is told, a race that is not shown to break a rule needs no schedule.
  const isFull = ({ severity, harm, consequence }: ReportedFinding, at: number): boolean =>
    severity === "error" && (at === 0 || (!isLong && (consequence !== undefined || !harm)));
  const errors = items.filter(({ finding }) => finding.severity === "error");
  const told = errors.length > MOST_IN_FULL ? errors : items;
  const assumed = findings.filter((each) =>
    each.assumed && !each.baseline && each.waived === undefined
  );
  const waived = findings.filter(({ waived }) => waived !== undefined);
  return [
    items.length > 1 ? indexText(items, paint) : "",
    ...told.map((item, at) => renderItem(item, isFull(item.finding, at), isLong, paint)),
    told.length < items.length
      ? "With so many errors, only --json tells more of the warnings.\n\n"
      : "",
    briefly(
      "These failures rest on a made-up value, and are no errors:",
      [
        ...assumed.slice(0, MOST_IN_FULL).flatMap(assumedLines),
        ...assumed.slice(MOST_IN_FULL).map(briefLine),
      ],
    ),
    briefly("Waived:", waived.map((each) => `${briefLine(each)} (${plain(each.waived!)})`)),
    briefly("In the baseline:", findings.filter(({ baseline }) => baseline).map(briefLine)),
  ].join("");
}
