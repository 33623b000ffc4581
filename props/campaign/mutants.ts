/**
 * Taking each safeguard away in turn, to see whether a search notices. The mutants take turns, a round
 * at a time, so that a search which is cut short has dealt with the easy ones.
 *
 * @module
 */
import type { Job } from "../job/job.ts";
import { scriptSources } from "../job/scripts.ts";
import { faultsOf } from "../judge/identity.ts";
import { hasError } from "../judge/judge.ts";
import type { Grounds, Hunt } from "../mutants/hunter.ts";
import type { Mutant } from "../mutants/mutant.ts";
import { type Sighting, sightingsOf } from "../mutants/witnesses.ts";
import { BLOCK } from "../schedules/sampler.ts";
import type { GuardMap } from "../sharing/guard_map.ts";
import { type CampaignOptions, DEFAULT_STEP_LIMIT, runCampaign } from "./campaign.ts";
import { jobsFor } from "./machine_pool.ts";
import { MachineLost, Session } from "./session.ts";
import { failed, type Verdict } from "./verdict.ts";

/** The most schedules that one mutant gets, unless a budget is given. */
const DEFAULT_SCHEDULES = 2000;
/** It gets fewer if they take more steps than this on average, each with its branch from a witness. */
const USUAL_STEPS = 2000;
/** The most schedules, and the share of the time, that go to finding the safeguards again. */
const [MOST_TO_SURVEY, SURVEY_SHARE] = [20_000, 1 / 3];

/** How to search the mutants. The budget of schedules is each one's, and that of time is for them all. */
export interface MutantOptions extends CampaignOptions {
  /** Told of the mutants so far. Those that are still being searched are unfinished. */
  onMutants?(mutants: readonly Mutant[]): void;
}

/** A job whose searches note how they come to its safeguards. The plain check must be of this job. */
export async function withSafeguards(job: Job): Promise<Job> {
  const sources = scriptSources(job);
  const scripted = sources.size === 0
    ? []
    : (await import("../mutants/script_calls.ts")).callsIn(sources);
  const compiled = (job.build?.kernel?.sites ?? []).flatMap(({ file, line, callee, name }) =>
    callee === undefined ? [] : [{ file, line, routine: callee, subject: name }]
  );
  return { ...job, kernelCalls: [...compiled, ...scripted] };
}

/** A whole search of the code as it is. A shard has made only part of one, and an error ends one early. */
function survey(plain: Verdict, options: CampaignOptions): Promise<Verdict> | Verdict {
  const { shard, keepGoing, schedules, seconds } = options;
  if (shard === undefined && (keepGoing || !failed(plain))) return plain;
  return runCampaign(plain.job, {
    ...options,
    shard: undefined,
    keepGoing: true,
    shrink: false,
    schedules: schedules && Math.min(schedules, MOST_TO_SURVEY),
    seconds: seconds && seconds * SURVEY_SHARE,
    corpus: options.corpus && { ...options.corpus, keep(): void {} },
  });
}

/** One machine, which is replaced if a run leaves it past use. */
class Machine implements Disposable {
  readonly #open: () => Promise<Session>;
  #session: Session | undefined;

  constructor(job: Job, grounds: Grounds, machines: number) {
    this.#open = async (): Promise<Session> => {
      const session = this.#session = await Session.open(job, machines);
      await session.prepareHunts(grounds);
      return session;
    };
  }

  async #try(hunt: Hunt, to: number, isWhole: boolean): Promise<Hunt | MachineLost> {
    try {
      return await (this.#session ?? await this.#open()).hunt(hunt, to, isWhole);
    } catch (error) {
      if (!(error instanceof MachineLost)) throw error;
      this[Symbol.dispose]();
      return error;
    }
  }

  /** Takes a hunt up to schedule `to`. A round that loses the machine is made again with the safeguard. */
  async round(hunt: Hunt, to: number): Promise<Hunt> {
    const result = await this.#try(hunt, to, false);
    if (!(result instanceof MachineLost)) return result;
    const control = await this.#try(hunt, to, true);
    if (!(control instanceof MachineLost)) {
      return { ...hunt, schedules: to, error: result.findings[0] };
    }
    return { ...hunt, schedules: to, steps: Infinity, known: control.findings };
  }

  [Symbol.dispose](): void {
    this.#session?.[Symbol.dispose]();
    this.#session = undefined;
  }
}

