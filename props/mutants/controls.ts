/**
 * Whether the absence of a safeguard explains an error. The code may have faults of its own that no
 * search has met, and one schedule cannot tell: with the safeguard back, it soon goes another way.
 *
 * @module
 */
import type { Choice } from "../../cpu/choices.ts";
import type { Plan } from "../../cpu/machine.ts";
import { deriveSeed } from "../../cpu/random.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { faultsOf } from "../judge/identity.ts";
import { hasError, type Outcome } from "../judge/judge.ts";

/** A run of a mutant that had errors. */
export interface Suspicion extends Pick<Outcome, "findings" | "steps"> {
  plan: Plan & { choices: Choice[] };
  /** The step at which the safeguard was first missed. Up to there, the code was as it is written. */
  missedAt: number;
  /** Its errors are tried though the code has them too, which costs too much to do for every run. */
  isThorough: boolean;
}

/** What the search of one mutant has learnt of errors. */
export interface Evidence {
  /** Those that the plain check lacks, and that have shown with the safeguard in place. */
  known: Finding[];
  /** For each other fault, how often it has come again in the mutant. */
  repeats: Map<string, number>;
}

/** The fewest and the most schedules of a workload that are run with the safeguard back. */
const [FEWEST_CONTROLS, MOST_CONTROLS] = [20, 50];
/** A fault of the code's own comes so often in the mutant first about one time in a hundred, or less. */
const REPEATS = 6;
/** One that the code is known to have is tried many times over, so its odds must be one in a million. */
const KNOWN_REPEATS = 20;
const STRATEGIES = ["herd", "pos", "random", "window"];

function errorsByFault(findings: readonly Finding[]): Map<string, Finding> {
  return new Map(
    findings.filter((each) => hasError([each]))
      .flatMap((finding) => faultsOf(finding).map((fault) => [fault, finding])),
  );
}

/** A run that is the same as another before a step, and goes its own way from there. */
export function branching(
  plan: Pick<Suspicion["plan"], "input" | "choices">,
  until: number,
  seed: number,
): Plan {
  return {
    ...plan,
    strategy: STRATEGIES[deriveSeed(seed, 1) % STRATEGIES.length],
    seed,
    choices: plan.choices.filter(([step]) => step < until),
    scriptedUntil: until,
  };
}

/**
 * The error of a run that the absence explains, if there is one. It must never show with the
 * safeguard back, though that runs the very same steps, or though the mutant shows it again and again.
 * `faults` are those of the plain check.
 */
export async function explainedError(
  { plan, findings, steps, missedAt, isThorough }: Suspicion,
  faults: ReadonlySet<string>,
  { known, repeats }: Evidence,
  run: (plan: Plan, isWhole: boolean) => Promise<Outcome>,
): Promise<Finding | undefined> {
  const isKnown = (fault: string): boolean => faults.has(fault) || errorsByFault(known).has(fault);
  // Where a run does not tell the statement at fault, a known error may be another that looks the same.
  const suspects = new Map(
    [...errorsByFault(findings)].filter(([fault, { blames }]) =>
      isThorough || blames?.length === 0 || !isKnown(fault)
    ),
  );
  async function control(plan: Plan): Promise<Outcome> {
    const outcome = await run(plan, true);
    for (const [fault, finding] of errorsByFault(outcome.findings)) {
      if (!isKnown(fault)) known.push(finding);
      suspects.delete(fault);
    }
    return outcome;
  }

  if (suspects.size === 0) return undefined;
  const replayed = await control({ ...plan, strategy: "replay", scriptedUntil: undefined });
  const isSameRun = replayed.steps === steps && replayed.divergence === 0;
  for (const fault of suspects.keys().filter(isKnown)) {
    if (isSameRun || isThorough) repeats.delete(fault);
    else suspects.delete(fault);
  }
  const proven = (): Finding | undefined =>
    [...suspects].find(([fault]) =>
      isSameRun || (repeats.get(fault) ?? 0) >= (isKnown(fault) ? KNOWN_REPEATS : REPEATS)
    )?.[1];
  for (let tries = 1; suspects.size > 0 && tries <= MOST_CONTROLS; tries++) {
    const seed = deriveSeed(plan.seed, tries);
    const until = tries % 2 === 1 ? missedAt : seed % (missedAt + 1);
    const other = branching(plan, until, seed);
    await control(other);
    if (proven()) {
      if (tries >= FEWEST_CONTROLS) return proven();
    } else if (suspects.size > 0) {
      for (const fault of errorsByFault((await run(other, false)).findings).keys()) {
        if (suspects.has(fault)) repeats.set(fault, (repeats.get(fault) ?? 0) + 1);
      }
    }
  }
  return proven();
}
