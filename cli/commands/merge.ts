import type { Finding } from "../../runtime/model/finding.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { CI_OPTIONS, writeCiFiles } from "../files/ci_files.ts";
import { paletteFor, plain, write } from "../io/terminal.ts";
import { type JoinedReport, joinReports } from "../merge/join.ts";
import { readReport } from "../merge/read_report.ts";
import { command, Exit } from "../options/command.ts";
import { lastLine, renderFailure } from "../report/render.ts";
import { REPORT_OPTIONS } from "./reporter.ts";

const MOST_NAMED = 20;

function missingText(missing: readonly number[], count: number): string {
  const names = missing.slice(0, MOST_NAMED).map((index) => `${index}/${count}`).join(", ");
  const rest = missing.length > MOST_NAMED ? ` and ${missing.length - MOST_NAMED} more` : "";
  return missing.length === 1 ? `Shard ${names} is missing` : `Shards ${names}${rest} are missing`;
}

function show(report: JoinedReport): void {
  const paint = paletteFor("stdout");
  for (const reported of report.findings) {
    const finding = { ...reported, rule: plain(reported.rule), events: [] } as Finding;
    write("stdout", renderFailure({ finding }, reported, paint));
  }
  write("stdout", `${lastLine(report, paint)}\n`);
}

export default command({
  operands: "REPORT...",
  description:
    "Joins the JSON reports of the shards of one search, and reports each distinct finding once. " +
    "A search with a shard missing does not pass.",
  options: { json: REPORT_OPTIONS.json, ...CI_OPTIONS },
  run(paths, values): Exit {
    if (paths.length === 0) throw new InputError("Give the JSON reports to merge");
    const parts = paths.map((path) => ({ path, report: readReport(path) }));
    const report = joinReports(parts);
    const troubles = report.missing
      ? [missingText(report.missing, parts[0].report.shard!.count)]
      : [];
    // An error stands whatever the missing shards hold, but a pass does not.
    if (report.missing && report.verdict === "pass") throw new InputError(troubles[0]);
    if (values.json) write("stdout", `${JSON.stringify(report, null, 2)}\n`);
    else show(report);
    troubles.push(...writeCiFiles(report, values));
    for (const trouble of troubles) write("stderr", `qsafe: ${plain(trouble)}\n`);
    return report.verdict === "fail" ? Exit.Fail : troubles.length > 0 ? Exit.BadInput : Exit.Pass;
  },
});
