/**
 * A search of many schedules.
 *
 * @module
 */
import { explain, type FailureHandler, firstOfEachRule } from "./failure.ts";
import type { Job } from "./job.ts";
import type { Hit, StrategyName } from "./search.ts";
import { failed, reachVerdict, type Verdict } from "./verdict.ts";

/** How to search. */
export interface CampaignOptions {
  seed: number;
  /** The budget: the first to run out ends the search. By default, 1,000 schedules. */
  schedules?: number;
  seconds?: number;
  strategy?: StrategyName;
  /** The most steps in one schedule. */
  stepLimit?: number;
  /** Go on after the first error. */
  keepGoing?: boolean;
  onProgress?(verdict: Verdict, total: number): void;
  onFailure?: FailureHandler;
}

/** The budget when none is given. */
export const DEFAULT_SCHEDULES = 1000;
/** A scenario that never ends is cut off after this many steps in each schedule. */
export const DEFAULT_STEP_LIMIT = 2_000_000;

const SLICE_MS = 200;

/** Searches a job's schedules. */
export function runCampaign(job: Job, options: CampaignOptions): Promise<Verdict> {
  const { seed, seconds = Infinity, strategy = "mixed", keepGoing = false } = options;
  const total = options.schedules ?? (seconds === Infinity ? DEFAULT_SCHEDULES : Infinity);
  return reachVerdict(job, seed, options.onFailure, async (session, verdict, add) => {
    const known: string[] = [];
    const report = async ({ plan, findings }: Hit): Promise<void> => {
      known.push(...findings.map(({ key }) => key));
      for (const finding of keepGoing ? findings : firstOfEachRule(findings)) {
        await add(job.parallel ? { finding } : await explain(session, plan, finding));
      }
    };
    while (
      verdict.schedules < total && verdict.seconds < seconds && (keepGoing || !failed(verdict))
    ) {
      const started = performance.now();
      const { ran, capped, hits } = await session.search({
        seed,
        strategy,
        from: verdict.schedules,
        to: total,
        forMs: Math.min(SLICE_MS, (seconds - verdict.seconds) * 1000),
        stepLimit: options.stepLimit ?? DEFAULT_STEP_LIMIT,
        keepGoing,
        known,
      });
      verdict.seconds += (performance.now() - started) / 1000;
      verdict.schedules += ran;
      verdict.capped += capped;
      options.onProgress?.(verdict, total);
      for (const hit of hits) await report(hit);
    }
    verdict.summaries.push(await session.summary());
  });
}
