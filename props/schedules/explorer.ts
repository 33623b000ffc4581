/**
 * Planning an exhaustive search, and keeping track of anything that stops it from being complete.
 *
 * @module
 */
import { FAIR_AFTER_STEPS } from "../../cpu/decide.ts";
import type { Plan } from "../../cpu/machine.ts";
import { control } from "../../cpu/state.ts";
import { readTrail, trail } from "../../cpu/strategies/trail.ts";
import type { Outcome } from "../judge/judge.ts";
import { type InputFor, isCutOff, type Planner, type SearchSpec } from "./planner.ts";
import { Tree } from "./tree.ts";

/** Generated workloads never run out, so each gets no more than this many schedules. */
const SCHEDULES_PER_WORKLOAD = 100;

const GAPS = {
  long: "some schedules were too long to follow to their end",
  turns: `tasks took turns after ${FAIR_AFTER_STEPS} steps in which no system call finished`,
  strayed: "the code did not do the same twice under the same choices",
  bound: (most: number): string =>
    `schedules with more than ${most} preemption${most === 1 ? "" : "s"} were left out`,
};

/** Plans the schedules of one exhaustive search. */
export class Explorer implements Planner {
  readonly #spec: SearchSpec;
  readonly #inputFor?: InputFor;
  readonly #gaps = new Set<string>();
  #tree: Tree;
  #input: string | undefined;
  #runsOfWorkload = 0;
  gaps: readonly string[] | undefined;
  gaveUp: boolean = false;

  constructor(spec: SearchSpec, inputFor?: InputFor) {
    this.#spec = spec;
    this.#inputFor = inputFor;
    this.#tree = this.#newTree();
  }

  /** Shards each have their own workloads if there are many, and otherwise divide the one tree. */
  #newTree(): Tree {
    const { preemptions, shard } = this.#spec;
    return new Tree({ preemptions, shard: this.#inputFor ? undefined : shard });
  }

  startFor(): number {
    return 0;
  }

  plan(): Plan {
    const { seed, stepLimit } = this.#spec;
    const input = this.#input ??= this.#inputFor?.();
    return { strategy: "exhaustive", seed, input, stepLimit, guide: { branch: this.#tree.branch } };
  }

  learn({ ending }: Outcome): boolean {
    const tree = this.#tree;
    this.gaveUp = trail.redundant;
    if (trail.overflowed || (isCutOff(ending) && !this.gaveUp)) this.#gaps.add(GAPS.long);
    if (control.contestedTurns > 0) this.#gaps.add(GAPS.turns);
    const isOwn = tree.add(readTrail());
    if (this.#inputFor === undefined) {
      if (tree.hasStrayed) this.#gaps.add(GAPS.strayed);
      if (tree.isCut) this.#gaps.add(GAPS.bound(this.#spec.preemptions!));
      if (tree.isDone) this.gaps = [...this.#gaps];
    } else if (tree.isDone || ++this.#runsOfWorkload === SCHEDULES_PER_WORKLOAD) {
      this.#input = undefined;
      this.#runsOfWorkload = 0;
      this.#tree = this.#newTree();
    }
    return isOwn;
  }
}
