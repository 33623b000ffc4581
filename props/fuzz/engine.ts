/**
 * The engine of one block of schedules. It runs what the operators make. A script that reaches new
 * code is trimmed, studied and kept, and the operators are then asked what follows from it.
 *
 * Scripts are for one process, under the sequential schedule, where the same script always reaches
 * the same code.
 *
 * @module
 */
import { hashOf } from "../../cpu/random.ts";
import { MEETINGS_TO_SETTLE } from "../sharing/guard_map.ts";
import { soloWorkload } from "../workload/workload.ts";
import { type Arm, Budget } from "./budget.ts";
import { type Fact, idOf, type Purpose, type Trial } from "./corpus/corpus.ts";
import { entryOf } from "./corpus/entry.ts";
import { type Result, Watch } from "./feedback/feedback.ts";
import { leanerScripts } from "./minimise.ts";
import {
  type Context,
  type Drawn,
  FIRST,
  type Ideas,
  type Operator,
  triage,
} from "./operators/operator.ts";
import { thinned, volumeOf } from "./steps/parts.ts";
import { flattened, loopsBack, sideBySide, type Steps, withoutLoop } from "./steps/scripts.ts";

/** A run that the engine asks for. `origin` is the operator or the stage that it counts under. */
export interface Request {
  trial: Trial;
  watch: Watch;
  origin: string;
}

/** How many blocks can be running at once, and which of them this is. They share the candidates. */
export interface Turn {
  lanes: number;
  lane: number;
}

type Requests<T = void> = Generator<Request, T, Result>;

/** A run with more events than this is costly. Less data is then sent, but never less than this. */
const [COSTLY_EVENTS, LEAST_VOLUME] = [15_000, 300];
/** The most runs that are spent on trimming one script, besides one for each step. */
const MOST_TRIMS = 8;

/** One block's search. */
export class Engine {
  /** What it has learnt and not yet handed over. */
  readonly facts: Fact[] = [];
  readonly #context: Context;
  readonly #operators: readonly Operator[];
  readonly #budget: Budget;
  #left: number;

  /** It changes the context's corpus as it goes. */
  constructor(context: Context, operators: readonly Operator[], runs: number, turn: Turn) {
    [this.#context, this.#operators, this.#left] = [context, operators, runs];
    this.#budget = new Budget(operators, context.corpus);
    for (const [id, candidate] of context.corpus.candidates) {
      if ((hashOf(id) >>> 0) % turn.lanes === turn.lane) this.#budget.add(candidate);
    }
  }

  #learn(fact: Fact): void {
    this.facts.push(fact);
    this.#context.corpus.take(fact);
    if ("candidate" in fact) this.#budget.add(fact.candidate);
  }

