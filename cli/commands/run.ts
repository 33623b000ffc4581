import { runOnce } from "../../props/single_run.ts";
import { OutputMode } from "../../runtime/output.ts";
import { command, type Exit } from "../command.ts";
import { JOB_OPTIONS, jobOf, seedOf } from "../job_options.ts";
import { REPORT_OPTIONS, Reporter } from "../reporter.ts";

export default command({
  operands: "FILE...",
  description:
    "Runs the scenario once. Standard output is what its processes print, and findings go " +
    "to standard error.",
  options: { ...JOB_OPTIONS, ...REPORT_OPTIONS },
  async run(files, values): Promise<Exit> {
    const reporter = new Reporter(values, "stderr");
    const plan = { strategy: "random", seed: seedOf(values), stepLimit: values["max-steps"] };
    const json: Record<string, unknown> = {};
    const verdict = await runOnce(await jobOf(files, values), plan, {
      output: values.json ? OutputMode.Capture : OutputMode.Echo,
      keepGoing: values["keep-going"],
      onOutcome: ({ stdout, stderr }) => void Object.assign(json, { stdout, stderr }),
      onFailure: reporter.onFailure,
    });
    return reporter.finish(verdict, { json, quietPass: true });
  },
});
