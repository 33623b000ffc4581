/**
 * What a search has learnt. It changes only by taking facts, which are plain data, so every machine
 * that takes the same facts in the same order has the same corpus.
 *
 * @module
 */
import type { Choice } from "../../../cpu/choices.ts";
import { MEETINGS_TO_SETTLE, needsMeeting, pairId } from "../../sharing/guard_map.ts";
import { isTraffic } from "../../workload/messages.ts";
import type { IoctlStep, MessageStep, Provider, Workload } from "../../workload/workload.ts";
import type { Spot, Touch, Window } from "../feedback/spots.ts";
import { hasIndication, type Steps } from "../steps/scripts.ts";

/** A test that stood in a script's way, and that depends on a field of the module's state. */
export interface Need {
  /** The block that was not reached, and about how many lie behind it. */
  target: number;
  size: number;
  field: string;
  /** The index of the step that made the test. */
  step: number;
}

/** A line at which a script writes a field of the module's state. */
export interface Write {
  field: string;
  line: number;
  /** The index of the last step to do so. Those after it may undo the write. */
  step: number;
  /** No earlier entry writes the field at this line, or the line is of TypeScript and not known. */
  isFirst: boolean;
}

/** A script that is kept, because it was the first to reach some code under the sequential schedule. */
export interface Entry {
  steps: Steps;
  /** The features, uses of variables and windows that it was the first to reach. */
  features: number[];
  touches: Touch[];
  windows: Window[];
  needs: Need[];
  writes: Write[];
  /** It writes some field outside open and close. */
  changesState: boolean;
  /** It is the first to leave some queue's messages, or an ioctl, held. */
  isHolding: boolean;
}

/** How a workload is scheduled: as a strategy draws, with a task held at a place, or as an earlier run was. */
export type Schedule = "drawn" | "window" | "sequential" | { hold: number } | { choices: Choice[] };

/** What to run: a script to learn from, or a workload that looks for faults alone. */
export type Trial = Steps | { workload: Workload; schedule: Schedule };

/** What is known of a trial before it is run. */
export interface Purpose {
  /** It is needless once this feature belongs to an entry. */
  target?: number;
  /** So many of its first steps are a script that needs no trimming. */
  lean?: number;
  /** It is one of very many, which give way to those that are not. */
  canWait?: boolean;
  /** It is kept, though it reach nothing new: always, or if this test finds this value on both sides. */
  keep?: true | [test: number, value: number];
  /** It may be only a value or two short of new code, so its comparisons are worth a look in any case. */
  isNear?: boolean;
  /** Tests, as of a checksum, that found both sides equal in the script that it was made from. */
  seals?: number[];
}

/** A trial that waits, as one try at an aim. */
export interface Candidate extends Purpose {
  operator: string;
  aim: string;
  attempt: number;
  trial: Trial;
}

/** What some runs have cost, and how many of them found something new. */
export interface Yield {
  runs: number;
  cost: number;
  finds: number;
}

/** One thing learnt. */
export type Fact =
  | { seen: number[] }
  | { entry: Entry }
  | { candidate: Candidate }
  /** A candidate, by its id, has been taken. */
  | { taken: string }
  /** Each of these aims has had one more try. */
  | { tried: (string | number)[] }
  /** The uses of each of these pairs have met once more. */
  | { met: number[] }
  /** A workload that reaches some code only under a particular schedule. */
  | { racy: Workload }
  /** Numbers that the code compares its input with, and ioctl commands that it has tests for. */
  | { values: number[]; commands: number[] }
  /** The code does so much for each byte that a workload should send no more than this many. */
  | { affordable: number }
  /** Some input has been seen to release what has these names as a `Held`. */
  | { released: string[] }
  /** How the runs of one block did. */
  | { yields: [string, Yield][] };

/** A spot in a kept script. */
export type Placed<T extends Spot = Spot> = T & { steps: Steps };

/** What a yield counts for, each time that a later block adds to it. */
const DECAY = 0.8;

/** The name of a candidate. */
export function idOf({ aim, attempt }: Candidate): string {
  return `${aim}#${attempt}`;
}

/** The scripts that are kept, those that wait, and what has been reached. */
export class Corpus {
  /** The features that any run has reached; and those, with the uses and windows, that an entry does. */
  seen: Set<number> = new Set();
  owned: Set<number> = new Set();
  released: Set<string> = new Set();
  entries: Entry[] = [];
  racy: Workload[] = [];
  /** By id, oldest first. */
  candidates: Map<string, Candidate> = new Map();
  /** How many tries each aim has been given. */
  attempts: Map<string | number, number> = new Map();
  yields: Map<string, Yield> = new Map();
  touches: Placed<Touch>[] = [];
  windows: Map<number, Placed<Window>> = new Map();
  /** By id: the pairs of uses that have no guard in common and have yet to be settled, and how often any has met. */
  unsettled: Map<number, [Placed<Touch>, Placed<Touch>]> = new Map();
  meetings: Map<number, number> = new Map();
  values: number[] = [];
  commands: number[] = [];
  affordable: number = Infinity;
  /** The distinct requests and messages in the entries, each as a step on stream 0. */
  ioctls: IoctlStep[] = [];
  messages: MessageStep[] = [];
  /** The providers, bound from the start, that entries have had indications from. */
  providers: Provider[] = [];
  /** The text of each of those steps, and of each entry. */
  texts: Set<string> = new Set();

