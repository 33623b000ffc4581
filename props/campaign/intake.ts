/**
 * Taking findings into a verdict: telling new ones from known ones and from repeats, and explaining
 * those that will be shown.
 *
 * @module
 */
import type { Plan } from "../../cpu/machine.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import type { Job } from "../job/job.ts";
import { Baseline, identified, joinCulprits } from "../judge/baseline.ts";
import { blamesOf, unseen, type Wanted } from "../judge/identity.ts";
import { hasError } from "../judge/judge.ts";
import { Statements } from "../judge/statements.ts";
import { withOrigins } from "../trace/causes.ts";
import { Base } from "./base.ts";
import { explain, type Failure, type FailureHandler, retrace } from "./failure.ts";
import type { Session } from "./session.ts";
import { arrange, isSameFinding, worthReporting } from "./triage.ts";

/** How many schedules of a finding's workload the base gets: a few at once, and more before it is called new. */
const BASE_SCHEDULES = { first: 60, last: 500 };

/** How the findings of a run are taken. */
export interface Taking {
  /** The run's machine, or one like it. */
  session?: Session;
  /** The plan that repeats the run, if it can be repeated. */
  plan?: Plan;
  keepGoing: boolean;
  /** False leaves errors as they were found. */
  shrink: boolean;
}

/** The failures of one verdict. */
export class Intake implements Disposable {
  /** In the order in which they were taken. */
  readonly failures: Failure[] = [];
  /** The findings that have been taken, as their runs gave them. */
  readonly found: Finding[] = [];
  /** Whether some findings may be known, and so fail nothing. */
  readonly mayExcuse: boolean;
  readonly #source: Statements;
  readonly #baseline: Baseline;
  readonly #base: Base | undefined;
  readonly #onFailure: FailureHandler | undefined;
  readonly #seen = new Set<string>();
  /** Findings that others stand for. A baseline needs their statements all the same. */
  readonly #echoes: Finding[] = [];

  constructor(job: Job, onFailure?: FailureHandler) {
    this.mayExcuse = job.baseline !== undefined || job.base !== undefined;
    this.#source = new Statements(job);
    this.#baseline = new Baseline(this.#source, job.baseline);
    this.#onFailure = onFailure;
    if (job.base === undefined) return;
    this.#base = new Base(job, job.base, (known) => this.#baseline.add(known));
  }

  /** Whether there is an error that is not known. */
  get hasError(): boolean {
    return hasError(this.failures.map(({ finding }) => finding));
  }

  /** Why the base could not be searched, if it could not. */
  get baseTrouble(): string | undefined {
    return this.#base?.trouble;
  }

  /** A finding, marked if the baseline has it or some schedules of a workload show it in the base. */
  async #judge(found: Finding, plan: Plan | undefined, schedules: number): Promise<Finding> {
    const finding = found.culprits ? found : identified(found, this.#source);
    const isKnown = (): boolean => this.#baseline.mark(finding).baseline === true;
    if (this.#base && !isKnown()) {
      const budget = finding.severity === "error" ? schedules : BASE_SCHEDULES.first;
      await this.#base.search(plan, budget, isKnown);
      for (const each of this.failures) each.finding = this.#baseline.mark(each.finding);
    }
    return this.#baseline.mark(finding);
  }

  /** Adds a failure as it stands. `session` is its machine. */
  async add({ cause, ...failure }: Failure, session?: Session): Promise<void> {
    const { plan, trace } = failure;
    const finding = await this.#judge(failure.finding, plan, BASE_SCHEDULES.last);
    if (cause && !this.#has({ ...cause.finding, baseline: undefined })) {
      await this.add(cause, session);
    }
    failure.finding = trace ? withOrigins(finding, trace) : finding;
    this.failures.push(failure);
    await this.#onFailure?.(failure, session);
  }

  #has(finding: Finding): boolean {
    return this.failures.some((each) => isSameFinding(each.finding, finding));
  }

  /** What a simpler run must keep of a finding, as a search sees it: its lines, and what is new in it. */
  #wanted(found: Finding, judged: Finding): Wanted {
    const { key, particular, harm } = found;
    const blames = blamesOf(found);
    if (blames.length === 0 || !this.mayExcuse) {
      return { key, particular, blames: harm ? [] : blames.map(({ at }) => ({ at })) };
    }
    return {
      key,
      particular,
      blames: harm ? this.#baseline.newBlames(judged).slice(0, 1) : blames,
    };
  }

  /** Takes the findings of one run of a search. */
  async take(findings: readonly Finding[], taking: Taking): Promise<void> {
    const { session, plan, keepGoing, shrink } = taking;
    const canRepeat = session !== undefined && plan !== undefined;
    /** For each judged finding: the finding as it was found, and its traced run if it has had one. */
    const origins = new Map<Finding, [Finding, Failure?]>();
    for (const found of unseen(findings, this.#seen)) {
      // Only a traced run knows all the statements of a fault, but any run knows those of a race.
      const traced = canRepeat && !found.harm && (shrink || this.mayExcuse)
        ? await retrace(session, plan, found)
        : undefined;
      const judged = await this.#judge(traced?.finding ?? found, plan, BASE_SCHEDULES.first);
      this.found.push(found);
      origins.set(judged, [found, traced]);
    }
    this.#echoes.push(...origins.keys());
    const judged = [...origins.keys()];
    for (const [finding, like] of worthReporting(judged, this.failures, keepGoing)) {
      const [found, traced] = origins.get(finding)!;
      if (!canRepeat || !shrink) {
        await this.add({ finding }, session);
        continue;
      }
      const wanted = this.#wanted(found, finding);
      const shrinks = hasError([finding]) && !like;
      const failure = shrinks
        ? await explain(session, plan, found, wanted)
        : traced ?? await retrace(session, plan, found, wanted);
      const shown = identified(failure.finding, this.#source).culprits;
      const culprits = finding.baseline ? finding.culprits : joinCulprits(finding.culprits, shown);
      const whole = { ...failure.finding, tag: finding.tag, culprits };
      await this.add({ ...failure, finding: whole }, session);
      // The shrunk workload may have left some of its statements out.
      if (shrinks) await this.#judge(whole, plan, BASE_SCHEDULES.last);
    }
  }

  /** The failures as they are reported. */
  arranged(keepsPairs?: boolean): Failure[] {
    const echoes = this.#echoes.map((each) => this.#baseline.mark(each));
    // An error may have been left out for the sake of another that the base has since shown.
    const orphans = this.hasError ? [] : echoes.filter((each) => hasError([each]));
    return arrange(
      [...this.failures, ...orphans.map((finding) => ({ finding }))],
      keepsPairs,
      echoes,
    );
  }

  [Symbol.dispose](): void {
    this.#base?.[Symbol.dispose]();
  }
}
