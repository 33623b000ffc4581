import { resolve } from "node:path";
import type { ReportedCoverage } from "./coverage.ts";

/** The lines that ran, as a trace file for genhtml. Each line has a count of 1 or 0. */
export function formatLcov({ coverage }: { coverage?: ReportedCoverage }): string {
  return (coverage?.files ?? []).flatMap(({ file, ran, missed }) => [
    "TN:",
    `SF:${resolve(file).replace(/[\r\n]/g, " ")}`,
    ...[...ran.map((line) => [line, 1]), ...missed.map((line) => [line, 0])]
      .sort(([a], [b]) => a - b).map(([line, count]) => `DA:${line},${count}`),
    `LF:${ran.length + missed.length}`,
    `LH:${ran.length}`,
    "end_of_record",
  ]).map((line) => `${line}\n`).join("");
}
