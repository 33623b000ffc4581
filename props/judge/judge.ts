/**
 * Runs the kernel once and judges the run. It lives on the leader's thread.
 *
 * @module
 */
import { type Choice, recordedChoices } from "../../cpu/choices.ts";
import { EVENT_WORDS, LogEvent } from "../../cpu/event.ts";
import { setLogReader } from "../../cpu/event_log.ts";
import type { Plan } from "../../cpu/machine.ts";
import { control, type Ending } from "../../cpu/state.ts";
import { boot, runKernel } from "../../runtime/boot.ts";
import type { Answers, Asked } from "../../runtime/model/answers.ts";
import { isAllowed } from "../../runtime/model/complaint.ts";
import type { Finding, Note } from "../../runtime/model/finding.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { InternalError } from "../../runtime/model/internal_error.ts";
import { kernel } from "../../runtime/model/kernel_structs.ts";
import { missingNames, type MissingUse } from "../../runtime/model/missing.ts";
import { OutputMode } from "../../runtime/os/output.ts";
import type { Checker, Report } from "../observe/checker.ts";
import { createObservers, type Observers } from "../observe/observers.ts";
import { TraceRecorder } from "../trace/recorder.ts";
import type { Trace } from "../trace/trace.ts";
import { createCheckers } from "./checkers.ts";
import { type Dispatcher, dispatcherOf } from "./dispatcher.ts";
import { unseen } from "./identity.ts";

/** A run to make and judge. */
export interface Run extends Plan {
  /** The checkers that are about races are left out. */
  ignoresRaces?: boolean;
}

/** What one run came to. */
export interface Outcome {
  ending: Ending;
  /** In the order in which they came to light. */
  findings: Finding[];
  steps: number;
  /** The virtual time at the end. */
  ticks: number;
  /** It ended where a stub could not stand in. */
  exceededStub: boolean;
  /** It was given made-up answers. */
  isMadeUp: boolean;
  /** How often the baton moved. */
  switches: number;
  /** The step of the first scripted choice that could not be made, or 0. */
  divergence: number;
  /** What was printed, if that was captured. */
  stdout: string;
  stderr: string;
  /** Only a traced run has one. */
  trace?: Trace;
}

/** An outcome, with the choices that repeat it. */
export interface RecordedOutcome extends Outcome {
  choices: Choice[];
}

/** Whether any of the findings is an error that the baseline does not have. */
export function hasError(findings: readonly Pick<Finding, "severity" | "baseline">[]): boolean {
  return findings.some(({ severity, baseline }) => severity === "error" && !baseline);
}

/** Adds to a finding the stubs that its run used, since a stub's made-up answer may be the cause. */
function withStubs(finding: Finding, reached: readonly string[]): Finding {
  const stubs = missingNames().filter(({ name, stubbed }) => stubbed && reached.includes(name))
    .map(({ name }) => name);
  if (stubs.length === 0) return finding;
  const note = `This run used the stub${stubs.length > 1 ? "s" : ""} of ${stubs.join(", ")}. ` +
    "A stub's answer is made up, so see whether the finding depends on it.";
  return { ...finding, stubs, notes: [...finding.notes ?? [], note] };
}

/** The judge of one booted kernel. */
export class Judge {
  readonly #observers = createObservers();
  readonly #checkers: Checker[] = [];
  /** With the checkers that are about races, and without; and the one that this run has. */
  #dispatchers!: [Dispatcher, Dispatcher];
  #dispatcher!: Dispatcher;
  readonly #event = new LogEvent();
  #findings: Finding[] = [];
  readonly #seen = new Set<string>();
  #printed = { stdout: "", stderr: "" };
  #trouble: Error | undefined;
  #recorder: TraceRecorder | undefined;
  #isBooting = true;
  #exceededStub = false;
  /** The missing names that this run, boot included, has come to or used the stubs of. */
  #reached: readonly string[] = [];
  #reachedAtBoot: readonly string[] = [];
  /** Those of all runs, each with whether its stub has fallen short. */
  readonly #everReached = new Map<string, boolean>();

  #questionsAtBoot = 0;
  /** The answers that the last run was given, if it was traced. */
  asked: Asked[] = [];

  /** Takes a finding of the current run. */
  readonly report: Report = (finding) => {
    this.#findings.push(...unseen([finding], this.#seen));
  };

