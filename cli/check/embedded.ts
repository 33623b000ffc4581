/**
 * A search that prints nothing, for callers of the API.
 *
 * @module
 */
import { fileURLToPath } from "node:url";
import { prepareJob } from "../../props/job/job.ts";
import { RULE_NAMES } from "../../props/rules/mod.ts";
import { runCampaign } from "../../props/campaign/campaign.ts";
import { readSuppressions } from "../../props/waivers/waiver.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { FailureFiles } from "../files/failure_files.ts";
import { readBaseline } from "../files/read_report.ts";
import { unwrittenText } from "../io/atomic_write.ts";
import { NO_COLOUR } from "../io/terminal.ts";
import { readCompileCommands } from "../options/compiler_options.ts";
import { seedOf } from "../options/job_options.ts";
import { word } from "../options/option.ts";
import { renderFindings } from "../report/render.ts";
import { reportOf } from "../report/report.ts";
import { missingText } from "../report/summary.ts";
import type { SearchOptions, SearchReport, Source } from "./api.ts";
import { DEFAULT_FAULTS } from "./faults.ts";

function pathOf(source: Source): string {
  if (typeof source !== "string" && !(source instanceof URL)) {
    throw new InputError("Give the path or URL of a file, since every CPU must load it for itself");
  }
  return String(source).startsWith("file:") ? fileURLToPath(source) : String(source);
}

/** Searches the files: under generated workloads, or under their scenario. */
export async function search(
  files: Source | readonly Source[],
  options: SearchOptions,
  generated: boolean,
): Promise<SearchReport> {
  const { seed, schedules, seconds, strategy, keepGoing, out, compileCommands, ...rest } = options;
  if (!((schedules ?? 1) >= 1 && (seconds ?? 1) > 0)) {
    throw new InputError("A search needs at least one schedule, and some time");
  }
  const paths = [files].flat().map(pathOf);
  const job = await prepareJob({
    ...rest,
    files: paths,
    includes: rest.includes?.map(pathOf),
    forceIncludes: rest.forceIncludes?.map(pathOf),
    fileFlags: compileCommands ? readCompileCommands(pathOf(compileCommands), paths) : undefined,
    allow: rest.allow?.map((name) => word(RULE_NAMES)(name, "allow")),
    faults: rest.faults ?? (generated ? DEFAULT_FAULTS : []),
    suppressions: rest.suppressions ? readSuppressions(pathOf(rest.suppressions)) : undefined,
    baseline: rest.baseline ? readBaseline(pathOf(rest.baseline)) : undefined,
    base: rest.base && pathOf(rest.base),
    generated,
  });
  const saved = out === undefined ? undefined : new FailureFiles(pathOf(out));
  const budget = { schedules, seconds, strategy, keepGoing };
  const verdict = await runCampaign(job, {
    ...budget,
    seed: seedOf({ seed }),
    onFailure: saved?.keep,
  });
  const report = reportOf(verdict, (failure) => saved?.name(failure) ?? {});
  const trouble = unwrittenText(saved?.save() ?? []);
  const text = renderFindings(report.findings, NO_COLOUR, verdict.failures) +
    missingText(report.missing) + (trouble ? `${trouble}\n` : "");
  return { ...report, text };
}
