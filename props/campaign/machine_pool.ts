/**
 * The machines that search side by side. They work in rounds, and between rounds all are idle.
 *
 * @module
 */
import type { Job } from "../job/job.ts";
import { sightingsOf } from "../judge/identity.ts";
import { hasError } from "../judge/judge.ts";
import type { SearchSpec } from "../schedules/planner.ts";
import type { Rounds } from "../fuzz/rounds.ts";
import { mayRestOnAnswer } from "./assumptions.ts";
import type { SearchResult } from "./search.ts";
import { MachineLost, Session } from "./session.ts";
import type { Range, WorkQueue } from "./work_queue.ts";

/** The most machines that a search can have. */
export const MAX_JOBS = 64;

const MOST_JOBS_BY_DEFAULT = 16;
const MOST_WORKERS_BY_DEFAULT = 64;
/** A machine that gets through a range faster than this takes twice as much next time. */
const BRIEF_MS = 20;

/** What one machine did with some schedules. */
export interface Batch extends SearchResult {
  session: Session;
  /** The last of them left the machine past use. */
  lost?: MachineLost;
}

interface Member {
  readonly session: Session;
  /** What is left of the range that it took, and how many blocks it takes at a time. */
  range: Range;
  blocks: number;
  readonly known: string[];
}

/** How many machines suit a host. Only one CPU of a machine runs at a time, so each needs one core. */
export function jobsFor({ cpus }: Job, cores: number = navigator.hardwareConcurrency): number {
  return Math.max(
    1,
    Math.floor(Math.min(cores, MOST_WORKERS_BY_DEFAULT / cpus, MOST_JOBS_BY_DEFAULT)),
  );
}

/** What the machines of a search are to do. */
export interface Assignment {
  readonly spec: SearchSpec;
  readonly work: WorkQueue<Batch>;
  readonly keepGoing: boolean;
  /** Present if the workloads are generated. */
  readonly rounds?: Rounds;
}

/** The machines of one search. Disposing of it ends all but the first. */
export class MachinePool implements AsyncDisposable {
  readonly #assignment: Assignment;
  readonly #members: Member[] = [];
  readonly #hired: Promise<Session | undefined>[] = [];
  /** The searches that are under way. */
  readonly #searches = new Set<Promise<unknown>>();
  #trouble: unknown;

  constructor(first: Session, assignment: Assignment) {
    this.#assignment = assignment;
    this.#enrol(first);
  }

  /** The sessions that have booted and are not lost. */
  get sessions(): Session[] {
    return this.#members.map(({ session }) => session);
  }

  #enrol(session: Session): Session {
    this.#members.push({ session, range: { from: 0, to: 0 }, blocks: 1, known: [] });
    return session;
  }

  /** Starts machines until there are `count`. Each joins the first round after it has booted. */
  growTo(count: number): void {
    if (count <= this.#hired.length + 1) return;
    const [{ job }] = this.sessions;
    for (const session of this.sessions) session.shareHost(count);
    while (this.#hired.length + 1 < count) {
      this.#hired.push(
        Session.open(job, count).then(
          (session) => this.#enrol(session),
          (error) => void (this.#trouble ??= error),
        ),
      );
    }
  }

  /** Resolves once every machine that has been started has booted. */
  async ready(): Promise<void> {
    await Promise.all(this.#hired);
  }

  /** Has every machine search for about `ms`, and enter what it did in the work queue. */
  async round(ms: number): Promise<void> {
    if (this.#trouble !== undefined) throw this.#trouble;
    const deadline = performance.now() + ms;
    const results = await Promise.allSettled(
      this.#members.map((each) => this.#drive(each, deadline)),
    );
    for (const result of results) if (result.status === "rejected") throw result.reason;
  }

  async #drive(member: Member, deadline: number): Promise<void> {
    const { work, rounds, keepGoing } = this.#assignment;
    do {
      const isFresh = member.range.from >= member.range.to;
      if (isFresh) member.range = work.take(member.blocks);
      const { from } = member.range;
      const to = Math.min(member.range.to, work.end);
      if (from >= to) return;
      if (rounds?.isReady(from) === false) {
        if (this.#searches.size === 0) return;
        await Promise.race(this.#searches);
        continue;
      }
      const started = performance.now();
      const search = this.#search(member, { from, to }, deadline - started);
      this.#searches.add(search);
      const batch = await search.finally(() => this.#searches.delete(search));
      const reached = member.range.from = from + batch.ran;
      const wasBrief = isFresh && reached === to && performance.now() - started < BRIEF_MS;
      if (wasBrief && rounds === undefined) member.blocks *= 2;
      work.enter({ from, to: reached }, batch);
      const findings = batch.hit?.findings ?? [];
      member.known.push(...findings.flatMap(sightingsOf));
      if (batch.lost) this.#members.splice(this.#members.indexOf(member), 1);
      // The last batch may be empty, and must be settled all the same.
      const isSure = hasError(findings.filter((each) => !each.isMadeUp || !mayRestOnAnswer(each)));
      if (batch.lost || batch.gaps || (isSure && !keepGoing)) {
        return work.endAt(Math.max(reached, from + 1));
      }
      // A run that cannot be replayed must be looked at before the next overwrites it.
      if (batch.hit && member.session.job.parallel) return;
    } while (performance.now() < deadline);
  }

  async #search({ session, known }: Member, range: Range, forMs: number): Promise<Batch> {
    const { spec, rounds } = this.#assignment;
    const runsBefore = session.runs;
    try {
      const briefing = rounds?.briefing(session, range.from);
      const result = await session.search({ spec, ...range, forMs, known, briefing });
      rounds?.enter(range.from, range.from + result.ran, result.progress!.facts);
      return { session, ...result };
    } catch (lost) {
      if (!(lost instanceof MachineLost)) throw lost;
      const ran = Math.min(Math.max(session.runs - runsBefore, 1), range.to - range.from);
      return { session, ran, capped: 0, lost };
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const session of await Promise.all(this.#hired)) session?.[Symbol.dispose]();
  }
}
