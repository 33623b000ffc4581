/**
 * The --stats option, and its tables.
 *
 * @module
 */
import type { Job } from "../../props/job/job.ts";
import type { Verdict } from "../../props/campaign/verdict.ts";
import type { Stats } from "../../props/trace/stats.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { count, counted } from "../io/terminal.ts";
import { flag } from "../options/option.ts";

/** The option. */
export const STATS_OPTIONS = {
  stats: flag("Prints each queue's traffic, and each lock's and perimeter's contention"),
};

type Column<Row> = [heading: string, cell: (row: Row) => string | number];

/** A table whose first `labels` columns are set left, and the others right. */
export function table<Row>(rows: Row[], labels: number, columns: Column<Row>[]): string[] {
  if (rows.length === 0) return [];
  const shown = (cell: string | number): string => typeof cell === "number" ? count(cell) : cell;
  const cells = [
    columns.map(([heading]) => heading),
    ...rows.map((row) => columns.map(([, cell]) => shown(cell(row)))),
  ];
  const widths = columns.map((_, at) => Math.max(...cells.map((line) => line[at].length)));
  const pad = (cell: string, at: number): string =>
    at < labels ? cell.padEnd(widths[at]) : cell.padStart(widths[at]);
  return ["", ...cells.map((line) => line.map(pad).join("  "))];
}

function share(part: number, whole: number): string {
  return part === 0 ? "0" : `${count(part)} (${Math.round(100 * part / Math.max(whole, 1))}%)`;
}

/** The lines that people read. */
export function statsLines({ steps, ticks, queues, locks, perimeters }: Stats): string[] {
  return [
    `The run took ${counted(steps, "step")} and ${counted(ticks, "tick")}.`,
    ...table(queues, 2, [
      ["stream", ({ stream }) => stream === 0 ? "later" : String(stream)],
      ["queue", ({ module, side }) => `${module} ${side}`],
      ["messages", (row) => row.messages],
      ["queued", (row) => row.queued],
      ["peak msgs", (row) => row.peakMessages],
      ["peak bytes", (row) => row.peakBytes],
      ["times full", (row) => row.timesFull],
      ["steps full", (row) => share(row.stepsFull, steps)],
      ["ticks full", (row) => row.ticksFull],
    ]),
    ...table(locks, 1, [
      ["lock", (row) => row.name],
      ["taken", (row) => row.acquisitions],
      ["contended", (row) => share(row.contended, Math.max(row.acquisitions, row.contended))],
      ["steps waiting", (row) => row.stepsWaiting],
      ["failed tries", (row) => row.failedTries],
      ["steps held", (row) => share(row.stepsHeld, steps)],
    ]),
    ...table(perimeters, 1, [
      ["perimeter", (row) => row.name],
      ["entries", (row) => row.entries],
      ["deferrals", (row) => share(row.deferrals, row.entries)],
      ["service waits", (row) => row.serviceWaits],
      ["steps held", (row) => share(row.stepsHeld, steps)],
    ]),
  ];
}

/** A job that gathers statistics, if they are wanted. */
export function withStats(job: Job, isWanted: boolean | undefined): Job {
  if (!isWanted) return job;
  if (job.checks === false) {
    throw new InputError("--stats reads the event log, which --no-checks turns off");
  }
  return Object.assign({ stats: true }, job);
}

/** The statistics of a run, if it gathered any. */
export function statsOf({ summaries }: Verdict): Stats | undefined {
  return summaries[0]?.stats as Stats | undefined;
}
