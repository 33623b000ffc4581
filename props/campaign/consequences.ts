/**
 * Showing what each race does. It is forced both ways, and the run goes on. A rule that then breaks is
 * its consequence, if the two routines still interleave on the variable once that run has been shrunk.
 *
 * @module
 */
import type { Plan } from "../../cpu/machine.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { withLostUpdate } from "../harm/lost_update.ts";
import { forced, trialsOf, type Witness } from "../harm/trials.ts";
import { blamesOf, shows } from "../judge/identity.ts";
import { hasError } from "../judge/judge.ts";
import { variableOf } from "../rules/races/race_key.ts";
import { causeOf, forestalls } from "../trace/causes.ts";
import { explain, type Failure, withWorkload } from "./failure.ts";
import type { Intake } from "./intake.ts";
import type { Session } from "./session.ts";
import { pairOf, sharesFlaw, subjectOf } from "./triage.ts";

/** The most trials of one variable, and the steps that they may take, which is the same on any host. */
const MOST_TRIALS = 300;
const MOST_STEPS = 250_000;
/** One that is to be folded under a flaw gets this share of that. */
const FOLDED_SHARE = 0.1;
/** So many runs with one fault are traced, and so many of those shrunk, to see if it follows from a race. */
const MOST_TRACED = 6;
const MOST_SHRUNK = 2;
const LOST_UPDATE_TRIALS = 12;

/** Forces the races that one search has found. */
class Prober {
  readonly #session: Session;
  readonly #intake: Intake;
  readonly #signal: AbortSignal | undefined;
  /** How often each fault has been shrunk, by its key. One that follows from a race may follow from another. */
  readonly #shrunk = new Map<string, number>();

  constructor(session: Session, intake: Intake, signal?: AbortSignal) {
    this.#session = session;
    this.#intake = intake;
    this.#signal = signal;
  }

  /** Whether an error of a trial could be a consequence. One that the search found with no race is not. */
  #isSuspect(finding: Finding): boolean {
    const { found, failures } = this.#intake;
    const isAlike = ({ key }: Finding): boolean => key === finding.key;
    return !finding.harm && hasError([finding]) &&
      (this.#shrunk.get(finding.key) ?? 0) < MOST_SHRUNK &&
      (!found.some(isAlike) || failures.some((each) => each.cause && isAlike(each.finding)));
  }

