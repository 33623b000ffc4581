/**
 * Shrinking a failing run while it keeps the same finding: first its workload, if that was generated,
 * then its faults, then its switches.
 *
 * @module
 */
import { type Choice, ChoiceKind } from "../../cpu/choices.ts";
import type { Plan } from "../../cpu/machine.ts";
import { deriveSeed } from "../../cpu/random.ts";
import { Ending } from "../../cpu/state.ts";
import { formatWorkload, parseWorkload } from "../workload/workload.ts";
import { shows, type Wanted } from "../judge/identity.ts";
import type { RecordedOutcome } from "../judge/judge.ts";

/** What runs plans: a session, as a rule. */
export interface Runner {
  readonly job: { generated?: boolean };
  run(plan: Plan): Promise<RecordedOutcome>;
}

/** Effort is counted in steps, so that a seed gives the same result on any host. */
const WORKLOAD_STEPS = 1_200_000;
/** The pass with the most tries seldom gains anything, so it has only enough for the boldest cuts. */
const LAST_PASS_STEPS = 150_000;
const SCHEDULE_STEPS = 500_000;
/** What a run costs beside its steps. */
const STEPS_PER_RUN = 500;
/** Only a very slow host or module meets this limit, which holds for each stage. */
const LONGEST_STAGE_MS = 10_000;

/** How many fresh schedules a simpler workload gets, in each pass over it. */
const TRIES = [1, 6, 40];
const FRESH_STARTS = 40;
const MOST_REALIGNED = 8;
const SHIFTS = [-1, 1, -2, 2, -3, 3, -4, 4, -5, 5, -6, 6, -7, -8];
const STRATEGIES = ["herd", "window", "pos", "random"];

/** A livelock takes very many steps to be sure of, so one is shrunk on runs that stop at this many. */
const GLIMPSE_STEPS = 10_000;

/** Whether a run fails in the way that must be kept. */
type Test = (outcome: RecordedOutcome) => boolean;

function countOf(choices: readonly Choice[], kind: ChoiceKind): number {
  return choices.filter((choice) => choice[1] === kind).length;
}

/** Negative if `a` is the simpler: it has fewer faults, or fewer forced switches, or is shorter. */
function compare(a: readonly Choice[], b: readonly Choice[]): number {
  const by = (kind: ChoiceKind): number => countOf(a, kind) - countOf(b, kind);
  return by(ChoiceKind.Fault) || by(ChoiceKind.Preempt) || a.length - b.length;
}

/** The search for a simpler run with one finding. */
class Shrinker {
  input: string | undefined;
  choices: readonly Choice[];
  readonly #runner: Runner;
  readonly #plan: Plan;
  readonly #fails: Test;
  /** A finding that came of holding a task is likeliest to come again so. */
  readonly #strategies: readonly string[];
  #stepsLeft = 0;
  #deadline = 0;
  #seeds = 0;

  constructor(runner: Runner, plan: Plan, fails: Test) {
    this.#runner = runner;
    this.#plan = plan;
    this.#fails = fails;
    this.#strategies = plan.guide?.hold ? STRATEGIES.flatMap((each) => ["hold", each]) : STRATEGIES;
    this.input = plan.input;
    this.choices = plan.choices ?? [];
  }

