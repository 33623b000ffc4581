/**
 * Searching a range of schedules, on the leader's thread.
 *
 * @module
 */
import { recordedChoices } from "../../cpu/choices.ts";
import type { Plan } from "../../cpu/machine.ts";
import { Ending } from "../../cpu/state.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { takeMarks } from "../../runtime/ts/marked.ts";
import { unseen } from "../judge/identity.ts";
import type { Judge } from "../judge/judge.ts";
import type { Witnesses } from "../mutants/witnesses.ts";
import { Explorer } from "../schedules/explorer.ts";
import { type InputFor, isCutOff, type Planner, type SearchSpec } from "../schedules/planner.ts";
import { Sampler } from "../schedules/sampler.ts";
import type { Fact } from "../sharing/guard_map.ts";
import { GuardWatcher } from "../sharing/watcher.ts";
import type { Briefing, Progress } from "../fuzz/rounds.ts";
import type { Fuzzer } from "../fuzz/fuzzer.ts";
import type { LoadedJob } from "./load_job.ts";

/** A part of a search. */
export interface SearchRequest {
  spec: SearchSpec;
  /** Schedules `from` up to, but not including, `to`. */
  from: number;
  to: number;
  /** It returns early once this many milliseconds have passed. */
  forMs: number;
  /** The sightings of findings that need not be returned again. */
  known: readonly string[];
  /** It must be given if the workloads are generated, and the schedules must then be of one block. */
  briefing?: Briefing;
}

/** A schedule with new findings. */
export interface Hit {
  /** The plan that repeats it. */
  plan: Plan;
  findings: Finding[];
}

/** What a part of a search found. */
export interface SearchResult {
  ran: number;
  /** How many of those were cut off, at the step limit or where a stub fell short. */
  capped: number;
  /** For each that was given made-up answers, and not steered by what earlier runs did with them: the key of the error that ended it, or "". */
  endings?: string[];
  /** The last of them, if it had new findings. */
  hit?: Hit;
  /** Present once an exhaustive search has nothing left to run: why it is not complete, if it is not. */
  gaps?: readonly string[];
  /** Present if the request had a briefing. */
  progress?: Progress;
  /** The marks in TypeScript that its runs have set. */
  marks?: number[];
  /** What this machine has newly seen of the variables. */
  sharing?: Fact[];
}

/** Searches on one booted kernel. A request that starts where the last one stopped costs nothing extra. */
export class Searcher {
  readonly #judge: Judge;
  readonly #fuzzer?: Fuzzer;
  readonly #witnesses?: Witnesses;
  /** It is on only while this searches. */
  watcher!: GuardWatcher;
  #spec = "";
  #planner!: Planner;
  #next = 0;

  constructor(judge: Judge, loaded?: Pick<LoadedJob, "fuzzer">, witnesses?: Witnesses) {
    this.#witnesses = witnesses;
    this.#judge = judge;
    this.#fuzzer = loaded?.fuzzer?.();
    judge.add((
      _,
      observers,
    ) => [this.watcher = new GuardWatcher(observers, this.#fuzzer?.setupKey)]);
  }

  #seek({ spec, from, briefing }: SearchRequest): void {
    const text = JSON.stringify(spec);
    if (text !== this.#spec || this.#next > from || briefing?.start) {
      this.#spec = text;
      const sampling = (inputFor?: InputFor): Planner =>
        new (spec.strategy === "exhaustive" ? Explorer : Sampler)(spec, inputFor);
      this.#planner = this.#fuzzer?.planner(spec, this.watcher, sampling) ?? sampling();
      this.#next = 0;
    }
    this.#next = Math.max(this.#next, this.#planner.startFor(from));
  }

  /** Runs schedules until the range, the time or a new finding ends it. */
  async search(request: SearchRequest): Promise<SearchResult> {
    if (request.briefing) this.#fuzzer!.brief(request.briefing);
    this.#seek(request);
    const planner = this.#planner;
    const result: SearchResult = { ran: 0, capped: 0 };
    const known = new Set(request.known);
    const deadline = performance.now() + request.forMs;
    // Which machine shrinks a finding is a matter of chance, so those runs must teach nothing.
    this.watcher.isOn = true;
    takeMarks();
    while (this.#next < request.to && planner.gaps === undefined) {
      const plan = planner.plan(this.#next);
      const outcome = await this.#judge.run(plan);
      this.#witnesses?.consider(plan, outcome);
      // Those before `from` are run only for what the planner learns from them.
      if (planner.learn(outcome) && this.#next++ >= request.from) {
        result.ran++;
        if (outcome.exceededStub || (isCutOff(outcome.ending) && !planner.gaveUp)) result.capped++;
        if (outcome.isMadeUp && !this.#fuzzer?.isSteered) {
          const last = outcome.ending === Ending.Fault ? outcome.findings.at(-1) : undefined;
          (result.endings ??= []).push(last?.key ?? "");
        }
        const findings = unseen(outcome.findings, known);
        if (findings.length > 0) {
          const { seed, input, stepLimit, guide: { hold } = {} } = plan;
          const choices = recordedChoices();
          const guide = hold && { hold };
          result.hit = {
            plan: { strategy: "replay", seed, input, stepLimit, choices, guide },
            findings,
          };
          break;
        }
      }
      if (performance.now() >= deadline) break;
    }
    this.watcher.isOn = false;
    result.sharing = this.watcher.takeFacts();
    result.gaps = planner.gaps;
    result.marks = takeMarks();
    result.progress = this.#fuzzer?.takeProgress();
    return result;
  }
}
