/**
 * The files that a report is written to for CI.
 *
 * @module
 */
import { type Unwritten, writeFiles } from "../io/atomic_write.ts";
import { single, text, type ValuesOf } from "../options/option.ts";
import { formatJunit } from "../report/junit.ts";
import { formatLcov } from "../report/lcov.ts";
import type { Report } from "../report/report.ts";
import { formatSarif } from "../report/sarif.ts";

/** The options that ask for them. */
export const CI_OPTIONS = {
  sarif: single("FILE", "Also writes the report as SARIF", text),
  junit: single("FILE", "Also writes the report as JUnit XML", text),
  lcov: single("FILE", "Also writes which lines of C ran, for genhtml", text),
};

/** Writes those that were asked for, and returns those that could not be written. */
export function writeCiFiles(
  report: Report,
  { sarif, junit, lcov }: ValuesOf<typeof CI_OPTIONS>,
): Unwritten[] {
  const files = new Map<string, () => string>();
  if (sarif !== undefined) files.set(sarif, () => formatSarif(report));
  if (junit !== undefined) files.set(junit, () => formatJunit(report));
  if (lcov !== undefined) files.set(lcov, () => formatLcov(report));
  return writeFiles(files);
}
