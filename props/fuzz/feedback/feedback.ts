/**
 * What the engine is told of a run.
 *
 * @module
 */
import { type Choice, recordedChoices } from "../../../cpu/choices.ts";
import { eventCount } from "../../../cpu/event_log.ts";
import { hashOf, mix } from "../../../cpu/random.ts";
import { control, Ending } from "../../../cpu/state.ts";
import { chances } from "../../../cpu/strategies/fault_orders.ts";
import { hasHeld } from "../../../cpu/strategies/hold.ts";
import { setComparing } from "../../../runtime/c/wasm/probes.ts";
import type { Finding } from "../../../runtime/model/finding.ts";
import { kernel } from "../../../runtime/model/kernel_structs.ts";
import type { Outcome } from "../../judge/judge.ts";
import type { Checker } from "../../observe/checker.ts";
import type { Observers } from "../../observe/observers.ts";
import { changesNothing } from "../../rules/races/race_key.ts";
import type { GuardWatcher, Meeting } from "../../sharing/watcher.ts";
import { currentWorkload } from "../../workload/current.ts";
import type { Workload } from "../../workload/workload.ts";
import { stepWatcher, workloadState } from "../../workload/workload_state.ts";
import { leftOpen } from "../steps/scripts.ts";
import { ComparisonLog, type Observations, type Visitor } from "./comparisons.ts";
import { Features, pathFeature, takeBlocks } from "./features.ts";
import { placeFrom, type Spot, type Touch, type Window, Windows } from "./spots.ts";

/** What is watched in a run, beside its features and the rules that need no second task. */
export enum Watch {
  Features = 0,
  Comparisons = 1,
  /** Races, and the facts of the guard map. */
  Races = 2,
  /** Both, and the spots too. */
  All = 3,
}

/** What a script's run shows on study. */
export interface Evidence {
  observations: Observations;
  features: ReadonlyMap<number, number>;
  /** The serial of each step's first message. */
  serials: readonly number[];
  /** Each chance of a fault: its site, the index of its step, and its number in that, from 1. */
  chances: { site: number; step: number; nth: number }[];
  /** How many steps had begun when the test driver last made an answer. */
  answeredAfter: number;
  readsClock: boolean;
  /** The features that stand for messages or an ioctl being held, as though on purpose. */
  holds: number[];
  touches: Touch[];
  windows: Window[];
}

/** What a trial came to. */
export interface Result {
  /** What was run. A strategy may return to an earlier workload instead of the one that it was given. */
  workload: Workload;
  /** Each with the index of the step in which a script first reached it. Its exit counts as a step. */
  features: ReadonlyMap<number, number>;
  meetings: readonly Meeting[];
  /** Some race changed nothing, with the values that this run had. */
  hasIdleRace: boolean;
  /** If it was to hold a task, it did. */
  hasHeld: boolean;
  /** How many events it logged, which is a measure of its cost. */
  events: number;
  /** It ran to its end. If not, this is the index of the step that had begun last. */
  isWhole: boolean;
  lastStep: number;
  /** It was given made-up answers. */
  isMadeUp: boolean;
  /** The warnings of what may be held on purpose, and what some input has released. */
  doubts: Finding[];
  released: string[];
  /** These must be called before the next run. */
  choices(): Choice[];
  evidence(): Evidence;
  forEachComparison(visit: Visitor): void;
}

const LAST_USES = 8;

/** Follows the runs on the leader. Make it just after boot. */
export class Feedback {
  readonly #observers: Observers;
  readonly #paths = new Features();
  readonly #log = new ComparisonLog();
  readonly #windows: Windows;
  #features = new Map<number, number>();
  /** For each step of a script that has begun: the machine's step then, and the serial of its first message. */
  #starts: number[] = [];
  #serials: number[] = [];

  constructor(observers: Observers) {
    this.#observers = observers;
    this.#windows = new Windows(observers.runState);
  }

