/**
 * From a finding in a search to one that a person can act on: shrunk, and run again with tracing.
 *
 * @module
 */
import type { Plan } from "../../cpu/machine.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { describeWorkload } from "../workload/describe.ts";
import { parseWorkload } from "../workload/workload.ts";
import { type Job, namesOf } from "../job/job.ts";
import { blamesOf, shows, type Wanted } from "../judge/identity.ts";
import { faultKey, variableOf } from "../rules/races/race_key.ts";
import { causeOf } from "../trace/causes.ts";
import type { Trace } from "../trace/trace.ts";
import type { Session } from "./session.ts";
import { shrink } from "./shrink.ts";

/** A finding, with the run that shows it. */
export interface Failure {
  finding: Finding;
  /** The plan that repeats it. A parallel run, or one that never ended, has none. */
  plan?: Plan;
  trace?: Trace;
  /** The race that it follows from, as the same run shows that. */
  cause?: Failure;
  /** In a verdict: the worst fault that follows from it, and the failures that it stands for. */
  consequence?: Failure;
  folded?: Failure[];
}

/** Called with each failure while its session is still open, to save its files. */
export type FailureHandler = (
  failure: Failure,
  session: Session | undefined,
) => void | Promise<void>;

/** Runs a plan again with tracing. Beside the failure it gives all the findings of that run. */
async function runTraced(
  session: Session,
  plan: Plan,
  found: Finding,
  wanted: Wanted,
): Promise<[Failure, Finding[]]> {
  const { findings, trace } = await session.run({ ...plan, tracing: true });
  const finding = findings.find((each) => shows(each, wanted)) ??
    findings.find((each) => shows(each, { key: found.key }));
  if (finding !== undefined) {
    // A trace keeps only the end of a long run, so it must stop where an early finding came to light.
    const traceUntil = Math.max(...finding.events);
    const early = trace && traceUntil >= 0 && traceUntil < trace.first
      ? await session.run({ ...plan, tracing: true, traceUntil })
      : undefined;
    return [{ finding, plan, trace: early?.trace ?? trace }, findings];
  }
  const note =
    "The same schedule did not fail when it was run again, so the code keeps state, or " +
    "uses input, that the simulator does not control.";
  return [{ finding: { ...found, notes: [...found.notes ?? [], note] } }, []];
}

/** Runs a plan again with tracing, for the source lines of one of its findings. */
export async function retrace(
  session: Session,
  plan: Plan,
  found: Finding,
  wanted: Wanted = { ...found, blames: blamesOf(found) },
): Promise<Failure> {
  return (await runTraced(session, plan, found, wanted))[0];
}

/** A finding, with notes on what the processes of its run did if those were generated. */
export function withWorkload(finding: Finding, job: Job, { input }: Plan): Finding {
  if (!job.generated || !input) return finding;
  return {
    ...finding,
    notes: [...finding.notes ?? [], ...describeWorkload(parseWorkload(input), namesOf(job))],
  };
}

/**
 * Shrinks an error while it keeps what is wanted of it, traces it, and looks for its cause. The
 * races on the variable of a `suspect` come first in that.
 */
export async function explain(
  session: Session,
  plan: Plan,
  found: Finding,
  wanted: Wanted,
  suspect: Finding = found,
): Promise<Failure> {
  const shrunk = await shrink(session, plan, wanted);
  const [failure, findings] = await runTraced(session, shrunk, found, wanted);
  if (failure.trace === undefined) return failure;
  const finding = withWorkload(failure.finding, session.job, shrunk);
  const isOther = (each: Finding): number => +(variableOf(each) !== variableOf(suspect));
  const races = findings.toSorted((a, b) => isOther(a) - isOther(b));
  const { race, clash, order } = causeOf(finding, races, failure.trace) ?? {};
  if (!race || !clash) return { ...failure, finding };
  return {
    ...failure,
    finding: {
      ...finding,
      notes: [order!, ...finding.notes ?? []],
      causedBy: faultKey(race.key),
      clashes: [clash],
    },
    cause: { ...failure, finding: withWorkload(race, session.job, shrunk) },
  };
}
