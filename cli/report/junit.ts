/**
 * A report as JUnit XML, for CI servers. Each finding is a test case; a run with no error has one
 * that passes.
 *
 * @module
 */
import { counted, plain } from "../io/terminal.ts";
import { findingText, type Report, type ReportedFinding } from "./report.ts";

/** XML cannot hold most control characters even as references, so those are spelt out. */
function escaped(text: string): string {
  return plain(text.toWellFormed()).replace(/[\uFFFE\uFFFF]/g, "\uFFFD")
    .replace(/[&<>"']/g, (each) => `&#${each.charCodeAt(0)};`);
}

function attributes(values: Record<string, string | number | undefined>): string {
  return Object.entries(values).filter(([, value]) => value !== undefined)
    .map(([name, value]) => ` ${name}="${escaped(String(value))}"`).join("");
}

function testCase(finding: ReportedFinding): string {
  const { rule, severity, message, sites } = finding;
  const places = sites.map(({ file, line, label }) =>
    `${file}:${line}${label ? `: ${label}` : ""}`
  );
  const text = escaped([findingText(finding), ...places].join("\n"));
  const body = severity === "error"
    ? `<failure${attributes({ type: rule, message })}>${text}</failure>`
    : `<system-out>warning: ${text}</system-out>`;
  const about = attributes({
    classname: `qsafe.${rule}`,
    name: message,
    file: sites[0]?.file,
    line: sites[0]?.line,
  });
  return `    <testcase${about}>\n      ${body}\n    </testcase>\n`;
}

/** The JUnit XML of a report. */
export function formatJunit({ findings, schedules, seconds, seed }: Report): string {
  const failures = findings.filter(({ severity }) => severity === "error").length;
  const cases = findings.map(testCase);
  if (failures === 0) {
    cases.push(
      `    <testcase${attributes({ classname: "qsafe", name: "no error found", time: seconds })}>
      <system-out>${counted(schedules, "schedule")}, seed ${seed}</system-out>
    </testcase>\n`,
    );
  }
  const totals = attributes({
    name: "qsafe",
    tests: cases.length,
    failures,
    errors: 0,
    time: seconds,
  });
  return `<?xml version="1.0" encoding="UTF-8"?>
<testsuites${totals}>
  <testsuite${totals}>
${cases.join("")}  </testsuite>
</testsuites>
`;
}
