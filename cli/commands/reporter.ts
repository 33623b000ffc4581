/**
 * What every command does with a verdict: show it, and then save its files.
 *
 * @module
 */
import type { FailureHandler } from "../../props/campaign/failure.ts";
import type { Verdict } from "../../props/campaign/verdict.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { CI_OPTIONS, writeCiFiles } from "../files/ci_files.ts";
import { FailureFiles } from "../files/failure_files.ts";
import { type Unwritten, unwrittenText } from "../io/atomic_write.ts";
import { signalStatus } from "../io/interruption.ts";
import { paletteFor, plain, type StreamName, write } from "../io/terminal.ts";
import { readBaseline } from "../files/read_report.ts";
import { Exit } from "../options/command.ts";
import { flag, single, text, type ValuesOf } from "../options/option.ts";
import { coverageText } from "../report/coverage_text.ts";
import { guardsText } from "../report/guards.ts";
import { mutantsText } from "../report/mutants.ts";
import { renderFindings } from "../report/render.ts";
import { type Extras, type Report, reportOf } from "../report/report.ts";
import { baselineNotes, missingText, verdictText } from "../report/summary.ts";

/** The options of every command that reports. */
export const REPORT_OPTIONS = {
  json: flag("Standard output is the JSON report and nothing else"),
  out: single("DIR", "Where replays, cores and timelines go (default qsafe-out)", text),
  ...CI_OPTIONS,
};

/** The options of the commands that look for findings. The job takes their values as they are. */
export const BASELINE_OPTIONS = {
  baseline: single(
    "REPORT",
    "Findings that this earlier JSON report has are listed briefly, and fail nothing",
    readBaseline,
  ),
  base: single(
    "DIR",
    "An earlier copy of the working folder. A finding that shows there too counts as in the baseline",
    text,
  ),
};

/** The values of {@linkcode REPORT_OPTIONS}, of run's --core and of a search's --guards. */
export type ReportValues = ValuesOf<typeof REPORT_OPTIONS> & { core?: string; guards?: boolean };

/**
 * Shows a report, then writes the files for CI and whatever `save` writes, and returns the exit
 * status. All that cannot be written comes to one line on standard error.
 */
export function deliver(
  report: Report,
  values: ValuesOf<typeof CI_OPTIONS>,
  show: () => void,
  save: () => Unwritten[] = () => [],
): Exit {
  let trouble: string | undefined;
  try {
    show();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    trouble = error.message;
  }
  const unwritten = [...writeCiFiles(report, values), ...save()];
  trouble ??= unwrittenText(unwritten);
  if (trouble) write("stderr", `qsafe: ${plain(trouble)}\n`);
  if (report.verdict === "fail") return Exit.Fail;
  if (report.verdict === "incomplete") return signalStatus() ?? Exit.BadInput;
  return trouble ? Exit.BadInput : Exit.Pass;
}

/** Reports on one command's verdict. */
export class Reporter {
  readonly #values: ReportValues;
  readonly #stream: StreamName;
  readonly #files: FailureFiles;
  /** Keeps what the files of an error need. */
  readonly onFailure: FailureHandler;

  /** `stream` is where the report for people goes. */
  constructor(values: ReportValues, stream: StreamName = "stdout") {
    this.#values = values;
    this.#stream = stream;
    this.#files = new FailureFiles(values.out ?? "qsafe-out", values.core);
    this.onFailure = this.#files.keep;
  }

  #text(
    report: Report,
    { failures, isSingleRun }: Verdict,
    { lines = [], ...extras }: Extras,
  ): string {
    const paint = paletteFor(this.#stream);
    const isQuiet = extras.quietPass && report.verdict === "pass" && report.capped === 0;
    return [
      renderFindings(report.findings, paint, failures),
      missingText(report.missing),
      isSingleRun ? "" : coverageText(report.coverage),
      guardsText(report.shared, this.#values.guards),
      mutantsText(report.mutants),
      ...lines.map((line) => `${plain(line)}\n`),
      isQuiet ? "" : verdictText(report, paint, !extras.seedless),
    ].join("");
  }

  /** Shows the verdict, saves its files, and returns the exit status. */
  finish(verdict: Verdict, extras: Extras = {}): Exit {
    const report = reportOf(verdict, (failure) => this.#files.name(failure));
    for (const note of this.#values.json ? baselineNotes(report) : []) {
      write("stderr", `qsafe: ${plain(note)}\n`);
    }
    const show = (): void =>
      this.#values.json
        ? write("stdout", `${JSON.stringify({ ...report, ...extras.json }, null, 2)}\n`)
        : write(this.#stream, this.#text(report, verdict, extras));
    return deliver(report, this.#values, show, () => this.#files.save());
  }
}