  #allow(steps: number): void {
    this.#stepsLeft = steps;
    this.#deadline = performance.now() + LONGEST_STAGE_MS;
  }

  get #isSpent(): boolean {
    return this.#stepsLeft <= 0 || performance.now() > this.#deadline;
  }

  /** The choices of a run, if it has the finding. It follows a script, a strategy, or else a fresh schedule. */
  async #run(
    input?: string,
    how?: readonly Choice[] | string,
  ): Promise<readonly Choice[] | undefined> {
    if (this.#isSpent) return undefined;
    const plan: Plan = typeof how === "object" ? { ...this.#plan, input, choices: how } : {
      strategy: how ?? this.#strategies[this.#seeds % this.#strategies.length],
      guide: this.#plan.guide,
      seed: deriveSeed(this.#plan.seed, this.#seeds++),
      stepLimit: this.#plan.stepLimit,
      input,
    };
    const outcome = await this.#runner.run(plan);
    this.#stepsLeft -= outcome.steps + STEPS_PER_RUN;
    return this.#fails(outcome) ? outcome.choices : undefined;
  }

  /** Takes a workload in place of the present one, if some schedule of it has the finding. */
  async #adopt(input: string, tries: number): Promise<boolean> {
    let choices = await this.#run(input, []) ?? await this.#run(input, "sequential");
    if (this.choices.length > 0) choices ??= await this.#run(input, this.choices);
    for (let done = 0; done < tries; done++) choices ??= await this.#run(input);
    if (choices !== undefined) [this.input, this.choices] = [input, choices];
    return choices !== undefined;
  }

  /** Whether the present workload shows the finding readily, so that a few are a fair test of another. */
  async #isEasy(): Promise<boolean> {
    let hits = await this.#run(this.input, "sequential") ? 2 : 0;
    for (let done = 0; done < TRIES[1]; done++) if (await this.#run(this.input)) hits++;
    return hits >= 2;
  }

  async shrinkWorkload(): Promise<void> {
    const [fc, { Simplifier }] = await Promise.all([
      import("fast-check"),
      import("../fuzz/minimise.ts"),
    ]);
    this.#allow(WORKLOAD_STEPS);
    for (const tries of TRIES) {
      if (tries === TRIES.at(-1)) {
        if (await this.#isEasy()) break;
        this.#allow(Math.min(this.#stepsLeft, LAST_PASS_STEPS));
      }
      // fast-check would take a fault in qsafe for one more failure of the property.
      let trouble: Promise<boolean> | undefined;
      const start = parseWorkload(this.input!);
      const holds = fc.asyncProperty(new Simplifier(start), async (workload) => {
        if (workload === start) return false;
        if (trouble !== undefined) return true;
        const attempt = this.#adopt(formatWorkload(workload), tries);
        return !await attempt.catch(() => void (trouble = attempt));
      });
      await fc.check(holds, { numRuns: 1, seed: 0 });
      await trouble;
    }
  }

  /** Takes a schedule in place of the present one, if it has the finding and is simpler. */
  async #improve(script?: readonly Choice[]): Promise<boolean> {
    const choices = await this.#run(this.input, script);
    const isBetter = choices !== undefined && compare(choices, this.choices) < 0;
    if (isBetter) this.choices = choices;
    return isBetter;
  }

  /** Drops runs of choices, the last first, since dropping one moves the steps of all that follow. */
  async #dropChoices(): Promise<void> {
    for (let size = Math.ceil(this.choices.length / 2); size >= 1; size >>= 1) {
      for (let end = this.choices.length; end > 0 && !this.#isSpent;) {
        await this.#improve(this.choices.toSpliced(Math.max(0, end - size), Math.min(size, end)));
        end = Math.min(end - size, this.choices.length);
      }
    }
  }

  /** Drops one choice at a time, and looks nearby for the steps that the later ones have moved to. */
  async #dropAndRealign(): Promise<void> {
    for (let at = this.choices.length - 2; at >= 0 && this.choices.length <= MOST_REALIGNED; at--) {
      for (const shift of SHIFTS) {
        const later = this.choices.slice(at + 1)
          .map(([step, kind, value]): Choice => [step + shift, kind, value]);
        if (await this.#improve([...this.choices.slice(0, at), ...later])) break;
      }
    }
  }

  async shrinkSchedule(): Promise<void> {
    this.#allow(SCHEDULE_STEPS);
    if (this.choices.length === 0 || await this.#improve([])) return;
    const isFault = ([, kind]: Choice): boolean => kind === ChoiceKind.Fault;
    if (this.choices.some(isFault)) {
      await this.#improve(this.choices.filter((choice) => !isFault(choice)));
    }
    await this.#dropChoices();
    // A schedule that no one cut improves may still be far from the simplest, so start afresh.
    for (let start = 0; start < FRESH_STARTS && !this.#isSpent; start++) {
      const best = this.choices;
      if (countOf(best, ChoiceKind.Fault) + countOf(best, ChoiceKind.Preempt) <= 1) break;
      const fresh = await this.#run(this.input);
      if (fresh === undefined) continue;
      this.choices = fresh;
      await this.#dropChoices();
      if (compare(best, this.choices) <= 0) this.choices = best;
    }
    this.#allow(SCHEDULE_STEPS / 4);
    await this.#dropAndRealign();
  }
}

async function shrinkWhile(runner: Runner, plan: Plan, fails: Test): Promise<Plan> {
  const shrinker = new Shrinker(runner, plan, fails);
  if (runner.job.generated && plan.input) await shrinker.shrinkWorkload();
  await shrinker.shrinkSchedule();
  return { ...plan, input: shrinker.input, choices: shrinker.choices };
}

/** The simplest plan that can be found, with some effort, that has the wanted finding. */
export async function shrink(runner: Runner, plan: Plan, wanted: Wanted): Promise<Plan> {
  const hasFinding: Test = ({ findings }) => findings.some((finding) => shows(finding, wanted));
  if (wanted.key.startsWith("livelock")) {
    const glimpse = { ...plan, stepLimit: GLIMPSE_STEPS };
    const short = await shrinkWhile(runner, glimpse, ({ ending }) => ending === Ending.StepLimit);
    const whole = { ...short, stepLimit: plan.stepLimit };
    const outcome = await runner.run(whole);
    if (hasFinding(outcome)) return { ...whole, choices: outcome.choices };
  }
  return await shrinkWhile(runner, plan, hasFinding);
}
