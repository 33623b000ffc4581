/**
 * Planning a search whose workloads are generated. It lives on the leader's thread, and only that
 * thread loads this file.
 *
 * @module
 */
import { ChoiceKind, recordedChoices } from "../../cpu/choices.ts";
import { eventCount } from "../../cpu/event_log.ts";
import type { Plan } from "../../cpu/machine.ts";
import { deriveSeed } from "../../cpu/random.ts";
import { Ending } from "../../cpu/state.ts";
import { faultSites } from "../../cpu/strategies/sequential.ts";
import { setComparing } from "../../runtime/c/wasm/probes.ts";
import type { Tally } from "../workload/coverage.ts";
import { currentWorkload, inputOf } from "../workload/current.ts";
import type { CheckHarness } from "../workload/harness.ts";
import {
  type IoctlStep,
  mapSteps,
  soloWorkload,
  stepsOf,
  type Workload,
  type WorkloadStep,
} from "../workload/workload.ts";
import { SERIALS_KEPT, workloadState } from "../workload/workload_state.ts";
import type { Outcome } from "../judge/judge.ts";
import type { Checker } from "../observe/checker.ts";
import type { InputFor, Planner, SearchSpec } from "../schedules/planner.ts";
import { BLOCK } from "../schedules/sampler.ts";
import { mayBeCommand, withinBounds } from "./bounds.ts";
import { ComparisonLog } from "./comparisons.ts";
import { Corpus, type Fact } from "./corpus.ts";
import { Dice } from "./dice.ts";
import { Features, FIRST_PATH_FEATURE, takeBlocks } from "./features.ts";
import { Generator as WorkloadGenerator } from "./generation.ts";
import type { Code, Program } from "./hints.ts";
import { Learner, type Result, type Trial } from "./learner.ts";
import { type Briefing, keptBy, type Progress } from "./rounds.ts";
import { seedsFor } from "./seeds.ts";

function workloadOf(trial: Trial): Workload {
  if ("retry" in trial) return trial.retry;
  return "draw" in trial ? trial.draw() : soloWorkload(trial.script, trial.repeat);
}

/** What steering keeps for as long as a machine lives. Make it just after boot. */
export class Steering {
  readonly #harness: CheckHarness;
  readonly #code: Code;
  readonly #released: ReadonlySet<string>;
  readonly #features = new Features();
  readonly #log = new ComparisonLog();
  readonly #tally: Tally;
  readonly #bootBlocks = takeBlocks();
  #generators: WorkloadGenerator[] | undefined;
  #program!: Program;
  /** The numbers that the user's code compares with, or gives as commands. */
  #named!: Set<number>;
  /** What the blocks that this machine has been told of have learnt. */
  #corpus!: Corpus;
  #briefing!: Briefing;
  #learner: Learner | undefined;
  /** The blocks that have run since progress was last taken. */
  #blocks = new Set<number>();

  constructor(
    harness: CheckHarness,
    released: ReadonlySet<string>,
    code: Code = { blocks: [], tests: [] },
  ) {
    this.#harness = harness;
    this.#released = released;
    this.#code = code;
    this.#tally = harness.tally();
  }