  /** A copy that can go its own way. */
  clone(): Corpus {
    const copied = Object.entries(this).map(([name, value]) => [
      name,
      value instanceof Map
        ? new Map(value)
        : value instanceof Set
        ? new Set(value)
        : value.slice?.(),
    ]);
    return Object.assign(new Corpus(), Object.fromEntries(copied), { affordable: this.affordable });
  }

  /** How many tries an aim has been given. */
  tries(aim: string | number): number {
    return this.attempts.get(aim) ?? 0;
  }

  /** Takes a fact. An entry or candidate that another machine has found too counts once. */
  take(fact: Fact): void {
    if ("seen" in fact) fact.seen.forEach((feature) => this.seen.add(feature));
    else if ("released" in fact) fact.released.forEach((each) => this.released.add(each));
    else if ("entry" in fact) this.#keep(fact.entry);
    else if ("taken" in fact) this.candidates.delete(fact.taken);
    else if ("tried" in fact) {
      fact.tried.forEach((aim) => this.attempts.set(aim, this.tries(aim) + 1));
    } else if ("met" in fact) fact.met.forEach((pair) => this.#meet(pair));
    else if ("affordable" in fact) this.affordable = Math.min(this.affordable, fact.affordable);
    else if ("racy" in fact) this.racy.push(fact.racy);
    else if ("yields" in fact) fact.yields.forEach(([name, latest]) => this.#count(name, latest));
    else if ("values" in fact) {
      this.values = [...new Set([...this.values, ...fact.values])];
      this.commands = [...new Set([...this.commands, ...fact.commands])];
    } else if (fact.candidate.attempt >= this.tries(fact.candidate.aim)) {
      this.attempts.set(fact.candidate.aim, fact.candidate.attempt + 1);
      this.candidates.set(idOf(fact.candidate), fact.candidate);
    }
  }

  #count(name: string, latest: Yield): void {
    const sum = (of: keyof Yield): number =>
      latest[of] + DECAY * (this.yields.get(name)?.[of] ?? 0);
    this.yields.set(name, { runs: sum("runs"), cost: sum("cost"), finds: sum("finds") });
  }

  #meet(pair: number): void {
    this.meetings.set(pair, (this.meetings.get(pair) ?? 0) + 1);
    if (this.isSettled(pair)) this.unsettled.delete(pair);
  }

  /** Whether the uses of a pair have met often enough. */
  isSettled(pair: number): boolean {
    return this.meetings.get(pair)! >= MEETINGS_TO_SETTLE;
  }

  #isNew(value: unknown): boolean {
    return this.texts.size < this.texts.add(JSON.stringify(value)).size;
  }

  #claim({ id }: Spot): boolean {
    return this.owned.size < this.owned.add(id).size;
  }

  #addTouch(touch: Placed<Touch>): void {
    this.touches.push(touch);
    for (const other of this.touches) {
      if (other.variable !== touch.variable || !needsMeeting(other.use, touch.use)) continue;
      const pair = pairId(other.id, touch.id);
      if (!this.isSettled(pair)) this.unsettled.set(pair, [other, touch]);
    }
  }

  #keep(entry: Entry): void {
    const { steps, features, touches, windows } = entry;
    for (const each of touches) if (this.#claim(each)) this.#addTouch({ ...each, steps });
    for (const each of windows) {
      if (this.#claim(each)) this.windows.set(each.id, { ...each, steps });
    }
    if (features.length > 0 && features.every((feature) => this.owned.has(feature))) return;
    for (const feature of features) this.owned.add(feature);
    if (!this.#isNew(steps)) return;
    this.entries.push(entry);
    for (const { stream: _, ...step } of steps) {
      if ("ready" in step && step.ready && step.provider && hasIndication(steps)) {
        this.providers.push(step.provider);
      }
      if (step.do === "ioctl" && step.known && this.#isNew(step)) this.ioctls.push(step);
      if (!("message" in step) || !isTraffic(step.message.type)) continue;
      // Made-up text can be had from the generator.
      const isSpecial = step.message.control ?? step.indication ?? Array.isArray(step.message.data);
      const single = { ...step, count: 1, batched: undefined };
      if (isSpecial && this.#isNew(single)) this.messages.push(single);
    }
  }
}