  #adopt({ name: operator }: Operator, ideas: Ideas = []): void {
    for (const idea of ideas) {
      if (!("trials" in idea)) {
        this.#learn(idea);
        continue;
      }
      const { trials, aim = String(hashOf(JSON.stringify(trials))), most, ...rest } = idea;
      const earlier = this.#context.corpus.tries(aim);
      const room = most === undefined ? earlier > 0 ? 0 : Infinity : Math.max(0, most - earlier);
      trials.slice(0, room).forEach((trial, at) =>
        this.#learn({ candidate: { ...rest, operator, aim, attempt: earlier + at, trial } })
      );
    }
  }

  /** The next trial of an arm that is still of use. */
  #take({ operator, queue }: Arm): Drawn | undefined {
    const { corpus, dice, vocabulary } = this.#context;
    if (queue === undefined) {
      const drawn = operator.draw!(this.#context);
      if (drawn?.aim !== undefined) this.#learn({ tried: [drawn.aim] });
      // The code may work on each byte, so few workloads are left at their full size.
      if (drawn === undefined || drawn.keep || vocabulary.own.onlyMine || dice.oneIn(50)) {
        return drawn;
      }
      const { trial } = drawn;
      return {
        ...drawn,
        trial: "workload" in trial
          ? { ...trial, workload: thinned(trial.workload, corpus.affordable) }
          : flattened(thinned(soloWorkload(trial), corpus.affordable)),
      };
    }
    for (let candidate; (candidate = queue.pop());) {
      const { trial, target, keep, isNear } = candidate;
      this.#learn({ taken: idOf(candidate) });
      if ("schedule" in trial && trial.schedule === "drawn") return candidate;
      // Many aims suggest the same script.
      const run = hashOf(JSON.stringify([trial, keep, isNear && target, operator === triage]));
      if (corpus.tries(run) > 0 || (corpus.owned.has(target!) && !keep)) continue;
      this.#learn({ tried: [run] });
      return candidate;
    }
  }

  /** Runs a trial. The result has the features that no run had reached before. */
  *#run(request: Request): Requests<Result & { unseen: number[] }> {
    const { corpus } = this.#context;
    const result = yield request;
    this.#left--;
    const { features, workload, events, meetings, released } = result;
    const unseen = [...features.keys().filter((feature) => !corpus.seen.has(feature))];
    if (unseen.length > 0) this.#learn({ seen: unseen });
    const bound = meetings.filter(({ pair, isBound }) => isBound && !corpus.isSettled(pair));
    if (bound.length > 0) {
      this.#learn({ met: bound.flatMap(({ pair }) => Array(MEETINGS_TO_SETTLE).fill(pair)) });
    }
    if (released.some((each) => !corpus.released.has(each))) this.#learn({ released });
    if (events > COSTLY_EVENTS && result.isWhole && !workload.processes[0].repeat) {
      const volume = volumeOf(workload);
      const affordable = Math.max(LEAST_VOLUME, Math.floor(volume * COSTLY_EVENTS / events));
      if (volume > 2 * LEAST_VOLUME && affordable < corpus.affordable) this.#learn({ affordable });
    }
    return { ...result, unseen };
  }

  /** Drops the steps that a script does not need in order to reach some features. One run is left over. */
  *#trim(steps: Steps, features: readonly number[], lean: number): Requests<Steps> {
    const last = Math.max(1, this.#left - MOST_TRIMS - steps.length);
    const leaner = leanerScripts(steps, this.#context.vocabulary, lean);
    for (let next = leaner.next(); !next.done && this.#left > last;) {
      const result = yield* this.#run({ trial: next.value, watch: Watch.Features, origin: "trim" });
      const isEnough = result.isWhole && features.every((each) => result.features.has(each));
      if (isEnough) steps = next.value;
      next = leaner.next(isEnough);
    }
    return steps;
  }

  /** Keeps a script that reaches some features, unless it turns out not to. Tells whether it did. */
  *#keep(steps: Steps, wanted: readonly number[]): Requests<boolean> {
    const result = yield* this.#run({ trial: steps, watch: Watch.All, origin: "study" });
    if (!result.isWhole || !wanted.every((each) => result.features.has(each))) return false;
    const [evidence, { code, corpus }] = [result.evidence(), this.#context];
    const entry = entryOf(flattened(result.workload), evidence, code, corpus);
    this.#learn({ entry });
    for (const operator of this.#operators) {
      this.#adopt(operator, operator.propose?.(entry, evidence, this.#context));
    }
    return true;
  }

  #defer(steps: Steps, target: number, purpose: Purpose = {}): void {
    this.#adopt(triage, [{ ...purpose, aim: `reach ${target}`, trials: [steps], target, most: 3 }]);
  }

  /** Keeps a script as far as each step that reaches new code. Tells whether there was one. */
  *#triage({ workload, features, isWhole }: Result, lean: number = 0): Requests<boolean> {
    const [steps, { owned }] = [flattened(workload), this.#context.corpus];
    const byStep = Map.groupBy(
      features.keys().filter((each) => isWhole && !owned.has(each)),
      (each) => features.get(each)!,
    );
    for (const [at, found] of [...byStep].sort(([a], [b]) => a - b)) {
      const wanted = found.filter((each) => !owned.has(each));
      if (wanted.length === 0) continue;
      if (this.#left < 2) {
        this.#defer(steps, wanted[0], { lean });
        break;
      }
      const isKept = yield* this.#keep(
        yield* this.#trim(steps.slice(0, at + 1), wanted, lean),
        wanted,
      );
      // What one step has set going may need those after it.
      if (!isKept && at + 1 < steps.length && this.#left > 0) yield* this.#keep(steps, wanted);
    }
    return byStep.size > 0;
  }

  *#try(arm: Arm, drawn: Drawn): Requests {
    const { trial, keep, lean } = drawn;
    const [origin, { corpus }] = [arm.operator.name, this.#context];
    if (keep === true) {
      this.#budget.charge(arm, 0, yield* this.#keep(trial as Steps, []));
      return;
    }
    // Code that only reads back what it has made itself gives no hints.
    const learns = !("workload" in trial) && !loopsBack(trial);
    const result = yield* this.#run({
      trial,
      watch: learns ? Watch.Comparisons : Watch.Races,
      origin,
    });
    const met = corpus.meetings.size;
    let isMatched = false;
    if (keep) {
      result.forEachComparison((test, left, right) =>
        isMatched ||= test === keep[0] && left === keep[1] && right === left
      );
    }
    for (const operator of this.#operators) {
      this.#adopt(operator, operator.review?.(result, drawn, this.#context));
    }
    let isFind = result.unseen.length > 0 || corpus.meetings.size > met;
    if (learns && (yield* this.#triage(result, lean))) isFind = true;
    else if (isMatched && result.isWhole && this.#left > 0) yield* this.#keep(trial as Steps, []);
    else if (!learns && result.isWhole && result.unseen.length > 0 && arm.operator.share < FIRST) {
      this.#defer(flattened(result.workload).map(withoutLoop), result.unseen[0]);
      this.#learn({ racy: result.workload });
    }
    if (learns && !result.isWhole && result.lastStep < trial.length) {
      const { lastStep: at, unseen } = result;
      // A fault has hidden what the rest of a barrage would have done.
      if (at >= lean! && at + 1 < trial.length) {
        this.#adopt(arm.operator, [{ trials: [trial.toSpliced(at, 1)], lean }]);
      }
      // The script cannot be kept, but its new code may go another way beside a second process.
      const racy = sideBySide(trial.slice(0, at), [[trial[at]], [trial[at]]]);
      if (unseen.length > 0) this.#learn({ racy });
    }
    this.#budget.charge(arm, result.events, isFind);
  }

  /** The block's runs. Each is to be answered with its result. */
  *requests(): Requests {
    while (this.#left > 0) {
      for (const arm of this.#budget.lots(this.#context.dice)) {
        const drawn = this.#take(arm);
        if (drawn === undefined) continue;
        yield* this.#try(arm, drawn);
        break;
      }
    }
    this.#learn({ yields: this.#budget.yields() });
  }
}
