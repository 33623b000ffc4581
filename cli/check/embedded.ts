/**
 * A search that prints nothing, for callers of the API.
 *
 * @module
 */
import { fileURLToPath } from "node:url";
import { prepareJob } from "../../props/job/job.ts";
import { runCampaign } from "../../props/search/campaign.ts";
import type { Failure } from "../../props/search/failure.ts";
import type { Session } from "../../props/search/session.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { saveFailure } from "../files/failure_files.ts";
import { claimStem } from "../files/out_folder.ts";
import type { Palette } from "../io/terminal.ts";
import { seedOf } from "../options/job_options.ts";
import { renderFailure, type SavedFiles } from "../report/render.ts";
import { reportOf } from "../report/report.ts";
import type { SearchOptions, SearchReport, Source } from "./api.ts";
import { coverageExtras, DEFAULT_FAULTS } from "./outcome.ts";

const NO_COLOUR: Palette = {
  error: String,
  warning: String,
  good: String,
  bold: String,
  dim: String,
  hint: String,
};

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
  const { seed, schedules, seconds, strategy, keepGoing, out, includes = [], ...rest } = options;
  if (!((schedules ?? 1) >= 1 && (seconds ?? 1) > 0)) {
    throw new InputError("A search needs at least one schedule, and some time");
  }
  const job = await prepareJob({
    ...rest,
    files: [files].flat().map(pathOf),
    includes: includes.map(pathOf),
    faults: rest.faults ?? (generated ? DEFAULT_FAULTS : []),
    generated,
  });
  const saved = new Map<Failure, SavedFiles>();
  const troubles: string[] = [];
  async function onFailure(failure: Failure, session: Session | undefined): Promise<void> {
    if (out === undefined || session === undefined || failure.finding.severity !== "error") return;
    using claim = claimStem(pathOf(out), failure.finding.rule);
    const onTrouble = (path: string, error: Error): void =>
      void troubles.push(`cannot write ${path}: ${error.message}\n`);
    saved.set(failure, await saveFailure(failure, session, { stem: claim.stem }, onTrouble));
  }
  const budget = { schedules, seconds, strategy, keepGoing };
  const verdict = await runCampaign(job, { ...budget, seed: seedOf({ seed }), onFailure });
  const filesOf = (failure: Failure): SavedFiles => saved.get(failure) ?? {};
  const findings = verdict.failures.map((each) => renderFailure(each, filesOf(each), NO_COLOUR));
  return {
    ...reportOf(verdict, filesOf),
    ...coverageExtras(verdict, job).json,
    text: [...findings, ...troubles].join(""),
  };
}
