import { InputError } from "../../runtime/model/input_error.ts";
import { CI_OPTIONS } from "../files/ci_files.ts";
import { paletteFor, write } from "../io/terminal.ts";
import { joinReports, shardsText } from "../merge/join.ts";
import { readReport } from "../files/read_report.ts";
import { command, type Exit } from "../options/command.ts";
import { SEARCH_OPTIONS } from "../options/search_options.ts";
import { coverageText } from "../report/coverage_text.ts";
import { guardsText } from "../report/guards.ts";
import { mutantsText } from "../report/mutants.ts";
import { renderFindings } from "../report/render.ts";
import { missingText, verdictText } from "../report/summary.ts";
import { deliver, REPORT_OPTIONS } from "./reporter.ts";

export default command({
  operands: "REPORT...",
  description:
    "Joins the JSON reports of the shards of one search, and reports each distinct finding once. " +
    "A search with a shard missing or incomplete does not pass.",
  options: { json: REPORT_OPTIONS.json, guards: SEARCH_OPTIONS.guards, ...CI_OPTIONS },
  run(paths, values): Exit {
    if (paths.length === 0) throw new InputError("Give the JSON reports to merge");
    const parts = paths.map((path) => ({ path, report: readReport(path) }));
    const report = joinReports(parts);
    const { findings, missing, missingShards, coverage } = report;
    const paint = paletteFor("stdout");
    if (missingShards) {
      write("stderr", `qsafe: ${shardsText(missingShards, parts[0].report.shard!.count)}\n`);
    }
    // Version 1 of the format promises the numbers of absent shards under the name `missing`.
    const text = values.json
      ? `${JSON.stringify({ ...report, missing: missingShards ?? missing }, null, 2)}\n`
      : renderFindings(findings, paint) + missingText(missing) + coverageText(coverage) +
        guardsText(report.shared, values.guards) + mutantsText(report.mutants) +
        verdictText(report, paint);
    return deliver(report, values, () => write("stdout", text));
  },
});
