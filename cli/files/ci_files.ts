/**
 * The files that a report is written to for CI.
 *
 * @module
 */
import { writeAtomically } from "../io/atomic_write.ts";
import { single, text, type ValuesOf } from "../options/option.ts";
import { formatJunit } from "../report/junit.ts";
import type { Report } from "../report/report.ts";
import { formatSarif } from "../report/sarif.ts";

/** The options that ask for them. */
export const CI_OPTIONS = {
  sarif: single("FILE", "Also writes the report as SARIF", text),
  junit: single("FILE", "Also writes the report as JUnit XML", text),
};

/** Writes those that were asked for, and returns a line about each that could not be written. */
export function writeCiFiles(
  report: Report,
  { sarif, junit }: ValuesOf<typeof CI_OPTIONS>,
): string[] {
  return ([[sarif, formatSarif], [junit, formatJunit]] as const).flatMap(([path, format]) => {
    if (path === undefined) return [];
    const content = format(report);
    try {
      writeAtomically(path, content);
      return [];
    } catch (error) {
      return [`cannot write ${path}: ${(error as Error).message}`];
    }
  });
}
