/**
 * From a finding in a search to one that a person can act on: shrunk, and run again with tracing.
 *
 * @module
 */
import type { Plan } from "../../cpu/machine.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { describeWorkload } from "../check/describe.ts";
import { parseWorkload } from "../check/workload.ts";
import type { Trace } from "../trace/trace.ts";
import type { Session } from "./session.ts";
import { shrink } from "./shrink.ts";

/** A finding, with the run that shows it. */
export interface Failure {
  finding: Finding;
  /** The plan that repeats it. A parallel run, or one that never ended, has none. */
  plan?: Plan;
  trace?: Trace;
}

/** Called with each failure while its session is still open, to save its files. */
export type FailureHandler = (
  failure: Failure,
  session: Session | undefined,
) => void | Promise<void>;

/** Of a run's findings, the first of each rule and severity: the rest are mostly its echoes. */
export function firstOfEachRule(findings: readonly Finding[]): Finding[] {
  return findings.filter((finding) =>
    findings.find(({ rule, severity }) =>
      rule === finding.rule && severity === finding.severity
    ) === finding
  );
}

/** Runs a plan again with tracing, for the source lines of one of its findings. */
export async function retrace(session: Session, plan: Plan, found: Finding): Promise<Failure> {
  const { findings, trace } = await session.run({ ...plan, tracing: true });
  const finding = findings.find(({ key }) => key === found.key);
  if (finding !== undefined) {
    // A trace keeps only the end of a long run, so it must stop where an early finding came to light.
    const traceUntil = Math.max(...finding.events);
    const early = trace && traceUntil >= 0 && traceUntil < trace.first
      ? await session.run({ ...plan, tracing: true, traceUntil })
      : undefined;
    return { finding, plan, trace: early?.trace ?? trace };
  }
  const note =
    "The same schedule did not fail when it was run again, so the code keeps state, or " +
    "uses input, that the simulator does not control.";
  return { finding: { ...found, notes: [...found.notes ?? [], note] } };
}

/** Shrinks the schedule of a finding, if it is an error, and traces it. */
export async function explain(session: Session, plan: Plan, found: Finding): Promise<Failure> {
  if (found.severity !== "error") return await retrace(session, plan, found);
  const failure = await retrace(session, await shrink(session, plan, found.key), found);
  const input = failure.plan?.input;
  if (!session.job.generated || !input) return failure;
  const notes = [...failure.finding.notes ?? [], ...describeWorkload(parseWorkload(input))];
  return { ...failure, finding: { ...failure.finding, notes } };
}
