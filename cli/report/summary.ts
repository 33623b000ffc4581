/**
 * The end of a report for people: the missing names, and the verdict.
 *
 * @module
 */
import type { MissingUse } from "../../runtime/model/missing.ts";
import { count, counted, type Palette, plain } from "../io/terminal.ts";
import type { Report } from "./report.ts";
import { simulatedText } from "./simulated.ts";

const MOST_WAIVERS = 5;

/** What became of a missing name, the most pressing first. */
const FATES = [
  "ends each schedule that reaches it",
  "its stub ran, and was not enough for some schedules",
  "its stub ran",
  "not reached",
  "stubbed, but not reached",
];

/** What became of a name, as an index into those. */
function fateOf({ reached, stubbed, exceeded }: MissingUse): number {
  if (!reached) return stubbed ? 4 : 3;
  return !stubbed ? 0 : exceeded ? 1 : 2;
}

/** The same in words. */
export function fateText(use: MissingUse): string {
  return FATES[fateOf(use)];
}

/** The names that nothing defines, each with a line that uses it. */
export function missingText(missing: readonly MissingUse[] = []): string {
  if (missing.length === 0) return "";
  const rows = missing.toSorted((a, b) => fateOf(a) - fateOf(b))
    .map((each) => [each.name, `${each.file}:${each.line}`, fateText(each)].map(plain));
  const widths = rows[0].map((_, at) => Math.max(...rows.map((row) => row[at].length)));
  const lines = rows.map((row) => row.map((cell, at) => cell.padEnd(widths[at])).join("  "));
  const definers = Map.groupBy(
    missing.filter(({ definedIn }) => definedIn),
    ({ definedIn }) => definedIn,
  );
  const hints = [...definers].map(([file, names]) =>
    plain(`help: add ${file}, which defines ${names.map(({ name }) => name).join(", ")}`)
  );
  return `Neither qsafe nor the files given define these names:\n${
    [...lines, ...hints].map((line) => `  ${line.trimEnd()}\n`).join("")
  }\n`;
}

/** What the reader must know about the findings that were, or were not, taken as known. */
export function baselineNotes(
  { findings, baseTrouble }: Pick<Report, "findings" | "baseTrouble">,
): string[] {
  const vague = findings.filter(({ byOldKey }) => byOldKey).length;
  return [
    ...vague > 0
      ? [
        `the baseline is from an earlier release, whose keys are too coarse to tell two faults of one routine apart. ${
          counted(vague, "finding")
        } that it excuses could be new: read them, and save a new baseline`,
      ]
      : [],
    ...baseTrouble ? [`--base could not be searched, so it excuses nothing: ${baseTrouble}`] : [],
  ];
}

/** A note for each waiver that matched nothing, or one for all those of a file that has many. */
function waiverNotes({ unusedWaivers = [] }: Pick<Report, "unusedWaivers">): string[] {
  return [...Map.groupBy(unusedWaivers, ({ file }) => file)].flatMap(([file, waivers]) =>
    waivers.length > MOST_WAIVERS
      ? `the waivers in ${file} at lines ${
        waivers.map(({ line }) => line).join(", ")
      } match nothing`
      : waivers.map(({ line, reason }) =>
        `the waiver at ${file}:${line} matches nothing: ${reason}`
      )
  );
}

/** The line that ends a report, after a note for each thing that the search left unfinished. */
export function verdictText(
  report: Omit<Report, "missing">,
  paint: Palette,
  showSeed: boolean = true,
): string {
  const { verdict, findings, schedules, seconds, seed, capped, complete, shard } = report;
  const { interrupted, gaps = [], incomplete = [] } = report;
  const lines = report.coverage?.lines;
  const waived = findings.filter(({ waived }) => waived !== undefined).length;
  const fresh = findings.filter(({ baseline, waived }) => !baseline && waived === undefined);
  const errors = fresh.filter(({ severity }) => severity === "error").length;
  const [warnings, known] = [fresh.length - errors, findings.length - fresh.length - waived];
  const colour = { pass: paint.good, fail: paint.error, incomplete: paint.warning }[verdict];
  const error = known > 0 ? "new error" : "error";
  return [
    simulatedText(report),
    ...[...baselineNotes(report), ...waiverNotes(report)].map((note) => `note: ${plain(note)}\n`),
    ...[...gaps, ...incomplete].map((gap) => `note: the search is not complete: ${plain(gap)}\n`),
    `${colour(verdict)}: ${errors > 0 ? counted(errors, error) : `no ${error}`}`,
    warnings > 0 ? ` and ${counted(warnings, "warning")}` : "",
    ` in ${counted(schedules, "schedule")}`,
    shard ? ` of shard ${shard.index}/${shard.count}` : "",
    lines && verdict !== "fail" ? `, ${count(lines.ran)} of ${count(lines.total)} lines run` : "",
    complete ? ", a complete search" : "",
    capped > 0 ? `, ${count(capped)} cut off` : "",
    interrupted ? ", interrupted" : "",
    waived > 0 ? `; ${counted(waived, "finding")} waived` : "",
    known > 0 ? `; ${counted(known, "finding")} in the baseline` : "",
    ` (${seconds.toFixed(2)} s${showSeed ? `, seed ${seed}` : ""})\n`,
  ].join("");
}
