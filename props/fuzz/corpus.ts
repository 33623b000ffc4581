/**
 * What a search has learnt. It changes only by taking facts, which are plain data, so every machine
 * that takes the same facts in the same order has the same corpus.
 *
 * @module
 */
import { mix } from "../../cpu/random.ts";
import { isTraffic } from "../workload/messages.ts";
import type { IoctlStep, MessageStep, Provider, Workload } from "../workload/workload.ts";
import { hasIndication, type Steps } from "./scripts.ts";

/** A test that stood in a script's way, and that depends on a field of the module's state. */
export interface Need {
  /** The block that was not reached. */
  target: number;
  /** About how many blocks lie behind it. */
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
  /** No earlier entry writes the field at this line. */
  isFirst: boolean;
}

/** A script that is kept, because it was the first to reach some code under the sequential schedule. */
export interface Entry {
  steps: Steps;
  /** The features that it was the first to reach. */
  features: number[];
  needs: Need[];
  writes: Write[];
  /** It writes some field outside open and close. */
  changesState: boolean;
  /** It drops a lock and takes it again, which leaves a window. */
  retakesLock?: boolean;
  /** The steps in which it frees memory, outside open and close. */
  removals?: Steps;
}

/** A script that waits to be tried. */
export interface Candidate {
  steps: Steps;
  /** What it is for. Each aim is given only a few tries. */
  aim: string;
  /** Which try it is. */
  attempt: number;
  /** It is needless once this block has been reached. */
  target?: number;
  /** It aims at no code in particular, so it gives way to those that do. */
  canWait?: boolean;
  /** It only wins back what an earlier search had reached, so it goes first. */
  isRecovery?: boolean;
  /** It is needless once its aim has been given a later try. */
  givesWay?: boolean;
  /** It is a kept script with this step changed, so only the steps after that may be needless. */
  changed?: number;
  /** More values may have to be learnt before it reaches new code, as when it joins two scripts. */
  isJoin?: boolean;
  /** It is kept, though it reach no new code, if this test finds this value on both its sides. */
  match?: [test: number, value: number];
  /** Tests, as of a checksum, that found both sides equal in the script that it was made from. */
  seals?: number[];
  /** This chance of a fault is taken, counting from 1. Such a run is not one to build on. */
  fault?: number;
  /** It is all the steps of this workload, which reached these features under some other schedule. */
  origin?: { workload?: Workload; features: number[] };
}

/** The aim of a script that an earlier search kept. */
export const SAVED = "saved";

/** One thing learnt. */
export type Fact =
  | { seen: number[] }
  /** Ways in which scripts have come to tests. */
  | { approaches: number[] }
  | { entry: Entry }
  | { candidate: Candidate }
  /** A candidate has been taken. `run` stands for its run, if that was made. */
  | { tried: string; run?: number }
  /** A workload that reaches some code only under a particular schedule, or defers work that its close may meet. */
  | { racy: Workload }
  /** Numbers that the code compares with. */
  | { values: number[] }
  /** Ioctl commands that it has tests for, which need not have been tried yet. */
  | { commands: number[] }
  /** The code does so much for each byte that a workload should send no more than this many. */
  | { affordable: number }
  /** Some input has been seen to release what has these names as a `Held`. */
  | { released: string[] }
  /** The code answers what comes up, so that looping data back costs far more than it can show. */
  | { echoes: true };

/** A number for some text. */
export function hashOf(text: string): number {
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = mix(hash, text.charCodeAt(at));
  return hash >>> 0;
}

/** The name of a candidate. */
export function idOf({ aim, attempt }: Candidate): string {
  return `${aim}#${attempt}`;
}

/** The scripts that are kept, those that wait, and what has been reached. */
export class Corpus {
  /** The features that any run has reached, and those that an entry does. */
  seen: Set<number> = new Set();
  owned: Set<number> = new Set();
  approaches: Set<number> = new Set();
  released: Set<string> = new Set();
  entries: Entry[] = [];
  racy: Workload[] = [];
  /** By id, oldest first. */
  candidates: Map<string, Candidate> = new Map();
  /** How many tries each aim has been given. */
  attempts: Map<string, number> = new Map();
  /** Stands for each run that a candidate has had, since many aims suggest the same script. */
  runs: Set<number> = new Set();
  values: number[] = [];
  commands: number[] = [];
  affordable: number = Infinity;
  echoes: boolean = false;
  /** The distinct requests and messages in the entries, each as a step on stream 0. */
  ioctls: IoctlStep[] = [];
  messages: MessageStep[] = [];
  /** The providers, bound from the start, that entries have had indications from. */
  providers: Provider[] = [];
  /** The text of each of those steps, and of each entry. */
  #texts = new Set<string>();

  /** A copy that can go its own way. */
  clone(): Corpus {
    const copy = Object.assign(new Corpus(), this, {
      seen: new Set(this.seen),
      owned: new Set(this.owned),
      approaches: new Set(this.approaches),
      released: new Set(this.released),
      entries: [...this.entries],
      racy: [...this.racy],
      candidates: new Map(this.candidates),
      attempts: new Map(this.attempts),
      runs: new Set(this.runs),
      ioctls: [...this.ioctls],
      messages: [...this.messages],
    });
    copy.#texts = new Set(this.#texts);
    return copy;
  }

  /** Takes a fact. One that another machine has found too changes nothing the second time. */
  take(fact: Fact): void {
    if ("seen" in fact) fact.seen.forEach((feature) => this.seen.add(feature));
    else if ("approaches" in fact) fact.approaches.forEach((each) => this.approaches.add(each));
    else if ("released" in fact) fact.released.forEach((each) => this.released.add(each));
    else if ("entry" in fact) this.#keep(fact.entry);
    else if ("tried" in fact) {
      this.candidates.delete(fact.tried);
      if (fact.run !== undefined) this.runs.add(fact.run);
    } else if ("affordable" in fact) this.affordable = Math.min(this.affordable, fact.affordable);
    else if ("echoes" in fact) this.echoes = true;
    else if ("racy" in fact) this.racy.push(fact.racy);
    else if ("commands" in fact) this.commands = [...new Set([...this.commands, ...fact.commands])];
    else if ("values" in fact) this.values = [...new Set([...this.values, ...fact.values])];
    else if (fact.candidate.attempt >= (this.attempts.get(fact.candidate.aim) ?? 0)) {
      this.attempts.set(fact.candidate.aim, fact.candidate.attempt + 1);
      this.candidates.set(idOf(fact.candidate), fact.candidate);
    }
  }

  #isNew(value: unknown): boolean {
    const { size } = this.#texts;
    return this.#texts.add(JSON.stringify(value)).size > size;
  }

  #keep(entry: Entry): void {
    const { steps, features } = entry;
    if (features.length > 0 && features.every((feature) => this.owned.has(feature))) return;
    for (const feature of features) this.owned.add(feature);
    if (!this.#isNew(steps)) return;
    this.entries.push(entry);
    for (const { stream: _, ...step } of steps) {
      if ("ready" in step && step.ready && step.provider && hasIndication(steps)) {
        this.providers = [...this.providers, step.provider];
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