function mutantOf(
  { safeguard, witnesses, isReachedAtBoot }: Sighting,
  hunt: Hunt,
  isOver: boolean,
  guards: GuardMap,
): Mutant {
  const { error, schedules, known } = hunt;
  if (witnesses.length === 0) {
    const note = isReachedAtBoot ? "it ran only as the module was loaded" : undefined;
    return { ...safeguard, status: "unreached", schedules, note };
  }
  const needless = error || !isOver ? [] : guards.needlessLocksAt(safeguard.file, safeguard.line);
  return {
    ...safeguard,
    status: error ? "noticed" : isOver ? "survived" : "unfinished",
    rule: error?.rule,
    message: error?.message,
    operator: error?.operator,
    schedules,
    note: safeguard.kind === "lock" && needless.length > 0
      ? `${needless.join(" or ")} guards nothing that is not otherwise safe, in the code that ran`
      : undefined,
    missed: known.length > 0 ? known.map(({ rule, message }) => `${rule}: ${message}`) : undefined,
  };
}

/**
 * Searches the mutants of a job that has been through the plain check, or a shard's part of them. Gives
 * nothing if the code cannot be searched even as it is.
 */
export async function searchMutants(
  plain: Verdict,
  options: MutantOptions,
): Promise<Mutant[] | undefined> {
  const { seed, seconds, signal, shard: { index, count } = { index: 1, count: 1 } } = options;
  const deadline = performance.now() + (seconds ?? Infinity) * 1000;
  const surveyed = await survey(plain, options);
  const sightings = sightingsOf(surveyed.summaries);
  if (sightings === undefined || surveyed.interrupted) return undefined;
  const { job } = surveyed;
  const { strategy = "mixed", stepLimit = DEFAULT_STEP_LIMIT, without } = options;
  const grounds: Grounds = {
    spec: { seed, stepLimit, without, strategy: strategy === "exhaustive" ? "mixed" : strategy },
    sightings,
    faults: new Set(surveyed.found.filter((each) => hasError([each])).flatMap(faultsOf)),
    learnt: surveyed.learnt?.facts ?? [],
  };
  const budget = options.schedules ?? (seconds === undefined ? DEFAULT_SCHEDULES : Infinity);
  const isSpent = ({ schedules, steps }: Hunt): boolean =>
    schedules >= budget || steps >= budget * USUAL_STEPS;
  const hunts = [...sightings.keys()].filter((number) => number % count === index - 1)
    .map((number): Hunt => ({
      number,
      schedules: 0,
      steps: 0,
      facts: [],
      known: [],
      repeats: new Map(),
    }));
  const waiting = hunts.filter(({ number }) => sightings[number].witnesses.length > 0);
  const mutants = (isOver: (hunt: Hunt) => boolean): Mutant[] =>
    hunts.map((hunt) => mutantOf(sightings[hunt.number], hunt, isOver(hunt), surveyed.guards!));
  const machines = Math.min(options.jobs ?? jobsFor(job), waiting.length);

  async function work(): Promise<void> {
    using machine = new Machine(job, grounds, machines);
    while (waiting.length > 0 && !signal?.aborted && performance.now() < deadline) {
      const hunt = waiting.shift()!;
      Object.assign(hunt, await machine.round(hunt, Math.min(hunt.schedules + BLOCK, budget)));
      if (!hunt.error && !isSpent(hunt)) waiting.push(hunt);
      options.onMutants?.(mutants(isSpent));
    }
  }

  const results = await Promise.allSettled(Array.from({ length: machines }, work));
  for (const result of results) if (result.status === "rejected") throw result.reason;
  return mutants((hunt) => signal?.aborted ? isSpent(hunt) : hunt.schedules > 0);
}
