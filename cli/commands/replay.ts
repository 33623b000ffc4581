import { basename, resolve } from "node:path";
import { type JobOptions, prepareJob } from "../../props/job/job.ts";
import { hasError, type RecordedOutcome } from "../../props/judge/judge.ts";
import { runOnce } from "../../props/search/single_run.ts";
import type { Verdict } from "../../props/search/verdict.ts";
import { combineFlags } from "../../runtime/c/compile/flags.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { readReplay, type Replay, sourceDigest } from "../files/replay_file.ts";
import { command, Exit } from "../options/command.ts";
import { buildListenerOf, COMPILER_OPTIONS, flagsOf } from "../options/compiler_options.ts";
import { JOB_OPTIONS } from "../options/job_options.ts";
import { flag } from "../options/option.ts";
import { saveTrace, TRACE_OPTIONS } from "../options/trace_option.ts";
import { REPORT_OPTIONS, Reporter } from "./reporter.ts";

/** What became of the saved failure. */
type Status = "reproduced" | "different" | "gone" | "diverged";

function statusOf({ finding, plan }: Replay, verdict: Verdict, outcome?: RecordedOutcome): Status {
  const findings = outcome?.findings ?? verdict.failures.map((failure) => failure.finding);
  if (findings.some(({ key, severity }) => key === finding.key && severity === "error")) {
    return "reproduced";
  }
  if (hasError(findings)) return "different";
  return String(outcome?.choices) === String(plan.choices) ? "gone" : "diverged";
}

function explain(
  status: Status,
  { finding }: Replay,
  identical: boolean,
  changed: boolean,
): string[] {
  const saved = `the saved ${finding.rule} fault`;
  const source = changed ? "The source has changed since the replay was saved. " : "";
  if (identical) return [`${source}The event log is identical to the saved one.`];
  switch (status) {
    case "reproduced":
      return [`${source}The run differs in detail, but ${saved} is still there.`];
    case "different":
      return [`${source}This schedule no longer shows ${saved}, but it shows another.`];
    case "gone":
      return [
        `${source}The fault is gone: the schedule still applies, and no longer shows ${saved}.`,
      ];
    case "diverged":
      return [
        `${source}The schedule no longer applies, so this run says nothing of ${saved}.`,
        "Search again with qsafe fuzz or qsafe check.",
      ];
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
    "names, and compiler flags are added to its own. It saves new files only with --out.",
  options: {
    strict: flag("Exits with 2 if the schedule no longer applies"),
    sync: JOB_OPTIONS.sync,
    qsafety: JOB_OPTIONS.qsafety,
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
      ...combineFlags(replay.job, flagsOf(values)),
      ...files.length > 0 && replacing(replay.job, files),
    }, buildListenerOf(values));
    const reporter = new Reporter(values);
    let outcome: RecordedOutcome | undefined;
    const verdict = await runOnce(job, { ...replay.plan, tracing: true }, {
      keepGoing: true,
      onOutcome: (result) => void (outcome = result),
      onFailure: values.out === undefined ? undefined : reporter.onFailure,
    });
    if (outcome) saveTrace(values.trace, outcome);
    const status = statusOf(replay, verdict, outcome);
    // The other findings of the same run were reported, or left out as echoes, when it was saved.
    if (status === "reproduced") {
      verdict.failures = verdict.failures.filter(({ finding }) =>
        finding.key === replay.finding.key
      );
    }
    const digest = outcome?.trace?.digest;
    const identical = status === "reproduced" && digest === replay.digest;
    const sourceChanged = sourceDigest(job) !== replay.sources;
    const exit = reporter.finish(verdict, {
      seedless: true,
      json: { replay: { status, identical, sourceChanged, digest } },
      lines: explain(status, replay, identical, sourceChanged),
    });
    return status === "diverged" && values.strict ? Exit.BadInput : exit;
  },
});
