import type { Job } from "../../props/job/job.ts";
import { type Advice, advise } from "../../props/campaign/advise.ts";
import type { CampaignOptions } from "../../props/campaign/campaign.ts";
import { searchMutants, withSafeguards } from "../../props/campaign/mutants.ts";
import type { Verdict } from "../../props/campaign/verdict.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { adviceLines } from "../check/advice_text.ts";
import { CorpusFolder } from "../check/corpus_folder.ts";
import { DEFAULT_FAULTS } from "../check/faults.ts";
import { idleOperators, operatorLines, operatorStats } from "../check/operators.ts";
import { unwrittenText } from "../io/atomic_write.ts";
import { Interruption } from "../io/interruption.ts";
import { ProgressLine } from "../io/progress.ts";
import { plain, write } from "../io/terminal.ts";
import { command, Exit } from "../options/command.ts";
import { JOB_OPTIONS, jobOf } from "../options/job_options.ts";
import { flag, single, text } from "../options/option.ts";
import { campaignOf, SEARCH_OPTIONS, searchWith } from "../options/search_options.ts";
import { mutantsProgress } from "../report/mutants.ts";
import { BASELINE_OPTIONS, REPORT_OPTIONS, Reporter } from "./reporter.ts";

async function adviseWith(job: Job, options: CampaignOptions): Promise<Advice> {
  using progress = new ProgressLine();
  using interruption = new Interruption();
  return await advise(job, {
    ...options,
    signal: interruption.signal,
    onProgress: (verdict, total) => progress.show(verdict, total),
  });
}

/** Adds its mutants to the verdict of the plain check. */
async function addMutants(verdict: Verdict, options: CampaignOptions): Promise<void> {
  using progress = new ProgressLine();
  using interruption = new Interruption();
  const { signal } = interruption;
  verdict.mutants = await searchMutants(verdict, {
    ...options,
    signal,
    onProgress: (survey, total) => progress.show(survey, total),
    onMutants: (mutants) => progress.say(mutantsProgress(mutants)),
  });
  if (signal.aborted) verdict.interrupted = true;
}

export default command({
  operands: "FILE...",
  description:
    "Validates the modules and drivers in the files under generated workloads, so you write no " +
    "test. The faults that the platform's kernel has are on unless --faults says otherwise. A TypeScript file that " +
    "exports checks() adds your own ioctls, messages and invariants.",
  options: {
    advise: flag("Also tries every level, with and without STR_QSAFETY, and names the best"),
    mutants: flag(
      "Then takes each lock, cancel, wakeup, perimeter and free away, to see if it is missed",
    ),
    corpus: single(
      "DIR",
      "Starts from the workloads there, and adds those that reach new code",
      text,
    ),
    blind: flag("Learns nothing from what workloads reach, to show what that is worth"),
    without: single("LIST", "Makes no workloads in these ways, to show what they are worth", text),
    stats: flag("Prints what each way of making workloads has cost and found"),
    ...SEARCH_OPTIONS,
    ...JOB_OPTIONS,
    ...REPORT_OPTIONS,
    ...BASELINE_OPTIONS,
  },
  async run(files, values): Promise<Exit> {
    if (values.advise && (values.parallel || values.shard)) {
      throw new InputError(
        "--advise needs a whole, controlled search: leave out --parallel and --shard",
      );
    }
    if (values.mutants && values.parallel) {
      throw new InputError("--mutants must repeat its schedules: leave out --parallel");
    }
    const reporter = new Reporter(values);
    const corpus = values.corpus === undefined ? undefined : new CorpusFolder(values.corpus);
    const loaded = await jobOf(files, { faults: DEFAULT_FAULTS, ...values }, true);
    const job = { ...loaded, baseline: values.baseline, base: values.base };
    const fuzzing = { corpus, without: await idleOperators(values) };
    const searched = values.mutants ? await withSafeguards(job) : job;
    const verdict = await searchWith(searched, values, reporter.onFailure, fuzzing);
    const again = { ...campaignOf(values), ...fuzzing, seed: verdict.seed };
    if (values.mutants && !verdict.interrupted) await addMutants(verdict, again);
    let advice: Advice | undefined;
    if (values.advise && !verdict.interrupted) {
      advice = await adviseWith(job, again);
      verdict.interrupted = advice.interrupted;
    }
    const lines = advice ? adviceLines(advice, verdict.inventory?.platform ?? "aix") : [];
    if (values.mutants && !verdict.mutants && !verdict.interrupted) {
      lines.unshift("No mutant was tried, since an error stops the code even as it is.", "");
    }
    const operators = values.stats ? operatorStats(verdict) : undefined;
    if (operators) lines.unshift(...operatorLines(operators));
    const exit = reporter.finish(verdict, { json: { advice, operators }, lines });
    const trouble = unwrittenText(corpus?.save() ?? []);
    if (trouble === undefined) return exit;
    write("stderr", `qsafe: ${plain(trouble)}\n`);
    return exit === Exit.Pass ? Exit.BadInput : exit;
  },
});
