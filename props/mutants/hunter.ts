/**
 * Searching one mutant for a round of schedules, on the leader's thread. All that a round knows of
 * earlier ones is plain data, so any machine gives the same result.
 *
 * @module
 */
import { basename } from "node:path";
import { recordedChoices } from "../../cpu/choices.ts";
import type { Plan } from "../../cpu/machine.ts";
import { deriveSeed } from "../../cpu/random.ts";
import { Ending } from "../../cpu/state.ts";
import { intern } from "../../cpu/symbols.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import {
  firstMissed,
  goWithout,
  safeguards,
  safeguardsReached,
} from "../../runtime/os/safeguards.ts";
import type { Vocabulary } from "../workload/subjects.ts";
import { formatWorkload, parseWorkload, type Workload } from "../workload/workload.ts";
import { hasError, type Judge, type Outcome } from "../judge/judge.ts";
import type { SearchSpec } from "../schedules/planner.ts";
import { Sampler } from "../schedules/sampler.ts";
import { type Evidence, explainedError } from "./controls.ts";
import { Dice, Features, hashOf, Variations } from "./variations.ts";
import type { Lead, Sighting, Witnesses } from "./witnesses.ts";

/** What the plain search has left for the mutants. */
export interface Grounds {
  spec: SearchSpec;
  sightings: readonly Sighting[];
  kept: readonly Workload[];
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
  /** The workloads that came to the safeguard and to some other code that none before them had. */
  leads: Lead[];
  features: Set<number>;
  /** The error by which it was noticed. */
  error?: Pick<Finding, "rule" | "message">;
}

/** Searches mutants on one booted kernel. */
export class Hunter {
  readonly #judge: Judge;
  readonly #witnesses: Witnesses;
  readonly #grounds: Grounds;
  readonly #features = new Features();
  readonly #variations: Variations;

  constructor(judge: Judge, witnesses: Witnesses, vocabulary: Vocabulary, grounds: Grounds) {
    this.#judge = judge;
    this.#witnesses = witnesses;
    this.#grounds = grounds;
    judge.add(() => [this.#features]);
    const shortest = grounds.sightings.flatMap(({ witnesses }) => witnesses.slice(0, 1));
    const kept = [...shortest.map(({ input }) => parseWorkload(input)), ...grounds.kept];
    this.#variations = new Variations(vocabulary, kept);
  }

  /** For each use of a safeguard's lock, the runs that came to it. */
  #rivalsOf(number: number): Lead[][] {
    const { kind, subject } = safeguards[number];
    const isRival = ({ safeguard, witnesses }: Sighting): boolean =>
      witnesses.length > 0 &&
      (kind === "lock" ? safeguard.kind === kind && safeguard.subject === subject : true);
    return this.#grounds.sightings.filter(isRival).map(({ witnesses }) => witnesses);
  }

  /**
   * Goes on with a hunt up to schedule `to`, or until the mutant is noticed. With `isWhole` the same
   * schedules are run with nothing taken away.
   */
  async round(hunt: Hunt, to: number, isWhole: boolean): Promise<Hunt> {
    const { spec, sightings, faults } = this.#grounds;
    const { safeguard: { kind, file, line }, witnesses } = sightings[hunt.number];
    const seed = deriveSeed(spec.seed, hashOf(`${basename(file)} ${line}`));
    const dice = new Dice(deriveSeed(seed, -1 - hunt.schedules));
    const rivals = this.#rivalsOf(hunt.number);
    let lead!: Lead;
    const sampler = new Sampler({ ...spec, seed }, () => {
      lead = dice.of(hunt.leads.length === 0 || dice.oneIn(2) ? witnesses : hunt.leads);
      const [first, second] = [lead, dice.of(dice.of(rivals))].map(({ input }) =>
        parseWorkload(input)
      );
      return formatWorkload(this.#variations.draw(dice, { kind, lead: first, rival: second }));
    });
    const run = async (plan: Plan, isControl: boolean): Promise<Outcome> => {
      goWithout(isWhole || isControl ? undefined : hunt.number);
      const outcome = await this.#judge.run({ ...plan, stepLimit: spec.stepLimit });
      hunt.steps += outcome.steps;
      return outcome;
    };
    while (hunt.schedules < to && hunt.error === undefined) {
      const witness = witnesses.at(hunt.schedules);
      const plan: Plan = witness
        ? { ...witness, strategy: "replay" }
        : sampler.plan(hunt.schedules);
      if (!witness && lead.faults.length > 0 && !dice.oneIn(4)) {
        plan.guide = { ...plan.guide, faultSite: intern(dice.of(lead.faults)) };
      }
      const outcome = await run(plan, false);
      const { ending, findings, steps } = outcome;
      if (!witness) sampler.learn(outcome);
      hunt.schedules++;
      if (safeguardsReached()[hunt.number] === 0) continue;
      if (ending === Ending.Quiet) this.#learn(hunt, plan.input!);
      if (!hasError(findings)) continue;
      const suspicion = {
        plan: { ...plan, choices: recordedChoices() },
        findings,
        steps,
        missedAt: firstMissed(),
      };
      hunt.error = await explainedError(suspicion, faults, hunt, run);
    }
    return hunt;
  }

  /** Keeps the workload of the last run if it brought the safeguard together with some more code. */
  #learn({ features, leads }: Hunt, input: string): void {
    const { size } = features;
    // Code that only the same process has run cannot race with it.
    const isAlone = parseWorkload(input).processes.length === 1;
    for (const feature of this.#features.take()) features.add(isAlone ? ~feature : feature);
    if (features.size > size) leads.push({ input, faults: this.#witnesses.faults });
  }
}
