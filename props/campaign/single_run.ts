/**
 * Running one schedule: a new one, or a saved one.
 *
 * @module
 */
import type { Plan } from "../../cpu/machine.ts";
import { Ending } from "../../cpu/state.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import type { OutputMode } from "../../runtime/os/output.ts";
import { type Job, withLines } from "../job/job.ts";
import { blamesOf, shows } from "../judge/identity.ts";
import type { RecordedOutcome } from "../judge/judge.ts";
import { type FailureHandler, retrace } from "./failure.ts";
import type { Session } from "./session.ts";
import { worthReporting } from "./triage.ts";
import { reachVerdict, type Verdict } from "./verdict.ts";

/** How to run. */
export interface SingleRunOptions {
  output?: OutputMode;
  /** Report every distinct finding, not only the first of each rule. */
  keepGoing?: boolean;
  /** Called once the machine has booted, just before the run. */
  onStart?(session: Session): void | Promise<void>;
  /** Called when the run has ended, while memory is as it left it. */
  onOutcome?(outcome: RecordedOutcome, session: Session): void | Promise<void>;
  onFailure?: FailureHandler;
}

/** A run of up to this many steps is traced whole. */
const SHORT_RUN_STEPS = 16_384;

/**
 * Cuts the plan of a run of so many steps off soon after a finding. Tracing is slow, and keeps only
 * the end of a long run.
 */
async function cutAfter(
  session: Session,
  plan: Plan,
  steps: number,
  found: Finding,
): Promise<Plan> {
  for (let stepLimit = SHORT_RUN_STEPS; stepLimit < steps; stepLimit *= 4) {
    const { findings } = await session.run({ ...plan, stepLimit });
    if (findings.some((each) => shows(each, { ...found, blames: blamesOf(found) }))) {
      return { ...plan, stepLimit };
    }
  }
  return plan;
}

/** Runs a plan once. A failure is run again for its source lines, unless the plan is traced. */
export function runOnce(job: Job, plan: Plan, options: SingleRunOptions = {}): Promise<Verdict> {
  return reachVerdict(
    withLines(job, options.keepGoing),
    plan.seed,
    options.onFailure,
    async (session, verdict, intake) => {
      await options.onStart?.(session);
      const started = performance.now();
      const outcome = await session.run(plan, options.output);
      verdict.seconds = (performance.now() - started) / 1000;
      verdict.isSingleRun = true;
      verdict.schedules = 1;
      verdict.capped = outcome.ending === Ending.StepLimit || outcome.ending === Ending.Crowded
        ? 1
        : 0;
      verdict.summaries.push(await session.summary());
      verdict.marks = verdict.marks.union(new Set(await session.takeMarks()));
      await options.onOutcome?.(outcome, session);
      const { findings, choices, trace } = outcome;
      // The debugger can stop a run short of its plan's limit, and a repeat must stop there too.
      const stepLimit = verdict.capped
        ? Math.min(plan.stepLimit ?? Infinity, outcome.steps)
        : plan.stepLimit;
      const again: Plan = { ...plan, strategy: "replay", choices, stepLimit, tracing: false };
      const reported = worthReporting(intake.hear(findings), verdict.failures, options.keepGoing);
      for (const finding of reported) {
        if (job.parallel) await intake.add({ finding, trace }, session);
        else if (trace) await intake.weigh(finding, { finding, plan: again, trace }, session);
        else {
          const cut = await cutAfter(session, again, outcome.steps, finding);
          await intake.weigh(finding, await retrace(session, cut, finding), session);
        }
      }
    },
  );
}
