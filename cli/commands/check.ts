import type { Job } from "../../props/job/job.ts";
import { type Advice, advise } from "../../props/search/advise.ts";
import type { CampaignOptions } from "../../props/search/campaign.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { adviceLines } from "../check/advice_text.ts";
import { coverageExtras, DEFAULT_FAULTS } from "../check/outcome.ts";
import { Interruption } from "../io/interruption.ts";
import { ProgressLine } from "../io/progress.ts";
import { command, type Exit } from "../options/command.ts";
import { JOB_OPTIONS, jobOf } from "../options/job_options.ts";
import { flag } from "../options/option.ts";
import { campaignOf, SEARCH_OPTIONS, searchWith } from "../options/search_options.ts";
import { REPORT_OPTIONS, Reporter } from "./reporter.ts";

async function adviseWith(job: Job, options: CampaignOptions): Promise<Advice> {
  using progress = new ProgressLine();
  using interruption = new Interruption();
  return await advise(job, {
    ...options,
    signal: interruption.signal,
    onProgress: (verdict, total) => progress.show(verdict, total),
  });
}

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
    if (values.advise && (values.parallel || values.shard)) {
      throw new InputError(
        "--advise needs a whole, controlled search: leave out --parallel and --shard",
      );
    }
    const reporter = new Reporter(values);
    const job = await jobOf(files, { faults: DEFAULT_FAULTS, ...values }, true);
    const verdict = await searchWith(job, values, reporter.onFailure);
    const { json, lines = [] } = coverageExtras(verdict, job);
    if (!values.advise || verdict.interrupted) return reporter.finish(verdict, { json, lines });

    const advice = await adviseWith(job, { ...campaignOf(values), seed: verdict.seed });
    return reporter.finish(verdict, {
      json: { ...json, advice },
      lines: [...lines, ...adviceLines(advice, verdict.inventory?.platform ?? "aix")],
    });
  },
});
