/**
 * Running one schedule: a new one, or a saved one.
 *
 * @module
 */
import type { Plan } from "../cpu/machine.ts";
import { Ending } from "../cpu/state.ts";
import type { OutputMode } from "../runtime/output.ts";
import { type FailureHandler, firstOfEachRule, retrace } from "./failure.ts";
import type { Job } from "./job.ts";
import type { RecordedOutcome } from "./judge.ts";
import type { Session } from "./session.ts";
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

/** Runs a plan once. A failure is run again for its source lines, unless the plan is traced. */
export function runOnce(job: Job, plan: Plan, options: SingleRunOptions = {}): Promise<Verdict> {
  return reachVerdict(job, plan.seed, options.onFailure, async (session, verdict, add) => {
    await options.onStart?.(session);
    const started = performance.now();
    const outcome = await session.run(plan, options.output);
    verdict.seconds = (performance.now() - started) / 1000;
    verdict.schedules = 1;
    verdict.capped = outcome.ending === Ending.StepLimit ? 1 : 0;
    verdict.summaries.push(await session.summary());
    await options.onOutcome?.(outcome, session);
    const { findings, choices, trace } = outcome;
    // The debugger can stop a run short of its plan's limit, and a repeat must stop there too.
    const stepLimit = verdict.capped
      ? Math.min(plan.stepLimit ?? Infinity, outcome.steps)
      : plan.stepLimit;
    const again: Plan = { ...plan, strategy: "replay", choices, stepLimit, tracing: false };
    for (const finding of options.keepGoing ? findings : firstOfEachRule(findings)) {
      if (job.parallel) await add({ finding, trace });
      else if (trace) await add({ finding, plan: again, trace });
      else await add(await retrace(session, again, finding));
    }
  });
}
