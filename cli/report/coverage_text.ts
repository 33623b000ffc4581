/**
 * What a search covered, and what it did not, in words.
 *
 * @module
 */
import { SCRIPT } from "../../props/job/scripts.ts";
import type { CoveredRoutine } from "../../props/workload/coverage.ts";
import { commandName } from "../../props/workload/describe.ts";
import type { LineCoverage, Stretch } from "../../props/coverage/lines.ts";
import { count, counted, plain, shortPath } from "../io/terminal.ts";
import {
  hasLines,
  hasWorkloads,
  type ReportedCoverage,
  type WorkloadCoverage,
} from "./coverage.ts";

const MOST_ROUTINES = 12;

const MOST_LINES = 20;
const STRETCHES_SHOWN = 5;
const WIDTH = 100;
const LABEL_WIDTH = 13;

/** A label and a list, folded at its commas. */
function entry(label: string, items: readonly string[], separator: string = ","): string[] {
  if (items.length === 0) return [];
  const lines = [`  ${label}`.padEnd(LABEL_WIDTH)];
  items.forEach((item, index) => {
    const text = ` ${item}${index < items.length - 1 ? separator : ""}`;
    const last = lines.at(-1)!;
    const isFull = last.length > LABEL_WIDTH && last.length + text.length > WIDTH;
    if (isFull) lines.push(" ".repeat(LABEL_WIDTH));
    lines[lines.length - 1] += text;
  });
  return lines;
}

function placed({ name, site }: CoveredRoutine): string {
  return site === undefined ? `${name}()` : `${name}() at ${shortPath(site.file)}:${site.line}`;
}

function stretchText({ file, line, function: name, lines, guard }: Stretch): string {
  const where = guard?.file === file ? `line ${guard.line}` : `${guard?.file}:${guard?.line}`;
  const why = guard ? `behind the test at ${where}` : "which nothing called";
  return `${counted(lines, "line")} from ${file}:${line} in ${name}(), ${why}`;
}

function lineEntries({ lines: { ran, total }, stretches, files }: LineCoverage): string[] {
  const share = Math.floor(100 * ran / Math.max(total, 1));
  return [
    ...entry("lines", [`${count(ran)} of ${count(total)} (${share}%)`]),
    ...stretches.slice(0, STRETCHES_SHOWN)
      .flatMap((each, index) => entry(index === 0 ? "not run" : "", [stretchText(each)])),
    ...files.filter(({ file }) => SCRIPT.test(file)).flatMap(({ file, missed }) =>
      entry(
        "not run",
        missed.slice(0, MOST_LINES).map((line, at) =>
          at === 0 ? `${file}:${line}` : at === MOST_LINES - 1 ? "..." : String(line)
        ),
      )
    ),
  ];
}

function workloadEntries(coverage: WorkloadCoverage): string[] {
  const { subjects, routines, down, up, ioctls, notTried, commands } = coverage;
  const opened = subjects.filter(({ opens }) => opens > 0).map(({ name, opens, mostAtOnce }) =>
    `${name} ${counted(opens, "time")}, up to ${count(mostAtOnce)} at once`
  );
  const ran = routines.filter(({ runs }) => runs > 0).map(({ name }) => `${name}()`);
  return [
    ...entry("opened", opened, ";"),
    ...entry(
      "ran",
      ran.length > MOST_ROUTINES
        ? [`${ran.length} of ${routines.length} routines`]
        : [...new Set(ran)],
    ),
    ...entry("never ran", routines.filter(({ runs }) => runs === 0).map(placed)),
    ...entry("going down", down),
    ...entry("going up", up),
    ...entry(
      "ioctls",
      ioctls.toSorted((a, b) => a - b).map((each) =>
        commands?.find(({ value }) => value === each)?.name ?? commandName(each)
      ),
    ),
    ...entry("not tried", notTried, ";"),
  ];
}

/** The statement of what a search covered, if that is known. */
export function coverageText(coverage: ReportedCoverage | undefined): string {
  if (coverage === undefined) return "";
  return [
    hasWorkloads(coverage)
      ? "These schedules are a sample, and prove nothing about the rest. They covered:"
      : "These schedules covered:",
    ...hasLines(coverage) ? lineEntries(coverage) : [],
    ...hasWorkloads(coverage) ? workloadEntries(coverage) : [],
    "",
  ].map((line) => `${plain(line)}\n`).join("");
}
