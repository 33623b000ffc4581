/**
 * Choosing the workloads of one block of schedules, and learning from each as it ends.
 *
 * Learning is done on scripts for one process, under the sequential schedule, where the same script
 * always reaches the same code. The other runs look for races, under schedules that a strategy draws.
 *
 * @module
 */
import type { Choice } from "../../cpu/choices.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { mapSteps, soloWorkload, stepsOf, type Workload } from "../workload/workload.ts";
import { Agenda, Urgency } from "./agenda.ts";
import { thinned, UNKNOWN_COMMAND, volumeOf } from "./bounds.ts";
import type { Visitor } from "./comparisons.ts";
import { type Candidate, type Corpus, type Fact, hashOf, idOf, SAVED } from "./corpus.ts";
import type { Dice } from "./dice.ts";
import { Encounters } from "./encounters.ts";
import { echoed, FIRST_PATH_FEATURE } from "./features.ts";
import type { Generator as WorkloadGenerator } from "./generation.ts";
import type { Evidence, Program } from "./hints.ts";
import {
  brokenSeal,
  factsOfKept,
  factsOfMending,
  factsOfNearMiss,
  type Knowledge,
  newApproaches,
} from "./keeping.ts";
import { leanerScripts } from "./minimisation.ts";
import { Mutator } from "./mutation.ts";
import { Pairer } from "./pairings.ts";
import { isThorough, provocations, provoked } from "./provocation.ts";
import { flattened, loopsBack, type Steps, withoutLoop } from "./scripts.ts";
import { opening } from "./seeds.ts";

/** What to run next: a script under the sequential schedule, or a workload under a drawn one. */
export type Trial =
  | { script: Steps; repeat?: number; fault?: number }
  | { draw(): Workload; isAimed?: boolean }
  /** A workload that follows the choices of an earlier run, as far as they apply. */
  | { retry: Workload; choices: Choice[] };

/** What a trial came to. */
export interface Result {
  /** What was run. A strategy may return to an earlier workload instead of drawing one. */
  workload: Workload;
  features: number[];
  /** How many events it logged, which is a measure of its cost. */
  events: number;
  /** The last ioctl command that the code under test accepted, or 0. */
  accepted: number;
  /** It ran to its end. */
  isWhole: boolean;
  /** The warnings of what may be held on purpose, and what some input has released. */
  doubts: Finding[];
  released: string[];
  /** These must be called before the next run. */
  choices(): Choice[];
  isFaultless(): boolean;
  evidence(): Evidence;
  forEachComparison(visit: Visitor): void;
}

/** The place of a block in its search. */
export interface Turn {
  /** How many schedules came before it, and how many it has. */
  before: number;
  runs: number;
  /** How many blocks can be running at once, and which of them this is. They share the candidates. */
  lanes: number;
  lane: number;
}

type Trials<T = void> = Generator<Trial, T, Result>;

/**
 * Most faults need little learning, so a search starts with this many workloads made from nothing. One
 * of them gives way to the first seed, which tells the rest what commands to use.
 */
const [FIRST_BLIND, FIRST_SEED] = [12, 1];
/** A run with more events than this is costly. Less data is then sent, but never less than this. */
const [COSTLY_EVENTS, LEAST_VOLUME] = [15_000, 300];
/** The most runs that are spent on making one script smaller, besides one for each step. */
const MOST_TRIMS = 12;
/** How often a script is repeated, to use up what a close keeps. It fills a table of 64 or 256. */
const [FEW_REPEATS, MANY_REPEATS] = [70, 260];
/** From this schedule on, each block starts by opening and closing one module or driver that often. */
const FIRST_REPETITION = 200;

/** By this schedule, enough has been learnt to warn of a hold that none of it ends. */
const FIRST_WARNING = 300;

/** Whether a run was made very costly by data that went round and round. */
function isStorm({ workload, events, isWhole }: Result): boolean {
  return isWhole && events > 10 * COSTLY_EVENTS && loopsBack(stepsOf(workload));
}

