/**
 * The engine on a machine: it is told what other blocks have learnt, and its requests become plans.
 * It lives on the leader's thread, and only that thread loads this file.
 *
 * @module
 */
import { deriveSeed } from "../../cpu/random.ts";
import { ANY_CPU, local } from "../../cpu/state.ts";
import type { Code } from "../coverage/flow_graph.ts";
import type { Run } from "../judge/judge.ts";
import type { Checker } from "../observe/checker.ts";
import type { Observers } from "../observe/observers.ts";
import type { InputFor, Planner, SearchSpec } from "../schedules/planner.ts";
import { BLOCK } from "../schedules/sampler.ts";
import type { GuardWatcher } from "../sharing/watcher.ts";
import type { Tally } from "../workload/coverage.ts";
import { inputOf } from "../workload/current.ts";
import type { CheckHarness } from "../workload/harness.ts";
import { mapSteps, soloWorkload, type WorkloadStep } from "../workload/workload.ts";
import { workloadState } from "../workload/workload_state.ts";
import { Corpus, type Trial } from "./corpus/corpus.ts";
import { Engine, type Request } from "./engine.ts";
import { FIRST_PATH_FEATURE, takeBlocks } from "./feedback/features.ts";
import { Feedback, type Result, Watch } from "./feedback/feedback.ts";
import { generate, sample } from "./operators/generate.ts";
import type { Program } from "./operators/operator.ts";
import { operatorsWithout } from "./operators/mod.ts";
import type { Briefing, Counters, Progress, Start } from "./rounds.ts";
import { Dice } from "./steps/dice.ts";
import { Generator as StepGenerator } from "./steps/generator.ts";
import { mayBeCommand, withinBounds } from "./steps/parts.ts";

/** What the engine keeps for as long as a machine lives. Make it just after boot. */
export class Fuzzer {
  /** What a workload publishes at the end of its setup. */
  readonly setupKey: number = workloadState.addr;
  readonly #harness: CheckHarness;
  readonly #code: Code;
  readonly #feedback: Feedback;
  readonly #tally: Tally;
  readonly #bootBlocks = takeBlocks();
  #program!: Program;
  /** The numbers that the user's code compares with, or gives as commands. */
  #named!: Set<number>;
  /** What the blocks that this machine has been told of have learnt, and how many entries came before them. */
  #corpus!: Corpus;
  #firstEntry = 0;
  #turn!: Briefing["turn"];
  #engine: Engine | undefined;
  /** Since progress was last taken. */
  #blocks = new Set<number>();
  #counters: Counters = {};
  /** What the last run counts under. */
  origin: string = "";