  /** The checkers that must follow every run. */
  get checkers(): Checker[] {
    return [this.#features, this.#log, this.#tally];
  }

  #start(constants: readonly number[]): void {
    const vocabulary = this.#harness.vocabulary();
    this.#named = new Set([
      ...constants,
      ...this.#code.tests.flatMap(({ cases, constant }) => cases ?? constant ?? []),
      ...(vocabulary.own.ioctls ?? []).map(({ command }) => command | 0),
    ]);
    if (vocabulary.own.guess === false) constants = [];
    this.#generators ??= vocabulary.subjects.map((each) => new WorkloadGenerator(each, vocabulary));
    this.#program = { vocabulary, code: this.#code, constants };
    const corpus = this.#corpus = new Corpus();
    for (const block of this.#bootBlocks) {
      [corpus.seen, corpus.owned].forEach((set) => set.add(block));
    }
    corpus.take({ values: [...constants] });
    corpus.take({ commands: constants.filter(mayBeCommand) });
    vocabulary.subjects.flatMap((subject) => seedsFor(subject, vocabulary, constants))
      .forEach((steps, attempt) =>
        corpus.take({
          candidate: {
            steps,
            aim: "seed",
            attempt,
            isJoin: true,
            changed: steps.length <= 2 ? 1 : undefined,
          },
        })
      );
  }

  /** Takes what must be known before the next schedules are planned. */
  brief(briefing: Briefing): void {
    if (briefing.constants !== undefined) this.#start(briefing.constants);
    for (const fact of briefing.facts) this.#corpus.take(fact);
    this.#briefing = briefing;
  }

  /** What has been learnt and covered since the last call. */
  takeProgress(): Progress {
    const blocks = [...this.#bootBlocks, ...this.#blocks];
    this.#blocks = new Set();
    const facts: Fact[] = this.#learner?.facts.splice(0) ?? [];
    const kept = keptBy(facts).flatMap(stepsOf).filter((step) =>
      step.do === "ioctl" && step.known
    ) as IoctlStep[];
    const ioctls = [...this.#program.vocabulary.own.ioctls ?? [], ...kept].map(({ command }) =>
      command | 0
    );
    const coverage = { ...this.#tally.take(), ioctls: [...new Set(ioctls)] };
    // A callback may be run with no frame of its own, as a constructor is, or at boot.
    const entered = new Set(blocks.map((block) => this.#code.blocks[block].function));
    for (const each of coverage.routines) each.runs ||= entered.has(each.name) ? 1 : 0;
    return { facts, blocks, coverage };
  }

  #inputOf(workload: Workload): string {
    const mark = (step: WorkloadStep): WorkloadStep =>
      step.do === "ioctl"
        ? { ...step, guessed: !this.#named.has(step.command | 0) || undefined }
        : step.do === "provoke"
        ? { ...step, steps: step.steps.map(mark) }
        : step;
    return inputOf(mapSteps(withinBounds(workload, this.#program.vocabulary), mark));
  }

  #resultOf({ ending, findings }: Outcome): Result {
    const features = this.#features.take();
    for (const feature of features) if (feature < FIRST_PATH_FEATURE) this.#blocks.add(feature);
    return {
      workload: currentWorkload(),
      features,
      accepted: workloadState.accepted,
      events: eventCount(),
      isWhole: ending === Ending.Quiet,
      doubts: findings.filter(({ held }) => held !== undefined),
      released: [...this.#released],
      choices: recordedChoices,
      isFaultless: () => !recordedChoices().some(([, kind]) => kind === ChoiceKind.Fault),
      evidence: () => ({
        observations: this.#log.study(),
        features: new Set(features),
        faultSites: faultSites(),
        answeredAfter: workloadState.answeredAfter,
        serials: Array.from({ length: SERIALS_KEPT }, (_, at) => workloadState.serials.get(at)),
      }),
      forEachComparison: (visit) => this.#log.forEach(visit),
    };
  }

  #watch(isOn: boolean, isComparing: boolean): void {
    this.#tally.isOn = isOn;
    this.#log.isOn = isComparing;
    setComparing(isComparing);
  }

  /** The planner of a search. `sampling` makes the one that draws schedules for the workloads it is given. */
  planner(spec: SearchSpec, sampling: (inputFor: InputFor) => Planner): Planner {
    let trials: Generator<Trial, void, Result>;
    let trial: Trial;
    const inner = sampling(() => this.#inputOf(workloadOf(trial)));
    return {
      startFor: (index) => Math.min(inner.startFor(index), index - index % BLOCK),
      plan: (index): Plan => {
        if (index % BLOCK === 0) {
          const dice = new Dice(
            deriveSeed(deriveSeed(spec.seed, -2 - (spec.shard?.index ?? 0)), index / BLOCK),
          );
          const turn = { ...this.#briefing.turn, runs: BLOCK };
          this.#learner = new Learner(
            this.#corpus.clone(),
            this.#program,
            this.#generators!,
            dice,
            turn,
          );
          trials = this.#learner.trials(spec.isBlind === true);
          trial = trials.next().value!;
        }
        this.#watch(true, "script" in trial && (trial.repeat ?? trial.fault) === undefined);
        if ("draw" in trial) {
          const plan = inner.plan(index);
          const mayAim = spec.strategy === "mixed" && plan.scriptedUntil === undefined;
          return trial.isAimed && mayAim ? { ...plan, strategy: "window" } : plan;
        }
        const input = this.#inputOf(workloadOf(trial));
        if ("retry" in trial) {
          const { stepLimit } = spec;
          return {
            strategy: "replay",
            seed: deriveSeed(spec.seed, index),
            stepLimit,
            choices: trial.choices,
            input,
          };
        }
        return {
          strategy: "sequential",
          seed: deriveSeed(spec.seed, index),
          stepLimit: spec.stepLimit,
          guide: { fault: trial.fault },
          input,
        };
      },
      learn: (outcome): boolean => {
        this.#watch(false, false);
        if ("draw" in trial) inner.learn(outcome);
        trial = trials.next(this.#resultOf(outcome)).value ?? trial;
        // A search tells of a hold only once a trial has tested it.
        outcome.findings = outcome.findings.filter(({ held }) => held === undefined);
        return true;
      },
      get gaveUp(): boolean {
        return "draw" in trial && inner.gaveUp === true;
      },
    };
  }
}
