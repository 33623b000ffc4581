/**
 * Taking findings into a verdict: telling new ones from known ones and from repeats, and explaining
 * those that will be shown.
 *
 * @module
 */
import type { Plan } from "../../cpu/machine.ts";
import type { Names } from "../../runtime/c/wasm/names.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { type Job, namesOf } from "../job/job.ts";
import type { Witness } from "../harm/trials.ts";
import { Baseline, identified, joinCulprits } from "../judge/baseline.ts";
import { blamesOf, unseen, type Wanted } from "../judge/identity.ts";
import { hasError } from "../judge/judge.ts";
import { Statements } from "../judge/statements.ts";
import { variableOf } from "../rules/races/race_key.ts";
import type { GuardMap } from "../sharing/guard_map.ts";
import { sharedBy } from "../sharing/usual_guard.ts";
import { withOrigins } from "../trace/causes.ts";
import { checkDeclaredLocks } from "../waivers/declared_locks.ts";
import type { Waivers } from "../waivers/waivers.ts";
import { withCommandNames } from "../workload/describe.ts";
import { assumedAlike, inheriting, weighed } from "./assumptions.ts";
import { Base } from "./base.ts";
import { explain, type Failure, type FailureHandler, retrace } from "./failure.ts";
import { arrange, phraseOf } from "./folding.ts";
import type { Session } from "./session.ts";
import { sharesFlaw, subjectOf, worthReporting } from "./triage.ts";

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
  /** A run for each pair of lines that has a new race. */
  readonly witnesses: Witness[] = [];
  /** Whether some findings may be known or waived, and so fail nothing. */
  readonly mayExcuse: boolean;
  readonly #source: Statements;
  readonly #waivers: Waivers;
  readonly #names: Names;
  readonly #baseline: Baseline;
  readonly #base: Base | undefined;
  readonly #onFailure: FailureHandler | undefined;
  readonly #seen = new Set<string>();
  /** Findings that others stand for. A baseline needs their statements all the same. */
  readonly #echoes: Finding[] = [];
  #keepsGoing = false;

  constructor(job: Job, waivers: Waivers, onFailure?: FailureHandler) {
    this.mayExcuse = job.baseline !== undefined || job.base !== undefined || !waivers.isEmpty;
    [this.#waivers, this.#names] = [waivers, namesOf(job)];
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

  /** Whether no error has stopped the search. */
  get hasSeenAll(): boolean {
    return this.#keepsGoing || !this.hasError;
  }

  /** Why the base could not be searched, if it could not. */
  get baseTrouble(): string | undefined {
    return this.#base?.trouble;
  }

  #identified(found: Finding): Finding {
    return this.#waivers.apply(found.culprits ? found : identified(found, this.#source));
  }

  /** A finding, marked if it is waived, or if the baseline has it or some schedules of a workload show it in the base. */
  async #judge(found: Finding, plan: Plan | undefined, schedules: number): Promise<Finding> {
    const finding = this.#identified(found);
    const isKnown = (): boolean => this.#baseline.mark(finding).baseline === true;
    if (this.#base && finding.waived === undefined && !isKnown()) {
      const budget = finding.severity === "error" ? schedules : BASE_SCHEDULES.first;
      await this.#base.search(plan, budget, isKnown);
      for (const each of this.failures) each.finding = this.#baseline.mark(each.finding);
    }
    return this.#baseline.mark(finding);
  }

  /** Adds a failure as it stands, and returns it as it is kept. `session` is its machine. */
  async add({ cause, ...rest }: Failure, session?: Session): Promise<Failure> {
    const { plan, trace } = rest;
    const judged = await this.#judge(rest.finding, plan, BASE_SCHEDULES.last);
    const named = (text: string): string => withCommandNames(text, this.#names);
    const finding = {
      ...judged,
      message: named(judged.message),
      ...judged.notes && { notes: judged.notes.map(named) },
    };
    const failure = {
      ...rest,
      finding: trace ? withOrigins(finding, trace) : finding,
      ...cause && { cause: await this.add(cause, session) },
    };
    this.failures.push(failure);
    await this.#onFailure?.(failure, session);
    return failure;
  }

  /** Adds a fault that forcing a race has led to, unless either is known or waived. Returns whether it did. */
  async addEffect(failure: Failure, session: Session): Promise<boolean> {
    const isAssumed =
      assumedAlike(failure.finding, this.failures.map(({ finding }) => finding)).length > 0;
    if (isAssumed || (await weighed(session, failure)).finding.assumed) return false;
    for (const { finding, plan } of [failure, failure.cause!]) {
      if (!hasError([await this.#judge(finding, plan, BASE_SCHEDULES.first)])) return false;
    }
    await this.add(failure, session);
    return true;
  }

  /** Whether a new error, or the one with a key, is known to follow from the races on a variable. */
  hasEffect(race: Finding, key?: string): boolean {
    return this.failures.some(({ finding, cause }) =>
      cause && hasError([finding]) && (key ?? finding.key) === finding.key &&
      subjectOf(cause.finding) === subjectOf(race)
    );
  }

  /** Notes the findings of a single run, and returns them with those marked that are waived. */
  hear(findings: readonly Finding[]): Finding[] {
    const heard = findings.map((each) => this.#identified(each));
    this.#echoes.push(...heard);
    return heard;
  }

  /** What a simpler run must keep of a finding, as a search sees it: its lines, and perhaps their causes. */
  #wanted(found: Finding): Wanted {
    const { key, particular } = found;
    const blames = blamesOf(found);
    return { key, particular, blames: this.mayExcuse ? blames : blames.map(({ at }) => ({ at })) };
  }

  /** Notes that a finding has turned out to rest on an assumption, which those at its line then share. */
  #assume(found: Finding, assumed: Finding): void {
    this.#echoes.splice(this.#echoes.indexOf(found), 1);
    for (const each of this.failures) each.finding = inheriting(each.finding, [assumed]);
  }

  /** Adds the failure that shows a finding, as a warning if it rests on a made-up answer. */
  async weigh(found: Finding, failure: Failure, session: Session): Promise<void> {
    const kept = await weighed(session, failure);
    if (kept.finding.assumed) this.#assume(found, kept.finding);
    await this.add(kept, session);
  }

  /** Takes the findings of one run of a search. */
  async take(findings: readonly Finding[], taking: Taking): Promise<void> {
    const { session, plan, keepGoing, shrink } = taking;
    this.#keepsGoing = keepGoing;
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
      if (plan && found.harm && hasError([judged])) this.witnesses.push({ finding: judged, plan });
      origins.set(judged, [found, traced]);
    }
    this.#echoes.push(...origins.keys());
    const judged = [...origins.keys()];
    for (const finding of worthReporting(judged, this.failures, keepGoing)) {
      const [found, traced] = origins.get(finding)!;
      if (!canRepeat || !shrink) {
        await this.add({ finding }, session);
        continue;
      }
      const wanted = this.#wanted(found);
      const earlier = this.failures.map((each) => each.finding);
      const inherited = inheriting(finding, earlier);
      if (inherited.assumed) {
        this.#assume(finding, inherited);
        continue;
      }
      const shrinks = hasError([finding]) && !sharesFlaw(finding, earlier);
      const failure = shrinks
        ? await explain(session, plan, found, wanted)
        : traced ?? await retrace(session, plan, found, wanted);
      const shown = identified(failure.finding, this.#source).culprits;
      const culprits = finding.baseline ? finding.culprits : joinCulprits(finding.culprits, shown);
      const whole = { ...failure.finding, tag: finding.tag, culprits };
      await this.weigh(finding, { ...failure, finding: whole }, session);
      // The shrunk workload may have left some of its statements out.
      if (shrinks) await this.#judge(whole, plan, BASE_SCHEDULES.last);
    }
  }

  /** Holds a guard map to the source's notes, and tells it which variables are waived. */
  async review(map: GuardMap): Promise<void> {
    const breaches = checkDeclaredLocks(map, this.#waivers);
    await this.take(breaches, { keepGoing: this.#keepsGoing, shrink: false });
    if (!this.#echoes.some(({ waiver }) => waiver)) return;
    const shared = map.variables();
    for (const [variable, races] of Map.groupBy(this.#echoes, (each) => sharedBy(each, shared))) {
      if (variable && races.every(({ waiver }) => waiver)) map.waive(variable.name);
    }
  }

  /** The failures as they are reported. */
  arranged(map?: GuardMap): Failure[] {
    const echoes = this.#echoes.map((each) => this.#baseline.mark(each));
    const subjects = new Set(this.failures.map(({ finding }) => subjectOf(finding)));
    const untold = echoes.filter((each) => hasError([each]) && !subjects.has(subjectOf(each)));
    // An error may have been left out for the sake of another that the base has since shown.
    const orphans = untold.filter(({ harm }) => !this.hasError || (harm && this.#keepsGoing));
    const entries: Failure[] = [...this.failures, ...orphans.map((finding) => ({ finding }))];
    const arranged = arrange(entries, echoes, map?.variables());
    const others = new Set(untold.flatMap((each) => variableOf(each) || []));
    const race = arranged.find(({ finding }) => finding.harm && hasError([finding]));
    if (race && orphans.length === 0 && others.size > 0) {
      const note = `The search also saw races on ${
        phraseOf([...others])
      }: --keep-going reports them.`;
      race.finding = { ...race.finding, notes: [...race.finding.notes ?? [], note] };
    }
    return arranged;
  }

  [Symbol.dispose](): void {
    this.#base?.[Symbol.dispose]();
  }
}
