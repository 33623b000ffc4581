/**
 * Findings as a person reads them, in the manner of a compiler's diagnostics.
 *
 * @module
 */
import type { Failure } from "../../props/campaign/failure.ts";
import type { FindingSite } from "../../runtime/model/finding.ts";
import { readUserText } from "../../runtime/model/user_file.ts";
import { placeOf, stackLines } from "../io/places.ts";
import { counted, type Palette, plain, shellWord } from "../io/terminal.ts";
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

function siteLines(site: FindingSite, paint: Palette): string[] {
  const source = excerpt(site);
  return [
    `  ${paint.hint(placeOf(site))}${site.label ? `: ${plain(site.label)}` : ""}`,
    ...source ? [`      ${plain(source)}`] : [],
    ...stackLines(site).map((line) => paint.dim(`      ${line}`)),
  ];
}

function sizeText({ systemCalls, forcedSwitches, faults }: ScheduleSize): string {
  return [
    counted(systemCalls, "system call"),
    counted(forcedSwitches, "forced switch"),
    ...faults > 0 ? [counted(faults, "injected fault")] : [],
  ].join(", ");
}

/** What a finding is shown with. */
interface Setting {
  paint: Palette;
  /** The report's findings. */
  all: readonly ReportedFinding[];
  /** The table of its schedule needs this. */
  failure?: Failure;
}

/** One finding, ending in a blank line. A warning, or an error like an earlier one, is kept short. */
function renderFinding(finding: ReportedFinding, { paint, all, failure }: Setting): string {
  const { rule, severity, message, sites, notes = [], help, schedule, stubs } = finding;
  const [cause, like] = [finding.causedBy, finding.similarTo]
    .map((wanted) => all.find(({ key }) => key === wanted));
  const isFull = severity === "error" && like === undefined;
  const entry = (name: string, text?: string): string[] =>
    text ? [`  ${paint.bold(`${name}:`)} ${plain(text)}`] : [];
  const command = (name: string, path?: string): string | undefined =>
    path && `qsafe ${name} ${shellWord(path)}`;
  const heading = [
    `${paint[severity](`${severity}[${plain(rule)}]`)}: ${paint.bold(plain(message))}`,
    ...entry("caused by", cause && `${cause.rule}: ${cause.message}`),
  ];
  const advice = like
    ? [...entry("harm", finding.harm), ...entry("stubs", stubs?.join(", "))]
    : notes.map((note) => `  ${plain(note)}`);
  const paragraphs = [
    heading,
    sites.flatMap((site) => siteLines(site, paint)),
    isFull && failure?.trace ? scheduleTable(failure.trace, failure.finding, paint) : [],
    [
      ...advice,
      ...entry("help", like?.help === help ? undefined : help),
      ...entry("schedule", isFull && schedule ? sizeText(schedule) : undefined),
      ...entry("replay", command("replay", finding.replay)),
      ...entry("debug", isFull ? command("strdb", finding.core) : undefined),
      ...entry("timeline", isFull ? finding.timeline : undefined),
    ],
  ].filter((lines) => lines.length > 0).map((lines) => `${lines.join("\n")}\n`);
  return `${paragraphs.join(isFull ? "\n" : "")}\n`;
}

function baselineLine({ rule, message, sites: [site] }: ReportedFinding): string {
  return `  ${site ? `${placeOf(site)}: ` : ""}${plain(`[${rule}] ${message}`)}\n`;
}

/** A report's findings. `failures` are those that they came from, if this process found them. */
export function renderFindings(
  findings: readonly ReportedFinding[],
  paint: Palette,
  failures: readonly Failure[] = [],
): string {
  const fresh = findings.map((finding, at) =>
    finding.baseline ? "" : renderFinding(finding, { paint, all: findings, failure: failures[at] })
  );
  const known = findings.filter(({ baseline }) => baseline).map(baselineLine);
  return fresh.join("") + (known.length > 0 ? `In the baseline:\n${known.join("")}\n` : "");
}