  constructor() {
    setLogReader((records, base, notes) => this.#read(records, base, notes));
    this.add(createCheckers);
  }

  /** Adds checkers. */
  add(create: (report: Report, observers: Observers) => Checker[]): void {
    this.#checkers.push(
      ...create((finding) => isAllowed(finding.rule) || this.report(finding), this.#observers),
    );
    const others = this.#checkers.filter(({ isAboutRaces }) => !isAboutRaces);
    this.#dispatchers = [this.#dispatcher = dispatcherOf(this.#checkers), dispatcherOf(others)];
  }

  #read(records: Int32Array, base: number, notes: string[]): void {
    this.#recorder?.add(records, base);
    const count = this.#isBooting ? 0 : records.length / EVENT_WORDS;
    const { event } = this.#dispatcher;
    for (let at = 0; at < count; at++) event(this.#event.load(records, at, base));
    for (const text of notes) {
      const note: Note = JSON.parse(text);
      if ("finding" in note) this.report(note.finding);
      else if ("output" in note) this.#printed[note.stream] += note.output;
      else if ("reached" in note) this.#reach(note.reached, note.exceeded);
      else if ("asked" in note) this.asked.push(note.asked);
      else if ("inputError" in note) this.#trouble ??= new InputError(note.inputError);
      else this.#trouble ??= new InternalError(note.internalError);
    }
  }

  #reach(name: string, exceeded: boolean = false): void {
    if (!this.#reached.includes(name)) this.#reached = [...this.#reached, name];
    this.#exceededStub ||= exceeded;
    this.#everReached.set(name, exceeded || this.#everReached.get(name) === true);
  }

  #begin({ tracing, traceUntil }: Pick<Plan, "tracing" | "traceUntil">): void {
    this.#findings = [];
    if (this.asked.length > 0) this.asked = [];
    if (this.#seen.size > 0) this.#seen.clear();
    this.#reached = this.#reachedAtBoot;
    this.#printed.stdout = this.#printed.stderr = "";
    this.#trouble = undefined;
    this.#exceededStub = false;
    this.#recorder = tracing ? new TraceRecorder(traceUntil) : undefined;
  }

  #conclude(): Outcome {
    if (this.#trouble) throw this.#trouble;
    const isMadeUp = kernel.questions > this.#questionsAtBoot;
    return {
      ending: control.ending,
      isMadeUp,
      findings: this.#findings.sort((a, b) => a.events.at(-1)! - b.events.at(-1)!)
        .map((finding) => withStubs(isMadeUp ? { ...finding, isMadeUp } : finding, this.#reached)),
      steps: control.step,
      ticks: control.now,
      exceededStub: this.#exceededStub,
      switches: control.switches,
      divergence: control.divergence,
      stdout: this.#printed.stdout,
      stderr: this.#printed.stderr,
      trace: this.#recorder?.finish(),
    };
  }

  /** Boots the kernel. No run may follow if the outcome has an error. */
  async boot(answers?: Answers): Promise<Outcome> {
    [this.#isBooting, this.#reachedAtBoot] = [true, []];
    this.#begin({ tracing: true });
    await boot(OutputMode.Capture, answers);
    this.#questionsAtBoot = kernel.questions;
    this.#isBooting = false;
    this.#reachedAtBoot = this.#reached;
    return this.#conclude();
  }

  /** Runs and judges one schedule. */
  async run(plan: Run, output: OutputMode = OutputMode.Drop): Promise<Outcome> {
    this.#begin(plan);
    this.#dispatcher = this.#dispatchers[plan.ignoresRaces ? 1 : 0];
    this.#dispatcher.begin();
    await runKernel(plan, output);
    this.#dispatcher.end(control.ending);
    return this.#conclude();
  }

  /** Like {@linkcode run}, with the choices that were made. */
  async runRecorded(plan: Plan, output?: OutputMode): Promise<RecordedOutcome> {
    return { ...await this.run(plan, output), choices: recordedChoices() };
  }

  /** The names that nothing defines, and how far boot and the runs have come with each. */
  missing(): MissingUse[] {
    return missingNames().map((each) => ({
      ...each,
      reached: this.#everReached.has(each.name),
      exceeded: this.#everReached.get(each.name) || undefined,
    }));
  }

  /** What has been gathered over all runs. */
  summary(): Record<string, unknown> {
    const gathered = this.#checkers.map((checker) => checker.summary?.());
    return Object.assign({ missing: this.missing() }, ...gathered);
  }
}