/** The learning of one block. */
export class Learner {
  /** What it has learnt and not yet handed over. */
  readonly facts: Fact[] = [];
  readonly #corpus: Corpus;
  readonly #generators: readonly WorkloadGenerator[];
  readonly #dice: Dice;
  readonly #mutator: Mutator;
  readonly #encounters: Encounters;
  readonly #turn: Turn;
  readonly #knowledge: Knowledge;
  readonly #agenda = new Agenda();
  /** The first run of this block to raise each doubt, and the doubts that have been tried. */
  readonly #doubts = new Map<
    string,
    { thorough: boolean; workload: Workload; choices: Choice[] }
  >();
  readonly #tried = new Set<string>();
  #ran = 0;

  constructor(
    corpus: Corpus,
    program: Program,
    generators: readonly WorkloadGenerator[],
    dice: Dice,
    turn: Turn,
  ) {
    this.#corpus = corpus;
    this.#generators = generators;
    this.#dice = dice;
    const materials = { dice, corpus, vocabulary: program.vocabulary };
    this.#mutator = new Mutator(materials, generators);
    this.#encounters = new Encounters(materials, this.#mutator);
    this.#knowledge = { program, corpus, pairer: new Pairer(materials, generators, this.#mutator) };
    this.#turn = turn;
    for (const [id, candidate] of corpus.candidates) {
      if (hashOf(id) % turn.lanes === turn.lane) this.#agenda.add(candidate);
    }
  }

