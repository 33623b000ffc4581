import { advise } from "../../props/check/advise.ts";
import { InputError } from "../../runtime/input_error.ts";
import { adviceLines } from "../check/advice_text.ts";
import { coverageExtras, DEFAULT_FAULTS } from "../check/outcome.ts";
import { command, type Exit } from "../command.ts";
import { JOB_OPTIONS, jobOf } from "../job_options.ts";
import { flag } from "../option.ts";
import { ProgressLine } from "../progress.ts";
import { REPORT_OPTIONS, Reporter } from "../reporter.ts";
import { SEARCH_OPTIONS, searchWith } from "../search_options.ts";

export default command({
  operands: "FILE...",
  description:
    "Validates the modules and drivers in the files under generated workloads, so you write no " +
    "test. Allocation faults are on unless --faults says otherwise. A TypeScript file that " +
    "exports checks() adds your own ioctls, messages and invariants.",
  options: {
    advise: flag("Also tries every level, with and without STR_QSAFETY, and names the best"),
    ...SEARCH_OPTIONS,
    ...JOB_OPTIONS,
    ...REPORT_OPTIONS,
  },
  async run(files, values): Promise<Exit> {
    if (values.advise && values.parallel) throw new InputError("--advise cannot use --parallel");
    const reporter = new Reporter(values);
    const job = await jobOf(files, { faults: DEFAULT_FAULTS, ...values }, true);
    const verdict = await searchWith(job, values, reporter.onFailure);
    const { json, lines = [] } = coverageExtras(verdict, job);
    if (!values.advise) return reporter.finish(verdict, { json, lines });

    const advice = await (async () => {
      using progress = new ProgressLine();
      return await advise(job, {
        seed: verdict.seed,
        schedules: values.schedules,
        seconds: values.time,
        strategy: values.strategy,
        stepLimit: values["max-steps"],
        onProgress: (cell, total) => progress.show(cell, total),
      });
    })();
    return reporter.finish(verdict, {
      json: { ...json, advice },
      lines: [...lines, ...adviceLines(advice, verdict.inventory?.platform ?? "aix")],
    });
  },
});
