/**
 * Searching one mutant for a round of schedules, on the leader's thread. All that a round knows of
 * earlier ones is plain data, so any machine gives the same result.
 *
 * @module
 */
import { basename } from "node:path";
import { recordedChoices } from "../../cpu/choices.ts";
import { deriveSeed, hashOf } from "../../cpu/random.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { firstMissed, goWithout } from "../../runtime/os/safeguards.ts";
import { Corpus, type Fact } from "../fuzz/corpus/corpus.ts";
import type { Fuzzer } from "../fuzz/fuzzer.ts";
import { flattened } from "../fuzz/steps/scripts.ts";
import { hasError, type Judge, type Outcome, type Run } from "../judge/judge.ts";
import type { SearchSpec } from "../schedules/planner.ts";
import { Sampler } from "../schedules/sampler.ts";
import type { GuardWatcher } from "../sharing/watcher.ts";
import { parseWorkload } from "../workload/workload.ts";
import { branching, type Evidence, explainedError } from "./controls.ts";
import type { Sighting } from "./witnesses.ts";

/** What the plain search has left for the mutants. */
export interface Grounds {
  spec: SearchSpec;
  sightings: readonly Sighting[];
  learnt: readonly Fact[];
  /** The faults of its errors. */
  faults: ReadonlySet<string>;
}

/** How far the search of one mutant has got. */
export interface Hunt extends Evidence {
  /** The number of its safeguard. */
  number: number;
  schedules: number;
  /** The steps that those and their controls took, which is a measure of their cost. */
  steps: number;
  facts: Fact[];
  /** The error by which it was noticed, and the operator that made the run. */
  error?: Pick<Finding, "rule" | "message"> & { operator?: string };
}

/** These look for new code, which the plain search has done. */
const IDLE_OPERATORS = ["sample", "seed", "generate", "hints", "values"];

/** Searches mutants on one booted kernel. The engine starts from the runs that came to the safeguard. */
export class Hunter {
  readonly #judge: Judge;
  readonly #fuzzer: Fuzzer;
  readonly #watcher: GuardWatcher;
  readonly #grounds: Grounds;
  /** What the plain search learnt, less what it was aiming at. */
  readonly #lent = new Corpus();

  constructor(judge: Judge, fuzzer: Fuzzer, watcher: GuardWatcher, grounds: Grounds) {
    [this.#judge, this.#fuzzer, this.#watcher, this.#grounds] = [judge, fuzzer, watcher, grounds];
    watcher.isOn = true;
    for (const fact of grounds.learnt) {
      this.#lent.take("entry" in fact ? { entry: { ...fact.entry, windows: [] } } : fact);
    }
    this.#lent.unsettled.clear();
    this.#lent.texts.clear();
  }

  /**
   * Goes on with a hunt up to schedule `to`, or until the mutant is noticed. With `isWhole` the same
   * schedules are run with nothing taken away.
   */
  async round(hunt: Hunt, to: number, isWhole: boolean): Promise<Hunt> {
    const { sightings, faults, spec: plain } = this.#grounds;
    const { safeguard: { file, line }, witnesses } = sightings[hunt.number];
    const seed = deriveSeed(plain.seed, hashOf(`${basename(file)} ${line}`));
    const spec = { ...plain, seed, without: [...plain.without ?? [], ...IDLE_OPERATORS] };
    const workloads = witnesses.map(({ input }) => parseWorkload(input));
    const racy = workloads.map((racy) => ({ racy }));
    this.#fuzzer.start({ constants: [], saved: workloads.map(flattened) }, this.#lent.clone());
    this.#fuzzer.brief({
      facts: [...racy, ...hunt.facts],
      turn: { before: hunt.schedules, lanes: 1, lane: 0 },
    });
    const planner = this.#fuzzer.planner(spec, this.#watcher, (of) => new Sampler(spec, of));
    const run = async (plan: Run, isControl: boolean): Promise<Outcome> => {
      goWithout(isWhole || isControl ? undefined : hunt.number);
      const outcome = await this.#judge.run({ ...plan, stepLimit: spec.stepLimit });
      hunt.steps += outcome.steps;
      return outcome;
    };
    const consider = async (
      plan: Run,
      { findings, steps }: Outcome,
      operator: string,
    ): Promise<void> => {
      const missedAt = firstMissed();
      if (missedAt === undefined || !hasError(findings)) return;
      const [choices, isThorough] = [recordedChoices(), operator === "witness"];
      const suspicion = { plan: { ...plan, choices }, findings, steps, missedAt, isThorough };
      const error = await explainedError(suspicion, faults, hunt, run);
      hunt.error = error && { rule: error.rule, message: error.message, operator };
    };
    for (const witness of hunt.schedules === 0 ? witnesses : []) {
      const plan = { ...witness, strategy: "replay" };
      if (!hunt.error) await consider(plan, await run(plan, false), "witness");
    }
    while (hunt.schedules < to && hunt.error === undefined) {
      const plan = planner.plan(hunt.schedules++);
      const outcome = await run(plan, false);
      planner.learn(outcome);
      await consider(plan, outcome, this.#fuzzer.origin);
      if (hunt.error) break;
      // The faults and switches that led a witness to a rare line are kept, and the rest is drawn anew.
      const draw = (salt: number): number => deriveSeed(deriveSeed(seed, hunt.schedules), salt);
      const witness = witnesses[draw(0) % witnesses.length];
      const branch = branching(witness, draw(1) % witness.steps, draw(2));
      await consider(branch, await run(branch, false), "branch");
    }
    hunt.facts = hunt.facts.concat(this.#fuzzer.takeProgress().facts);
    return hunt;
  }
}
