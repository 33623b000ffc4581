/**
 * The part of a schedule that leads to a finding, with one column for each CPU.
 *
 * @module
 */
import { basename } from "node:path";
import type { Trace } from "../../props/trace/trace.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { type Palette, plain } from "../io/terminal.ts";
import { type Action, activationName } from "../timeline/actions.ts";
import { timelineOf } from "../timeline/timeline.ts";
import { type Row, rowsFor } from "./schedule_rows.ts";

/** Columns overlap, where they must, to keep the table this narrow. */
export const TABLE_WIDTH = 110;

const MARGIN = 2;
const GAP = 3;
const LEAST_INDENT = "CPU 63 ".length;
const LONGEST_PARTS = [28, 44, 26];

/** A step's routine, deed and place. Text that is too long loses its middle. */
function partsOf({ by, text, site }: Action): string[] {
  const place = site ? `${basename(site.file)}:${site.line}` : "";
  return [activationName(by), text, place].map((raw, at) => {
    const part = plain(raw).replace(/[\n\t]/g, " ");
    const half = LONGEST_PARTS[at] / 2;
    return part.length > 2 * half ? `${part.slice(0, half - 3)}...${part.slice(-half)}` : part;
  });
}

/** Where each column of these widths starts. */
function indentsOf(widths: number[]): number[] {
  const within = (most: number): number[] =>
    widths.map((_, column) =>
      widths.slice(0, column).reduce((sum, width) => sum + Math.min(width + GAP, most), 0)
    );
  let most = TABLE_WIDTH;
  const overflows = (indent: number, column: number): boolean =>
    MARGIN + indent + widths[column] > TABLE_WIDTH;
  while (most > LEAST_INDENT && within(most).some(overflows)) most--;
  return within(most);
}

/** Rewords each switch to a CPU that has no column, since nothing that it did there matters. */
function withoutAbsentCpus(rows: Row[]): Row[] {
  const cpus = new Set(rows.flatMap((row) => typeof row === "string" ? [] : [row.step.cpu]));
  return rows.map((row) =>
    typeof row === "string" || cpus.has(row.step.to ?? row.step.cpu)
      ? row
      : { ...row, step: { ...row.step, text: "is held up" } }
  );
}

/** The lines of the table. The steps that the finding is about are marked with `>`. */
export function scheduleTable(
  trace: Trace,
  finding: Finding,
  paint: Palette,
): string[] {
  const rows = withoutAbsentCpus(rowsFor(timelineOf(trace), finding));
  const steps = rows.flatMap((row) => typeof row === "string" ? [] : [row.step]);
  if (steps.length === 0) return [];
  const cpus = [...new Set(steps.map(({ cpu }) => cpu))].sort((a, b) => a - b);
  const partWidths = cpus.map((cpu) => {
    const cells = steps.filter((step) => step.cpu === cpu).map(partsOf);
    return LONGEST_PARTS.map((_, at) => Math.max(...cells.map((parts) => parts[at].length)));
  });
  const indents = indentsOf(partWidths.map((widths) => widths.reduce((a, b) => a + 2 + b)));
  const heading = cpus.reduce((line, cpu, at) => `${line.padEnd(indents[at])}CPU ${cpu}`, "");
  return [
    paint.dim(`  ${heading}`),
    ...rows.map((row) => {
      if (typeof row === "string") return paint.dim(`  ${row}`);
      const column = cpus.indexOf(row.step.cpu);
      const cell = partsOf(row.step).map((part, at) => part.padEnd(partWidths[column][at]));
      const text = (" ".repeat(indents[column]) + cell.join("  ")).trimEnd();
      return row.isMarked ? paint.bold(`> ${text}`) : `  ${text}`;
    }),
  ];
}
