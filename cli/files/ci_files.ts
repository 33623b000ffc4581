/**
 * The files that a report is written to for CI.
 *
 * @module
 */
import { type Unwritten, writeFiles } from "../io/atomic_write.ts";
import { single, text, type ValuesOf } from "../options/option.ts";
import { formatHtml } from "../report/html.ts";
import { formatJunit } from "../report/junit.ts";
import { formatLcov } from "../report/lcov.ts";
import type { Report } from "../report/report.ts";
import { formatSarif } from "../report/sarif.ts";

/** The options that ask for them. */
export const CI_OPTIONS = {
  sarif: single("FILE", "Also writes the report as SARIF", text),
  junit: single("FILE", "Also writes the report as JUnit XML", text),
  html: single("FILE", "Also writes the whole report as one page", text),
  lcov: single("FILE", "Also writes which lines ran, for genhtml", text),
};

/** Writes those that were asked for, and returns those that could not be written. */
export function writeCiFiles(
  report: Report,
  { sarif, junit, lcov, html }: ValuesOf<typeof CI_OPTIONS>,
): Unwritten[] {
  const files = new Map<string, () => string>();
  if (sarif !== undefined) files.set(sarif, () => formatSarif(report));
  if (junit !== undefined) files.set(junit, () => formatJunit(report));
  if (lcov !== undefined) files.set(lcov, () => formatLcov(report));
  if (html !== undefined) files.set(html, () => formatHtml(report, html));
  return writeFiles(files);
}
