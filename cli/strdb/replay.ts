/**
 * strdb on a replay file. To reach a step, in either direction, the schedule is run again from its
 * start and stopped there.
 *
 * @module
 */
import { basename } from "node:path";
import type { Plan } from "../../cpu/machine.ts";
import { prepareJob } from "../../props/job/job.ts";
import { hasError } from "../../props/judge/judge.ts";
import { isSameFault } from "../../props/rules/races/race_key.ts";
import { refit } from "../../props/campaign/refit.ts";
import { MachineLost, Session } from "../../props/campaign/session.ts";
import type { Trace } from "../../props/trace/trace.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { captureCore, failingStep, rewind } from "../core/capture.ts";
import type { Core } from "../core/core.ts";
import { readReplay, sourceDigest } from "../files/replay_file.ts";
import { aligned, Refusal } from "./screen.ts";
import { type Step, stepsOf } from "./steps.ts";
import type { Schedule, Target } from "./target.ts";

/** How many steps `:t` lists before the present one, and after it. */
const BEFORE = 8;
const AFTER = 3;

/** A failing schedule that can be stopped at any step. */
class Replayed implements Target, Schedule {
  readonly schedule: Schedule = this;
  readonly #session: Session;
  readonly #plan: Plan;
  readonly #finding: Finding | undefined;
  readonly #steps: Step[];
  readonly #failsAt: number;
  #position = 0;
  #core!: Core;

  constructor(session: Session, plan: Plan, trace: Trace, lastStep: number, finding?: Finding) {
    this.#session = session;
    this.#plan = plan;
    this.#finding = finding;
    this.#failsAt = (finding && failingStep({ finding, trace })) ?? lastStep;
    this.#steps = stepsOf(trace, this.#failsAt);
  }

  read(): Core {
    return this.#core;
  }

  status(): string {
    const { number, deeds } = this.#steps[this.#position];
    // A step that switches CPUs begins with the task that is overtaken.
    const deed = deeds.find(({ place, cpu }) => place && cpu === deeds.at(-1)!.cpu) ?? deeds.at(0);
    const mark = number === this.#failsAt ? this.#finding ? " (fails)" : " (no longer fails)" : "";
    const what = deed ? `, CPU ${deed.cpu}, ${deed.routine}: ${deed.action}  ${deed.place}` : "";
    return `step ${number}${mark}${what}`.trimEnd();
  }

  async move(steps: number): Promise<string[]> {
    const position = Math.max(0, Math.min(this.#position + steps, this.#steps.length - 1));
    if (position === this.#position && steps !== 0) {
      throw new Refusal(`This is the ${steps < 0 ? "first" : "last"} step`);
    }
    return await this.#stopAt(position);
  }

  goTo(step: number | "fail"): Promise<string[]> {
    const wanted = step === "fail" ? this.#failsAt : step;
    return this.#stopAt(Math.max(this.#steps.findLastIndex(({ number }) => number <= wanted), 0));
  }

  async #bytesAt(position: number, address: number, size: number): Promise<string> {
    const stepLimit = Math.min(this.#plan.stepLimit ?? Infinity, this.#steps[position].number + 1);
    await this.#session.run({ ...this.#plan, stepLimit });
    return new Uint8Array(this.#session.memory.buffer, address, size).join();
  }

  async watch(address: number, size: number, direction?: 1 | -1): Promise<string[]> {
    const here = this.#position;
    for (const way of direction ? [direction] : [1, -1]) {
      // Going back, the present step is passed over if it is the one that made the change.
      const start = way > 0 ? here : here - 1;
      const known = this.#steps[start] && await this.#bytesAt(start, address, size);
      for (let at = start + way; this.#steps[at]; at += way) {
        if (await this.#bytesAt(at, address, size) !== known) {
          return await this.#stopAt(way > 0 ? at : at + 1);
        }
      }
    }
    throw new Refusal(
      `No ${direction === 1 ? "later" : direction ? "earlier" : "other"} step changes it`,
    );
  }

  async breakAt(file: string, line: number): Promise<string[]> {
    const linesOf = ({ deeds }: Step): number[] =>
      deeds.flatMap(({ sites }) => sites).filter((site) => basename(site.file) === basename(file))
        .map((site) => site.line);
    const hits = [...this.#steps.keys()].filter((at) => linesOf(this.#steps[at]).includes(line));
    if (hits.length > 0) {
      const table = await this.#stopAt(hits.find((at) => at > this.#position) ?? hits[0], true);
      return [...table, "", "Memory and calls are as they were just before this step."];
    }
    const [nearest] = this.#steps.flatMap(linesOf).sort((a, b) =>
      Math.abs(a - line) - Math.abs(b - line)
    );
    throw new Refusal(
      nearest
        ? `No step is at ${file}:${line}; the nearest is at line ${nearest}`
        : `No step is in ${file}`,
    );
  }

  list(): string[] {
    return this.#table(BEFORE, AFTER);
  }

  #table(before: number, after: number): string[] {
    const here = this.#steps[this.#position];
    const steps = this.#steps.slice(
      Math.max(this.#position - before, 0),
      this.#position + after + 1,
    );
    const rows = steps.flatMap((step) =>
      step.deeds.map((
        { cpu, routine, action, place },
        index,
      ) => [
        step === here ? ">" : "",
        index === 0 ? String(step.number) : "",
        String(cpu),
        routine,
        action,
        place,
      ])
    );
    const { calls = [] } = here.deeds.findLast(({ place }) => place) ?? {};
    return [
      ...aligned([["", "STEP", "CPU", "ROUTINE", "ACTION", "SOURCE"], ...rows]),
      ...calls.map((line) => `    ${line}`),
    ];
  }

  async #stopAt(position: number, isBefore: boolean = false): Promise<string[]> {
    await rewind(this.#session, this.#plan, this.#steps[position].number - Number(isBefore));
    this.#position = position;
    this.#core = captureCore(this.#session, this.#finding ? [this.#finding] : []);
    return this.#table(BEFORE / 2, 0);
  }
}

/** Opens a replay file at the step where it fails, for as long as `use` takes. */
export async function withReplay(
  path: string,
  use: (target: Target) => Promise<void>,
): Promise<void> {
  const replay = readReplay(path);
  const job = await prepareJob(replay.job);
  const refitted = replay.isForeign
    ? await refit(job, replay.plan, replay.finding, sourceDigest(job) === replay.sources)
    : undefined;
  const { plan, key } = refitted ?? { plan: replay.plan, key: replay.finding.key };
  const unusable = ({ message }: { message: string }): InputError =>
    new InputError(`Cannot step through ${path}, because the code now fails otherwise: ${message}`);
  try {
    using session = await Session.open(job);
    if (hasError(session.booted.findings)) throw unusable(session.booted.findings[0]);
    const { findings, trace, steps } = await session.run({ ...plan, tracing: true });
    const finding = findings.find((each) => isSameFault(key, each.key));
    const target = new Replayed(session, plan, trace!, steps, finding);
    await target.goTo("fail");
    await use(target);
  } catch (error) {
    throw error instanceof MachineLost ? unusable(error) : error;
  }
}