  /** The checkers that must follow every run. */
  get checkers(): Checker[] {
    return [this.#paths, this.#log, this.#windows];
  }

  #noteBlocks(): void {
    const step = Math.max(0, this.#starts.length - 1);
    for (const block of takeBlocks()) this.#features.getOrInsert(block, step);
  }

  /** Gets ready for a run. */
  begin(watch: Watch, isScript: boolean): void {
    setComparing(this.#log.isOn = (watch & Watch.Comparisons) !== 0);
    [this.#features, this.#starts, this.#serials] = [new Map(), [], []];
    if (!isScript) return;
    stepWatcher.begins = (index, serial): void => {
      this.#noteBlocks();
      [this.#starts[index], this.#serials[index]] = [control.step, serial];
    };
  }

  /** The index of the script's step that was under way at one of the machine's. */
  #stepAt(step: number): number {
    return Math.max(0, this.#starts.findLastIndex((start) => start < step));
  }

  #evidence(watcher: GuardWatcher, holds: number[]): Evidence {
    const counts: number[] = [];
    const spot = (step: number): Omit<Spot, "id"> => ({
      place: placeFrom(step),
      step: this.#stepAt(step),
    });
    const { steps } = currentWorkload().processes[0];
    const teardowns = this.#windows.returns.filter((at) =>
      this.#stepAt(at) >= leftOpen(steps).length
    )
      .map((step) => ({ feature: pathFeature(placeFrom(step + 1)), step, isDeferred: false }));
    return {
      observations: this.#log.study(),
      features: this.#features,
      serials: this.#serials,
      chances: chances().map(({ site, step: at }) => {
        const step = this.#stepAt(at);
        return { site, step, nth: counts[step] = (counts[step] ?? 0) + 1 };
      }),
      answeredAfter: workloadState.answeredAfter,
      readsClock: kernel.clockWasRead,
      holds,
      touches: watcher.touches.map(({ step, ...touch }) => ({ ...touch, ...spot(step) })),
      windows: [...this.#windows.found.values(), ...teardowns].map((
        { feature, step, isDeferred },
      ) => ({
        ...spot(step + 1),
        id: ~feature,
        isDeferred,
        after: watcher.touches.filter((each) => each.step <= step).slice(-LAST_USES),
      })),
    };
  }

  /** Takes the run that has just ended. `isNamed` tells the commands that the code knows. */
  end(
    { ending, findings, isMadeUp }: Outcome,
    watcher: GuardWatcher,
    isNamed: (command: number) => boolean,
  ): Result {
    stepWatcher.begins = undefined;
    setComparing(this.#log.isOn = false);
    this.#noteBlocks();
    const features = this.#features;
    for (const [feature, step] of this.#paths.found) features.set(feature, this.#stepAt(step));
    for (const [feature, { step }] of this.#windows.found) {
      features.set(feature, this.#stepAt(step));
    }
    // Two commands may run the same code, and yet differ in what they lead to.
    const { accepted, step: lastStep } = workloadState;
    if (accepted !== 0 && isNamed(accepted)) features.set(pathFeature(mix(accepted, 1)), lastStep);
    const doubts = findings.filter(({ held }) => held !== undefined);
    const holds = doubts.map(({ held }) => pathFeature(hashOf(held!.name)));
    for (const feature of holds) features.set(feature, lastStep);
    return {
      workload: currentWorkload(),
      features,
      meetings: watcher.meetings.splice(0),
      hasIdleRace: findings.some(changesNothing),
      hasHeld: hasHeld(),
      events: eventCount(),
      isWhole: ending === Ending.Quiet,
      lastStep,
      isMadeUp,
      doubts,
      released: [...this.#observers.released],
      choices: recordedChoices,
      evidence: () => this.#evidence(watcher, holds),
      forEachComparison: (visit) => this.#log.forEach(visit),
    };
  }
}