  #learn(fact: Fact): void {
    this.facts.push(fact);
    this.#corpus.take(fact);
    if ("candidate" in fact) this.#agenda.add(fact.candidate);
  }

  /** Runs a trial. The result has the features that no run had reached before. */
  *#run(trial: Trial): Trials<Result & { unseen: number[] }> {
    const result = yield trial;
    this.#ran++;
    const unseen = result.features.filter((feature) => !this.#corpus.seen.has(feature));
    if (unseen.length > 0) this.#learn({ seen: unseen });
    this.#noteHolds(result, "draw" in trial || ("script" in trial && trial.repeat === undefined));
    if (isStorm(result)) this.#learn({ echoes: true });
    else if (result.events > COSTLY_EVENTS && result.isWhole && !("repeat" in trial)) {
      const volume = volumeOf(result.workload);
      const affordable = Math.max(LEAST_VOLUME, Math.floor(volume * COSTLY_EVENTS / result.events));
      if (volume > 2 * LEAST_VOLUME && affordable < this.#corpus.affordable) {
        this.#learn({ affordable });
      }
    }
    return { ...result, unseen };
  }

  #noteHolds({ doubts, released, workload, choices }: Result, mayRetry: boolean): void {
    if (released.some((each) => !this.#corpus.released.has(each))) this.#learn({ released });
    for (const doubt of mayRetry ? doubts : []) {
      const thorough = isThorough(doubt, this.#knowledge.program.code, this.#corpus);
      const name = [doubt.held!.name, doubt.particular, thorough].join();
      if (this.#tried.has(name) || this.#doubts.has(name)) continue;
      this.#doubts.set(name, { thorough, workload, choices: choices() });
    }
  }

  /** Repeats a run that left something held, and provokes the module before it lets the stream go. */
  *#tryDoubt(name: string): Trials {
    const { thorough, workload, choices } = this.#doubts.get(name)!;
    const [corpus, { program }] = [this.#corpus, this.#knowledge];
    this.#doubts.delete(name);
    this.#tried.add(name);
    const run = hashOf(name);
    const mayWarn = this.#turn.before >= FIRST_WARNING && !corpus.runs.has(run);
    if (mayWarn) this.#learn({ tried: name, run });
    const steps = thorough || mayWarn ? provocations(corpus, program.vocabulary) : [];
    yield* this.#run({ retry: provoked(workload, steps, thorough), choices });
  }

  /** A workload that costs little, though the code works on each byte. A few are left whole. */
  #affordable(workload: Workload): Workload {
    const isLeftWhole = this.#knowledge.program.vocabulary.own.onlyMine || this.#dice.oneIn(50);
    if (isLeftWhole) return workload;
    const { echoes, affordable } = this.#corpus;
    return thinned(echoes ? mapSteps(workload, withoutLoop) : workload, affordable);
  }

  #mutant(): Steps {
    return this.#affordable(soloWorkload(this.#mutator.script())).processes[0].steps;
  }

  #unowned(features: readonly number[]): number[] {
    return features.filter((feature) => !this.#corpus.owned.has(feature));
  }

  /** Takes the first candidate that is still of use. */
  #nextCandidate(urgency: Urgency): Candidate | undefined {
    for (let candidate; (candidate = this.#agenda.take(urgency));) {
      const { steps, aim, attempt, target, origin, match, fault, isJoin, givesWay } = candidate;
      const { attempts, runs } = this.#corpus;
      const wanted = origin?.features ??
        (target === undefined || (match && target < FIRST_PATH_FEATURE) ? undefined : [target]);
      const isWanted = (wanted === undefined || this.#unowned(wanted).length > 0) &&
        !(givesWay && attempts.get(aim)! > attempt + 1);
      const run = isWanted && !origin
        ? hashOf(JSON.stringify([steps, fault, match, isJoin && target]))
        : undefined;
      const isRepeat = runs.has(run!);
      this.#learn({ tried: idOf(candidate), run });
      if (isWanted && !isRepeat) return candidate;
    }
  }

  /** Drops the steps that a script does not need in order to reach some features. */
  *#trim(
    steps: Steps,
    features: number[],
    evidence: Evidence,
    changed?: number,
  ): Trials<[Steps, Evidence]> {
    const last = Math.min(this.#ran + MOST_TRIMS + steps.length, this.#turn.runs);
    const leaner = leanerScripts(steps, this.#knowledge.program.vocabulary, changed);
    for (let next = leaner.next(); !next.done && this.#ran < last;) {
      const result = yield* this.#run({ script: next.value });
      const reached = new Set(result.features);
      const isEnough = result.isWhole && features.every((feature) => reached.has(feature));
      if (isEnough) [steps, evidence] = [next.value, result.evidence()];
      next = leaner.next(isEnough);
    }
    return [steps, evidence];
  }

  /** Whether a candidate is worth keeping though its code is not new: it may differ in what it leads to. */
  #isDistinct(
    { aim, match }: Partial<Candidate>,
    { accepted, forEachComparison }: Result,
  ): boolean {
    let isMatched = false;
    if (match) {
      forEachComparison((test, left, right) =>
        isMatched ||= test === match[0] && left === match[1] && right === left
      );
    }
    if (aim === SAVED || isMatched) return true;
    return aim !== undefined && accepted !== 0 && accepted !== UNKNOWN_COMMAND &&
      !this.#corpus.ioctls.some(({ command }) => command === accepted);
  }

  /** Runs a script, and keeps it if it reaches new code. */
  *#study(candidate: Partial<Candidate> & { steps: Steps }): Trials {
    const { target, changed, isJoin, origin, fault } = candidate;
    const result = yield* this.#run({ script: candidate.steps, fault });
    if (fault !== undefined) return;
    const features = result.isWhole ? this.#unowned(result.features) : [];
    const isEcho = loopsBack(candidate.steps) && this.#unowned(features.map(echoed)).length === 0;
    const missed = this.#unowned(origin?.features ?? []).filter((each) => !features.includes(each));
    if (origin?.workload && missed.length > 0) this.#learn({ racy: origin.workload });
    if (!result.isWhole || isStorm(result)) return;
    const { steps } = result.workload.processes[0];
    const approaches = newApproaches(steps, result.forEachComparison, this.#knowledge);
    if (approaches.size > 0) this.#learn({ approaches: [...approaches.keys()] });
    const seal = brokenSeal(candidate, result.forEachComparison);
    if (seal !== undefined) {
      factsOfMending(candidate as Candidate, seal, result.evidence(), this.#knowledge)
        .forEach((fact) => this.#learn(fact));
    }
    let facts: Iterable<Fact> = [];
    if ((features.length > 0 && !isEcho) || this.#isDistinct(candidate, result)) {
      let kept: [Steps, Evidence] = [steps, result.evidence()];
      if (features.length > 0) kept = yield* this.#trim(steps, features, kept[1], changed);
      const owned = loopsBack(kept[0]) ? features.map(echoed) : [...features];
      if (candidate.match && target! >= FIRST_PATH_FEATURE) owned.push(target!);
      facts = factsOfKept(kept[0], owned, kept[1], this.#knowledge);
    } else if (isJoin || approaches.size > 0) {
      const tests = new Set(approaches.values());
      facts = factsOfNearMiss({ steps, target, isJoin }, tests, result.evidence(), this.#knowledge);
    }
    for (const fact of facts) {
      // A corpus has no script for the code behind a failed allocation.
      const isRecovery = candidate.aim === SAVED && "candidate" in fact && fact.candidate.fault;
      this.#learn(isRecovery ? { candidate: { ...fact.candidate, isRecovery: true } } : fact);
    }
  }

  /** Runs a workload under a drawn schedule. If it reaches new code, it is studied later. */
  *#sample(draw: () => Workload, isAimed?: boolean): Trials {
    const { workload, unseen: features, isWhole, isFaultless } = yield* this.#run({
      draw: () => this.#affordable(draw()),
      isAimed,
    });
    if (features.length === 0 || !isWhole) return;
    const origin = { features, workload: isFaultless() ? workload : undefined };
    this.#learn({
      candidate: { steps: flattened(workload), aim: `reach ${features[0]}`, attempt: 0, origin },
    });
  }

  readonly #fresh = (): Workload =>
    this.#dice.of(this.#generators).workload(this.#dice, this.#corpus);

  /** One trial that builds on the corpus. */
  #explore(isEarly: boolean): Trials<unknown> {
    const [dice, { entries, racy }] = [this.#dice, this.#corpus];
    const candidate = dice.oneIn(3) && this.#nextCandidate(Urgency.Waiting);
    if (candidate) return this.#study(candidate);
    return dice.weighted<() => Trials<unknown>>(
      [isEarly ? 2400 : 200, () => this.#sample(this.#fresh)],
      [350, () => this.#study({ steps: this.#mutant() })],
      [300, () => this.#sample(() => this.#encounters.race())],
      [130, () => this.#sample(() => this.#encounters.ambush(), true)],
      [
        Math.min(160, 40 * racy.length),
        () => this.#sample(() => racy[dice.high(racy.length)], !dice.oneIn(3)),
      ],
      [1, () => this.#run({ script: dice.of(entries).steps.slice(0, 4), repeat: FEW_REPEATS })],
    )();
  }

  #next(number: number): Trials<unknown> {
    const [doubt] = this.#doubts.keys();
    if (doubt !== undefined) return this.#tryDoubt(doubt);
    const saved = this.#nextCandidate(Urgency.Saved);
    if (saved) return this.#study(saved);
    const seed = number === FIRST_SEED && this.#nextCandidate(Urgency.Ordinary);
    if (seed) return this.#study(seed);
    if (number < FIRST_BLIND) return this.#sample(this.#fresh);
    const isEarly = number < this.#turn.runs;
    const [first, second] = this.#dice.oneIn(3)
      ? [Urgency.Ordinary, Urgency.Targeted]
      : [Urgency.Targeted, Urgency.Ordinary];
    // One candidate may take several runs, so blind workloads keep their early share only at these odds.
    const isDue = isEarly ? this.#dice.oneIn(3) : !this.#dice.oneIn(4);
    const candidate = isDue && (this.#nextCandidate(first) ?? this.#nextCandidate(second));
    if (candidate) return this.#study(candidate);
    return this.#corpus.entries.length === 0 ? this.#sample(this.#fresh) : this.#explore(isEarly);
  }

  /** The block's trials. Each is to be answered with its result. */
  *trials(isBlind: boolean): Trials {
    const { before, runs } = this.#turn;
    const { subject } = this.#generators[(before - FIRST_REPETITION) / runs] ?? {};
    if (subject && !isBlind) {
      yield* this.#run({ script: opening(subject), repeat: MANY_REPEATS });
    }
    while (this.#ran < runs) {
      yield* isBlind ? this.#sample(this.#fresh) : this.#next(before + this.#ran);
    }
  }
}
