import type { RecordedOutcome } from "../../props/judge/judge.ts";
import { runOnce } from "../../props/campaign/single_run.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { OutputMode } from "../../runtime/os/output.ts";
import { plain, write } from "../io/terminal.ts";
import { command, type Exit } from "../options/command.ts";
import { JOB_OPTIONS, jobOf, seedOf } from "../options/job_options.ts";
import { flag, single, text } from "../options/option.ts";
import { saveTrace, TRACE_OPTIONS } from "../options/trace_option.ts";
import { STATS_OPTIONS, statsLines, statsOf, withStats } from "../report/stats.ts";
import { LiveDebugger } from "../strdb/live.ts";
import { BASELINE_OPTIONS, REPORT_OPTIONS, Reporter } from "./reporter.ts";

export default command({
  operands: "FILE...",
  description:
    "Runs the scenario once. Standard output is what its processes print, and findings go " +
    "to standard error.",
  options: {
    ...JOB_OPTIONS,
    ...REPORT_OPTIONS,
    ...BASELINE_OPTIONS,
    ...STATS_OPTIONS,
    ...TRACE_OPTIONS,
    core: single("FILE", "Where the core goes if the run fails or hangs (default: in --out)", text),
    strdb: flag("Opens the debugger on the simulation as it runs"),
  },
  async run(files, values): Promise<Exit> {
    if (values.strdb && values.json) {
      throw new InputError("--strdb and --json both need standard output");
    }
    const reporter = new Reporter(values, "stderr");
    const plan = {
      strategy: "random",
      seed: seedOf(values),
      stepLimit: values["max-steps"],
      tracing: values.trace !== undefined,
    };
    const job = withStats(
      { ...await jobOf(files, values), baseline: values.baseline, base: values.base },
      values.stats,
    );
    let outcome: RecordedOutcome | undefined;
    let strdb: LiveDebugger | undefined;
    using cleanup = new DisposableStack();
    const verdict = await runOnce(job, plan, {
      output: values.json || values.strdb ? OutputMode.Capture : OutputMode.Echo,
      keepGoing: values["keep-going"],
      onStart(session): void {
        if (values.strdb) strdb = cleanup.use(new LiveDebugger(session));
      },
      async onOutcome(result): Promise<void> {
        outcome = result;
        await strdb?.finish(result.findings);
        saveTrace(values.trace, result);
      },
      onFailure: reporter.onFailure,
    });
    const { stdout = "", stderr = "" } = outcome ?? {};
    if (strdb) {
      // A run whose machine was lost has had no outcome, and its memory is still worth a look.
      await strdb.finish(verdict.failures.map(({ finding }) => finding));
      write("stdout", plain(stdout));
      write("stderr", plain(stderr));
    }
    const stats = statsOf(verdict);
    return reporter.finish(verdict, {
      json: { stdout, stderr, stats },
      lines: stats && statsLines(stats),
      quietPass: true,
    });
  },
});
