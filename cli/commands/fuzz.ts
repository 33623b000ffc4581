import { command, type Exit } from "../options/command.ts";
import { JOB_OPTIONS, jobOf } from "../options/job_options.ts";
import { SEARCH_OPTIONS, searchWith } from "../options/search_options.ts";
import { BASELINE_OPTIONS, REPORT_OPTIONS, Reporter } from "./reporter.ts";

export default command({
  operands: "FILE...",
  description:
    "Runs the scenario in the files under many schedules. A scenario is a TypeScript file " +
    "that exports scenario(), or C files with a main().",
  options: { ...SEARCH_OPTIONS, ...JOB_OPTIONS, ...REPORT_OPTIONS, ...BASELINE_OPTIONS },
  async run(files, values): Promise<Exit> {
    const reporter = new Reporter(values);
    const job = { ...await jobOf(files, values), baseline: values.baseline, base: values.base };
    return reporter.finish(await searchWith(job, values, reporter.onFailure));
  },
});
