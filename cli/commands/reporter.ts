/**
 * What every command does with a verdict: save the files of its failures, and show it.
 *
 * @module
 */
import type { Failure, FailureHandler } from "../../props/search/failure.ts";
import { failed, type Verdict } from "../../props/search/verdict.ts";
import { CI_OPTIONS, writeCiFiles } from "../files/ci_files.ts";
import { saveFailure } from "../files/failure_files.ts";
import { claimStem } from "../files/out_folder.ts";
import { paletteFor, plain, type StreamName, write } from "../io/terminal.ts";
import { Exit } from "../options/command.ts";
import { flag, single, text, type ValuesOf } from "../options/option.ts";
import { lastLine, renderFailure, type SavedFiles } from "../report/render.ts";
import { type Extras, reportOf } from "../report/report.ts";

/** The options of every command that reports. */
export const REPORT_OPTIONS = {
  json: flag("Standard output is the JSON report and nothing else"),
  out: single("DIR", "Where replays, cores and timelines go (default qsafe-out)", text),
  ...CI_OPTIONS,
};

/** The values of {@linkcode REPORT_OPTIONS}, and of run's --core. */
export type ReportValues = ValuesOf<typeof REPORT_OPTIONS> & { core?: string };

/** Reports on one command's verdict. */
export class Reporter {
  readonly #values: ReportValues;
  readonly #stream: StreamName;
  readonly #saved = new Map<Failure, SavedFiles>();
  readonly #troubles: string[] = [];

  /** `stream` is where the report for people goes. */
  constructor(values: ReportValues, stream: StreamName = "stdout") {
    this.#values = values;
    this.#stream = stream;
  }

  /** Saves the files of an error. */
  readonly onFailure: FailureHandler = async (failure, session) => {
    const { rule, severity } = failure.finding;
    if (severity !== "error" || session === undefined) return;
    using claim = claimStem(this.#values.out ?? "qsafe-out", rule);
    const core = this.#saved.size === 0 ? this.#values.core : undefined;
    const onTrouble = (path: string, error: Error): void =>
      void this.#troubles.push(`cannot write ${path}: ${error.message}`);
    this.#saved.set(
      failure,
      await saveFailure(failure, session, { stem: claim.stem, core }, onTrouble),
    );
  };

  /** Shows the verdict, and returns the exit status. */
  finish(verdict: Verdict, extras: Extras = {}): Exit {
    const filesOf = (failure: Failure): SavedFiles => this.#saved.get(failure) ?? {};
    const report = reportOf(verdict, filesOf);
    if (this.#values.json) {
      write(
        "stdout",
        `${JSON.stringify({ ...report, ...extras.json }, null, 2)}\n`,
      );
    } else {
      const paint = paletteFor(this.#stream);
      for (const failure of verdict.failures) {
        write(this.#stream, renderFailure(failure, filesOf(failure), paint));
      }
      for (const line of extras.lines ?? []) write(this.#stream, `${plain(line)}\n`);
      if (failed(verdict) || verdict.capped > 0 || !extras.quietPass) {
        write(this.#stream, `${lastLine(report, paint, !extras.seedless)}\n`);
      }
    }
    const unwritten = writeCiFiles(report, this.#values);
    for (const trouble of [...this.#troubles.slice(0, 1), ...unwritten]) {
      write("stderr", `qsafe: ${plain(trouble)}\n`);
    }
    return failed(verdict) ? Exit.Fail : unwritten.length > 0 ? Exit.BadInput : Exit.Pass;
  }
}
