import { basename, resolve } from "node:path";
import { type JobOptions, prepareJob } from "../../props/job/job.ts";
import { hasError, type RecordedOutcome } from "../../props/judge/judge.ts";
import { upheld } from "../../props/observe/doubts.ts";
import { isSameFault } from "../../props/rules/races/race_key.ts";
import { withWorkload } from "../../props/campaign/failure.ts";
import { refit, REFIT_SCHEDULES } from "../../props/campaign/refit.ts";
import { runOnce } from "../../props/campaign/single_run.ts";
import { combineFlags } from "../../runtime/c/compile/flags.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { readReplay, type Replay, sourceDigest } from "../files/replay_file.ts";
import { count } from "../io/terminal.ts";
import { command, Exit } from "../options/command.ts";
import { buildListenerOf, COMPILER_OPTIONS, flagsOf } from "../options/compiler_options.ts";
import { JOB_OPTIONS } from "../options/job_options.ts";
import { flag } from "../options/option.ts";
import { saveTrace, TRACE_OPTIONS } from "../options/trace_option.ts";
import { REPORT_OPTIONS, Reporter } from "./reporter.ts";

/** What became of the saved failure. */
type Status = "reproduced" | "different" | "gone" | "diverged";

/** How a replay went. */
interface Result {
  status: Status;
  identical: boolean;
  sourceChanged: boolean;
  /** The saved choices did not show the fault, and other schedules of the workload were tried. */
  searched?: true;
  digest: string | undefined;
}

function explain(
  { finding }: Replay,
  { status, identical, sourceChanged, searched }: Result,
): string[] {
  const saved = `the saved ${finding.rule} fault`;
  const source = sourceChanged ? "The source has changed since the replay was saved. " : "";
  const foreign = "Another release of qsafe saved this replay, so its workload was searched.";
  const lines = (...texts: string[]): string[] => searched ? [foreign, ...texts] : texts;
  if (identical) return [`${source}The event log is identical to the saved one.`];
  switch (status) {
    case "reproduced":
      return lines(`${source}The run differs in detail, but ${saved} is still there.`);
    case "different":
      return lines(`${source}This schedule no longer shows ${saved}, but it shows another.`);
    case "gone": {
      const proof = searched
        ? `none of ${count(REFIT_SCHEDULES)} schedules`
        : "the schedule still applies, and no longer";
      return lines(`${source}The fault is gone: ${proof} shows ${saved}.`);
    }
    case "diverged":
      return lines(
        `${source}The schedule no longer applies, so this run says nothing of ${saved}.`,
        "Search again with qsafe fuzz or qsafe check.",
      );
  }
}

/** Other sources for a job. Each takes over the flags of the file that had its name. */
function replacing({ fileFlags = [] }: JobOptions, files: string[]): JobOptions {
  return {
    files,
    fileFlags: files.flatMap((file) =>
      fileFlags.filter((flags) => basename(flags.file) === basename(file))
        .map((flags) => ({ ...flags, file: resolve(file) }))
    ),
  };
}

export default command({
  operands: "REPLAY [FILE...]",
  description:
    "Repeats a saved failure exactly. If the source has changed, it says whether the fault " +
    "is gone or the schedule no longer applies. FILEs take the place of the sources that the replay " +
    "names, and compiler flags and stubs are added to its own. It saves new files only with --out.",
  options: {
    strict: flag("Exits with 2 if the schedule no longer applies"),
    sync: JOB_OPTIONS.sync,
    qsafety: JOB_OPTIONS.qsafety,
    stub: JOB_OPTIONS.stub,
    ...COMPILER_OPTIONS,
    ...REPORT_OPTIONS,
    ...TRACE_OPTIONS,
  },
  async run([path, ...files], values): Promise<Exit> {
    if (path === undefined) throw new InputError("Give a replay file");
    if (path.endsWith(".core")) throw new InputError(`${path} is a core: open it with qsafe strdb`);
    const replay = readReplay(path);
    const { sync = replay.job.sync, qsafety = replay.job.qsafety } = values;
    const job = await prepareJob({
      ...replay.job,
      sync,
      qsafety,
      stubs: [...replay.job.stubs ?? [], ...values.stub ?? []],
      ...combineFlags(replay.job, flagsOf(values)),
      ...files.length > 0 && replacing(replay.job, files),
    }, buildListenerOf(values));
    const sourceChanged = sourceDigest(job) !== replay.sources;
    const isUnchanged = !sourceChanged && sync === replay.job.sync &&
      qsafety === replay.job.qsafety && !values.stub?.length;
    const refitted = replay.isForeign
      ? await refit(job, replay.plan, replay.finding, isUnchanged)
      : undefined;
    const { plan, key } = refitted ?? { plan: replay.plan, key: replay.finding.key };
    const searched = replay.isForeign && refitted?.plan !== replay.plan || undefined;
    const reporter = new Reporter(values);
    const isSaved = (finding: Finding): boolean =>
      [key, replay.finding.key].some((saved) => isSameFault(saved, finding.key)) &&
      (finding.severity === "error" || refitted !== undefined);
    let outcome: RecordedOutcome | undefined;
    const verdict = await runOnce(job, { ...plan, tracing: true }, {
      keepGoing: true,
      onOutcome(result): void {
        outcome = result;
        const findings = result.findings.map((each) => upheld(each, replay.finding.key));
        // The other findings of the same run were reported, or left out as echoes, when it was saved.
        result.findings = findings.some(isSaved) ? findings.filter(isSaved) : findings;
      },
      onFailure: values.out === undefined ? undefined : reporter.onFailure,
    });
    if (outcome) saveTrace(values.trace, outcome);
    const findings = outcome?.findings ?? verdict.failures.map(({ finding }) => finding);
    const stillApplies = searched
      ? !isUnchanged
      : String(outcome?.choices) === String(plan.choices);
    const status = findings.some(isSaved)
      ? "reproduced"
      : hasError(findings)
      ? "different"
      : stillApplies
      ? "gone"
      : "diverged";
    for (const each of verdict.failures) each.finding = withWorkload(each.finding, job, plan);
    const digest = outcome?.trace?.digest;
    const identical = status === "reproduced" && digest === replay.digest;
    const result: Result = { status, identical, sourceChanged, searched, digest };
    const exit = reporter.finish(verdict, {
      seedless: true,
      json: { replay: result },
      lines: explain(replay, result),
    });
    return status === "diverged" && values.strict ? Exit.BadInput : exit;
  },
});
