/**
 * A report as JUnit XML, for CI servers. Each finding is a test case, and a search with no error has
 * one more: it passes, or is in error if the search was not finished.
 *
 * @module
 */
import { counted, plain } from "../io/terminal.ts";
import { findingText } from "./finding_text.ts";
import type { Report, ReportedFinding } from "./report.ts";

type Attributes = Record<string, string | number | undefined>;

/** A test case, and the element inside it that says how it went. */
interface TestCase {
  about: Attributes;
  result: "failure" | "error" | "skipped" | "system-out";
  details?: Attributes;
  text: string;
}

/** XML cannot hold most control characters even as references, so those are spelt out. */
function escaped(text: string): string {
  return plain(text.toWellFormed()).replace(/[\uFFFE\uFFFF]/g, "\uFFFD")
    .replace(/[&<>"']/g, (each) => `&#${each.charCodeAt(0)};`);
}

function attributes(values: Attributes): string {
  return Object.entries(values).filter(([, value]) => value !== undefined)
    .map(([name, value]) => ` ${name}="${escaped(String(value))}"`).join("");
}

function caseOfFinding(finding: ReportedFinding): TestCase {
  const { rule, severity, message, sites, baseline, waived } = finding;
  const places = sites.map(({ file, line }) => `${file}:${line}`);
  const labelled = sites.map(({ label }, at) => places[at] + (label ? `: ${label}` : ""));
  const text = [findingText(finding), ...labelled].join("\n");
  const about = {
    classname: `qsafe.${rule}`,
    // Some servers keep only one of the cases that share a name.
    name: message + (places.length > 0 ? ` (${places.join(", ")})` : ""),
    file: sites[0]?.file,
    line: sites[0]?.line,
  };
  const excuse = baseline ? "in the baseline" : waived && `waived: ${waived}`;
  if (excuse) return { about, result: "skipped", details: { message: excuse }, text };
  if (severity === "warning") return { about, result: "system-out", text: `warning: ${text}` };
  return { about, result: "failure", details: { type: rule, message }, text };
}

function caseOfSearch({ files, shard, incomplete, schedules, seconds, seed }: Report): TestCase {
  const name = [
    "no error found",
    ...files ? [`in ${files.join(" ")}`] : [],
    ...shard ? [`by shard ${shard.index}/${shard.count}`] : [],
  ].join(" ");
  const about = { classname: "qsafe", name, time: seconds };
  const text = `${counted(schedules, "schedule")}, seed ${seed}`;
  if (incomplete === undefined) return { about, result: "system-out", text };
  const details = { type: "incomplete", message: incomplete.join(". ") };
  return { about, result: "error", details, text };
}

function formatCase({ about, result, details = {}, text }: TestCase): string {
  return `    <testcase${attributes(about)}>
      <${result}${attributes(details)}>${escaped(text)}</${result}>
    </testcase>\n`;
}

/** The JUnit XML of a report. */
export function formatJunit(report: Report): string {
  const cases = report.findings.map(caseOfFinding);
  const total = (kind: TestCase["result"]): number =>
    cases.filter(({ result }) => result === kind).length;
  if (total("failure") === 0) cases.push(caseOfSearch(report));
  const totals = attributes({
    name: "qsafe",
    tests: cases.length,
    failures: total("failure"),
    errors: total("error"),
    skipped: total("skipped") || undefined,
    time: report.seconds,
  });
  return `<?xml version="1.0" encoding="UTF-8"?>
<testsuites${totals}>
  <testsuite${totals}>
${cases.map(formatCase).join("")}  </testsuite>
</testsuites>
`;
}
