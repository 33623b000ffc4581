/**
 * Planning for the strategies that sample. What is learnt lasts for one block of schedule numbers,
 * so a schedule depends on its seed and number alone, however the blocks are shared out.
 *
 * @module
 */
import { type Choice, recordedChoices } from "../../cpu/choices.ts";
import type { Plan } from "../../cpu/machine.ts";
import { deriveSeed } from "../../cpu/random.ts";
import { Ending } from "../../cpu/state.ts";
import { listedVisits, visits } from "../../cpu/strategies/visits.ts";
import type { Outcome } from "../judge/judge.ts";
import { drawFocus } from "./focus.ts";
import { Orderings } from "./orderings.ts";
import type { InputFor, Planner, SearchSpec } from "./planner.ts";

/** The schedules in a block. */
export const BLOCK = 100;

/** In place of a strategy: go on afresh from part of a run that reached a new ordering. */
const REVISIT = "revisit";
/** How `mixed` shares its budget before it has learnt anything. */
const SHARES = { herd: 4, pos: 2, surw: 2, random: 1.2, pct: 1, [REVISIT]: 1.5 };
/** Generated workloads close and pop in mid-traffic, so for them it also aims at windows. */
const GENERATED_SHARES = { ...SHARES, window: 2 };
const SEQUELS = ["herd", "pos", "random"];
const LEARNERS = ["mixed", "pct", "surw"];

/** One of the ways in which `mixed` makes a schedule, and how it has done in this block. */
interface Arm {
  readonly name: string;
  readonly share: number;
  runs: number;
  /** The runs that reached a new ordering. */
  finds: number;
}

/** A run that reached new orderings, at these steps. */
interface Find {
  readonly input: string | undefined;
  readonly choices: readonly Choice[];
  readonly steps: readonly number[];
}

/** An arm that keeps finding gets up to three times the runs of one that does not. */
function claimOf({ share, runs, finds }: Arm): number {
  return share * (0.5 + (finds + 1) / (runs + 2)) / (runs + 1);
}

/** Plans the schedules of one sampling search. */
export class Sampler implements Planner {
  readonly #spec: SearchSpec;
  readonly #inputFor?: InputFor;
  readonly #learns: boolean;
  readonly #orderings = new Orderings();
  #arms: Arm[] = [];
  #finds: Find[] = [];
  /** The contested steps of each run, and the visits of the latest. */
  #lengths: number[] = [];
  #profile: Int32Array = new Int32Array();
  #arm: Arm | undefined;
  #plan!: Plan;
  #block = -1;
  #seed = 0;
  #draws = 0;

  constructor(spec: SearchSpec, inputFor?: InputFor) {
    this.#spec = spec;
    this.#inputFor = inputFor;
    this.#learns = LEARNERS.includes(spec.strategy);
  }

  startFor(index: number): number {
    return this.#learns ? index - index % BLOCK : index;
  }

  readonly #below = (bound: number): number => deriveSeed(this.#seed, ++this.#draws) % bound;

  #anyOf<T>(items: readonly T[]): T {
    return items[this.#below(items.length)];
  }

  #forget(): void {
    this.#arms = Object.entries(this.#inputFor ? GENERATED_SHARES : SHARES).map((
      [name, share],
    ) => ({
      name,
      share,
      runs: 0,
      finds: 0,
    }));
    this.#orderings.clear();
    this.#finds = [];
    this.#lengths = [];
    this.#profile = new Int32Array();
  }

  plan(index: number): Plan {
    const { seed, strategy, stepLimit } = this.#spec;
    const block = index - index % BLOCK;
    if (this.#learns && block !== this.#block) this.#forget();
    this.#block = block;
    this.#seed = deriveSeed(seed, index);
    this.#draws = 0;
    this.#arm = strategy === "mixed" ? this.#nextArm() : undefined;
    const name = this.#arm?.name ?? strategy;
    const plan: Plan = this.#plan = { strategy: name, seed: this.#seed, stepLimit };
    if (name === REVISIT) this.#revisit(plan);
    else plan.input = this.#inputFor?.();
    if (!this.#learns) return plan;
    plan.guide = name === "surw" ? drawFocus(this.#profile, this.#below) : {};
    plan.guide.listVisits = strategy !== "pct";
    if (name === "pct" && this.#lengths.length > 0) {
      // The longest run of one scenario bounds the rest; generated workloads differ too much for that.
      plan.guide.length = this.#inputFor ? this.#anyOf(this.#lengths) : Math.max(...this.#lengths);
    }
    return plan;
  }

  #nextArm(): Arm {
    let best = this.#arms[0];
    for (const arm of this.#arms) {
      if (arm.name === REVISIT && this.#finds.length === 0) continue;
      if (claimOf(arm) > claimOf(best)) best = arm;
    }
    return best;
  }

  #revisit(plan: Plan): void {
    // An ordering that took longer to reach is rarer, so later finds are favoured.
    const count = this.#finds.length;
    const { input, choices, steps } = this.#finds[Math.max(this.#below(count), this.#below(count))];
    const until = this.#anyOf(steps) + 1;
    plan.strategy = this.#anyOf(SEQUELS);
    plan.input = input;
    plan.choices = choices.filter(([step]) => step < until);
    plan.scriptedUntil = until;
  }

  learn({ ending }: Outcome): boolean {
    if (!this.#learns) return true;
    const listed = listedVisits();
    const ranToEnd = ending === Ending.Quiet;
    if (ranToEnd && this.#plan.scriptedUntil === undefined) {
      if (visits.contested > 0) this.#lengths.push(visits.contested);
      this.#profile = listed.slice();
    }
    if (this.#arm === undefined) return true;
    const steps = this.#orderings.add(listed);
    this.#arm.runs++;
    if (steps.length > 0 && ranToEnd) {
      this.#arm.finds++;
      const choices = recordedChoices().filter(([step]) => step <= steps.at(-1)!);
      this.#finds.push({ input: this.#plan.input, choices, steps });
    }
    return true;
  }
}