  /** Takes a fault of a trial into the verdict, if it follows from a race. */
  async #examine(plan: Plan, found: Finding, race: Finding): Promise<void> {
    const { findings, trace } = await this.#session.run({ ...plan, tracing: true });
    const fault = findings.find((each) => shows(each, { key: found.key }));
    const own = findings.filter((each) => variableOf(each) === variableOf(race));
    if (!fault || !trace || !causeOf(fault, own, trace)) return;
    // A race that is known to lead to this fault is the likelier cause, if this run has it too.
    const known = this.#intake.failures.flatMap(({ finding, cause }) =>
      cause && finding.key === found.key ? [variableOf(cause.finding)] : []
    );
    if (findings.some((each) => each.harm && known.includes(variableOf(each)))) return;
    this.#shrunk.set(found.key, (this.#shrunk.get(found.key) ?? 0) + 1);
    const failure = await explain(this.#session, plan, found, { key: found.key }, race);
    if (!failure.cause || this.#intake.hasEffect(failure.cause.finding, found.key)) return;
    await this.#intake.addEffect(failure, this.#session);
  }

  /** The simplest run that can be found in which an update is lost. */
  async #loseUpdate(witness: Witness): Promise<Failure | undefined> {
    const wanted = { key: witness.finding.key, blames: blamesOf(witness.finding) };
    let best: Failure | undefined;
    for (let number = 0; number < LOST_UPDATE_TRIALS; number++) {
      const trial = { ...forced(witness, number), tracing: true };
      const { findings, trace, choices } = await this.#session.run(trial);
      const race = findings.find((each) => shows(each, wanted));
      const finding = race && trace && withLostUpdate(race, trace);
      if (!finding || choices.length >= (best?.plan?.choices?.length ?? Infinity)) continue;
      const plan = { ...witness.plan, choices };
      best = { finding: withWorkload(finding, this.#session.job, plan), plan, trace };
    }
    return best;
  }

  /** Forces the races on the variable of a failure, with a share of the usual effort. */
  async probe(failure: Failure, witnesses: Witness[], share: number): Promise<void> {
    const [session, intake, race] = [this.#session, this.#intake, failure.finding];
    const own = { finding: race, plan: failure.plan! };
    const traced = new Map<string, number>();
    for (const { finding, cause } of intake.failures) if (cause) this.#shrunk.delete(finding.key);
    let [tries, stepsLeft] = [0, MOST_STEPS * share];
    for (const trial of trialsOf([own, ...witnesses], session.job.generated === true)) {
      if (intake.hasEffect(race) || this.#signal?.aborted) return;
      if (tries >= MOST_TRIALS * share || stepsLeft <= 0) break;
      const { findings, choices, steps } = await session.run(trial);
      tries++;
      stepsLeft -= steps;
      if (!findings.some((each) => variableOf(each) === variableOf(race))) continue;
      const { seed, input, stepLimit } = trial;
      for (const found of findings.filter((each) => this.#isSuspect(each))) {
        traced.set(found.key, (traced.get(found.key) ?? 0) + 1);
        if (traced.get(found.key)! > MOST_TRACED) continue;
        await this.#examine({ strategy: "replay", seed, input, stepLimit, choices }, found, race);
      }
    }
    const lost = race.harm === "lost update" && share === 1 && await this.#loseUpdate(own);
    const shown = lost ? await intake.add(lost, session) : failure;
    shown.finding = { ...shown.finding, tries };
  }
}

/** Gives each fault that has no cause the race, if any, whose second access it has forestalled. */
function adoptOrphans(intake: Intake, races: ReadonlyMap<string, Failure>): void {
  for (const failure of intake.failures) {
    const { finding, trace, cause } = failure;
    if (cause || finding.harm || !trace || !hasError([finding])) continue;
    for (const { finding: race } of intake.witnesses) {
      const [order, host] = [forestalls(finding, race, trace), races.get(subjectOf(race))];
      if (!order || !host) continue;
      failure.cause = host;
      failure.finding = { ...finding, notes: [order, ...finding.notes ?? []] };
      break;
    }
  }
}

/** Gives each pair of lines that has done harm a run of its own, which is as short as the race alone needs. */
async function isolateCauses(session: Session, intake: Intake): Promise<void> {
  const causes = new Set(intake.failures.flatMap(({ cause }) => cause ?? []));
  for (const { finding, plan } of causes) {
    const isAlike = (other: Finding): boolean =>
      subjectOf(other) === subjectOf(finding) && pairOf(other) === pairOf(finding);
    const isOwn = (each: Failure): boolean =>
      isAlike(each.finding) && each.plan !== undefined &&
      !intake.failures.some(({ plan, cause }) => cause && plan === each.plan);
    if (!plan || !hasError([finding]) || intake.failures.some(isOwn)) continue;
    const own = await explain(session, plan, finding, { key: finding.key });
    if (own.trace && isAlike(own.finding)) await intake.add(own, session);
  }
}

/** Looks for a consequence of each new race of an intake that has none. */
export async function seekConsequences(
  session: Session,
  intake: Intake,
  signal?: AbortSignal,
): Promise<void> {
  const prober = new Prober(session, intake, signal);
  const races = intake.failures.filter(({ finding, plan, trace }) =>
    finding.harm && plan && trace && hasError([finding])
  );
  const witnesses = Map.groupBy(intake.witnesses, ({ finding }) => subjectOf(finding));
  // A later failure of one variable was taken because it is more harmful.
  const worst = new Map(races.map((each) => [subjectOf(each.finding), each]));
  adoptOrphans(intake, worst);
  const earlier: Finding[] = [];
  for (const [subject, failure] of worst) {
    const share = sharesFlaw(failure.finding, earlier) ? FOLDED_SHARE : 1;
    earlier.push(failure.finding);
    await prober.probe(failure, witnesses.get(subject) ?? [], share);
  }
  if (!signal?.aborted) await isolateCauses(session, intake);
}