  constructor(harness: CheckHarness, observers: Observers, code: Code = { blocks: [], tests: [] }) {
    [this.#harness, this.#code] = [harness, code];
    this.#feedback = new Feedback(observers);
    this.#tally = harness.tally();
  }

  /** The checkers that must follow every run. */
  get checkers(): Checker[] {
    return [...this.#feedback.checkers, this.#tally];
  }

  /** Whether the last run was built on an earlier one, which is kept only if it did not fail. */
  get isSteered(): boolean {
    return this.origin !== generate.name && this.origin !== sample.name;
  }

  /** Begins a search. The entries of a `corpus` only lend their steps to it. */
  start({ constants, saved }: Start, corpus: Corpus = new Corpus()): void {
    const vocabulary = this.#harness.vocabulary();
    this.#named = new Set([
      ...constants,
      ...this.#code.tests.flatMap(({ cases, constant }) => cases ?? constant ?? []),
      ...(vocabulary.own.ioctls ?? []).map(({ command }) => command | 0),
    ]);
    if (vocabulary.own.guess === false) constants = [];
    const generators = this.#program?.generators ??
      vocabulary.subjects.map((each) => new StepGenerator(each, vocabulary));
    this.#program = { vocabulary, code: this.#code, generators, constants, saved };
    [this.#corpus, this.#firstEntry] = [corpus, corpus.entries.length];
    for (const block of this.#bootBlocks) {
      [corpus.seen, corpus.owned].forEach((set) => set.add(block));
    }
    corpus.take({ values: [...constants], commands: constants.filter(mayBeCommand) });
  }

  /** Takes what must be known before the next schedules are planned. */
  brief({ start, facts, turn }: Briefing): void {
    if (start) this.start(start);
    for (const fact of facts) this.#corpus.take(fact);
    this.#turn = turn;
  }

  /** What has been learnt and covered since the last call. */
  takeProgress(): Progress {
    const [blocks, counters] = [[...this.#bootBlocks, ...this.#blocks], this.#counters];
    [this.#blocks, this.#counters] = [new Set(), {}];
    const facts = this.#engine?.facts.splice(0) ?? [];
    const commands = facts.flatMap((fact) => "entry" in fact ? fact.entry.steps : [])
      .flatMap((step) => step.do === "ioctl" && step.known ? [step] : []);
    const ioctls = [...this.#program.vocabulary.own.ioctls ?? [], ...commands]
      .map(({ command }) => command | 0);
    const coverage = { ...this.#tally.take(), ioctls: [...new Set(ioctls)] };
    // A callback may be run with no frame of its own, as a constructor is, or at boot.
    const entered = new Set(blocks.map((block) => this.#code.blocks[block].function));
    for (const each of coverage.routines) each.runs ||= entered.has(each.name) ? 1 : 0;
    return { facts, blocks, coverage, counters };
  }

  #inputOf(trial: Trial): string {
    const mark = (step: WorkloadStep): WorkloadStep =>
      step.do === "ioctl"
        ? { ...step, guessed: !this.#named.has(step.command | 0) || undefined }
        : step.do === "provoke"
        ? { ...step, steps: step.steps.map(mark) }
        : step;
    const workload = "workload" in trial ? trial.workload : soloWorkload(trial);
    return inputOf(mapSteps(withinBounds(workload, this.#program.vocabulary), mark));
  }

  #engineFor({ seed, shard, without = [] }: SearchSpec, block: number): Engine {
    const dice = new Dice(deriveSeed(deriveSeed(seed, -2 - (shard?.index ?? 0)), block));
    const { before, ...turn } = this.#turn;
    const corpus = this.#corpus.clone();
    const context = { ...this.#program, corpus, dice, before, firstEntry: this.#firstEntry };
    return new Engine(context, operatorsWithout(without), BLOCK, turn);
  }

  /** The plan of a request, unless a strategy is to draw it. Only `mixed` lets a task be held. */
  #planOf({ trial, watch }: Request, spec: SearchSpec, index: number): Run | undefined {
    const schedule = "schedule" in trial ? trial.schedule : "sequential";
    // The rival of a lone process is whatever work it has deferred.
    const rivalCpu = "workload" in trial && trial.workload.processes.length > 1 ? 1 : ANY_CPU;
    const how: Pick<Run, "strategy" | "choices" | "guide"> | false = schedule === "sequential"
      ? { strategy: schedule, guide: { listVisits: watch === Watch.All } }
      : typeof schedule === "object" && "choices" in schedule
      ? { strategy: "replay", choices: schedule.choices }
      : schedule !== "drawn" && spec.strategy === "mixed" &&
        (schedule === "window" || local.cpuCount === 1
          ? { strategy: "window" }
          : { strategy: "hold", guide: { hold: { place: schedule.hold, rivalCpu } } });
    if (!how) return undefined;
    const [seed, input] = [deriveSeed(spec.seed, index), this.#inputOf(trial)];
    return { ...how, seed, input, stepLimit: spec.stepLimit, ignoresRaces: !(watch & Watch.Races) };
  }

  #count(origin: string, ms: number, learnt: Progress["facts"]): void {
    const counter = this.#counters[this.origin = origin] ??= { runs: 0, seconds: 0, features: 0 };
    counter.runs++;
    counter.seconds += ms / 1000;
    for (const fact of learnt) if ("seen" in fact) counter.features += fact.seen.length;
  }

  /** The planner of a search. `sampling` makes the one that draws schedules for the workloads it is given. */
  planner(spec: SearchSpec, watcher: GuardWatcher, sampling: (of: InputFor) => Planner): Planner {
    let requests: Generator<Request, void, Result>;
    let request: Request;
    let [isDrawn, started] = [false, 0];
    const inner = sampling(() => this.#inputOf(request.trial));
    return {
      startFor: (index) => Math.min(inner.startFor(index), index - index % BLOCK),
      plan: (index): Run => {
        started = performance.now();
        if (index % BLOCK === 0) {
          requests = (this.#engine = this.#engineFor(spec, index / BLOCK)).requests();
          request = requests.next().value!;
        }
        this.#tally.isOn = true;
        this.#feedback.begin(request.watch, !("workload" in request.trial));
        const plan = this.#planOf(request, spec, index);
        isDrawn = plan === undefined;
        return plan ?? inner.plan(index);
      },
      learn: (outcome): boolean => {
        this.#tally.isOn = false;
        if (isDrawn) inner.learn(outcome);
        const result = this.#feedback.end(outcome, watcher, (each) => this.#named.has(each));
        for (const each of result.features.keys()) {
          if (each < FIRST_PATH_FEATURE) this.#blocks.add(each);
        }
        const [{ origin }, { facts }] = [request, this.#engine!];
        const known = facts.length;
        request = requests.next(result).value ?? request;
        this.#count(origin, performance.now() - started, facts.slice(known));
        // A search tells of a hold only once a trial has tested it.
        outcome.findings = outcome.findings.filter(({ held }) => held === undefined);
        return true;
      },
      get gaveUp(): boolean {
        return isDrawn && inner.gaveUp === true;
      },
    };
  }
}
