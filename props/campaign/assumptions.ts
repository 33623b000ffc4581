/**
 * Telling a fault in the code from one that a made-up answer has caused, by trying other answers.
 *
 * @module
 */
import { ChoiceKind } from "../../cpu/choices.ts";
import type { Plan } from "../../cpu/machine.ts";
import { Ending } from "../../cpu/state.ts";
import { answersText, type Asked, type Assumption } from "../../runtime/model/answers.ts";
import type { Finding, RuleName } from "../../runtime/model/finding.ts";
import { shows } from "../judge/identity.ts";
import type { Exploration } from "./cpu_worker.ts";
import type { Failure } from "./failure.ts";
import type { Session } from "./session.ts";

/** No answer from outside makes it right to break these. It can only open the way to them. */
const BINDING_RULES: readonly RuleName[] = [
  ...["data-race", "qsafety", "use-after-free", "callout-after-close"] as const,
  ...["illegal-sleep", "wrong-context", "lock-interrupt", "lock-across-put"] as const,
];
const [MOST_SOURCES, MOST_VALUES] = [24, 9];
const RECENT_STEPS = 40;

/** Whether a finding is of a kind that a wrong answer could cause in correct code. */
export function mayRestOnAnswer({ rule, harm }: Finding): boolean {
  return harm === undefined && !BINDING_RULES.includes(rule);
}

/** Whether a run with another answer has done as much as the one that failed, and so is a fair test. */
function isAsLong(other: Exploration, failed: Exploration): boolean {
  return other.opens >= failed.opens && other.refusal === failed.refusal &&
    (other.ending !== Ending.Fault || other.steps > failed.steps);
}

/**
 * Whether a finding goes away with another answer. Nearly any fault does if a call on the way to it is
 * made to fail, so in place of a usual answer the other must still lead to the function that failed.
 */
async function needs(
  session: Session,
  plan: Plan,
  finding: Finding,
  failed: Exploration,
  asked: Asked,
): Promise<boolean> {
  const goal = asked.isUsual ? finding.sites[0]?.function : undefined;
  for (const value of asked.others.slice(0, MOST_VALUES)) {
    const other = await session.explore({ ...plan, answers: { [asked.source]: [value] } });
    const hasGone = !other.findings.some((each) => shows(each, { key: finding.key }));
    if (hasGone && isAsLong(other, failed) && (!goal || other.functions.includes(goal))) {
      return true;
    }
  }
  return false;
}

/** Whether a finding shows only if the tasks interleave in a particular way. */
async function needsSchedule(session: Session, plan: Plan, { key }: Finding): Promise<boolean> {
  if (!plan.choices?.some(([, kind]) => kind === ChoiceKind.Preempt)) return false;
  const { findings } = await session.run({ ...plan, strategy: "sequential", choices: undefined });
  return !findings.some((each) => shows(each, { key }));
}

function assuming(finding: Finding, assumed: Assumption): Finding {
  const values = answersText({ [assumed.source]: [assumed.value] });
  const note = `It assumes that ${values}, and goes away with another value.`;
  return { ...finding, severity: "warning", assumed, notes: [note, ...finding.notes ?? []] };
}

function isInDoubt(finding: Finding): boolean {
  return finding.isMadeUp === true && finding.severity === "error" && mayRestOnAnswer(finding);
}

/** A failure as it is, or as a warning with the answer that it needs, if it goes away with another. */
export async function weighed(session: Session, failure: Failure): Promise<Failure> {
  const { finding, plan } = failure;
  if (!plan || !isInDoubt(finding)) return failure;
  // Any other answer would upset the schedule, unless the routine that fails has only just been given it.
  const isRacy = await needsSchedule(session, plan, finding);
  if (isRacy && (finding.rule !== "assertion" || failure.cause)) return failure;
  const failed = await session.explore({ ...plan, tracing: true });
  const latest = Map.groupBy(failed.asked.toReversed(), ({ source }) => source);
  const likeliest = [...latest.values()].map(([each]) => each).sort((a, b) =>
    +a.isUsual - +b.isUsual
  );
  const isOwn = ({ isUsual, step }: Asked): boolean =>
    !isUsual && step >= failed.steps - RECENT_STEPS;
  for (const asked of likeliest.filter((each) => !isRacy || isOwn(each)).slice(0, MOST_SOURCES)) {
    if (!await needs(session, plan, finding, failed, asked)) continue;
    const { source, value } = asked;
    return {
      ...failure,
      cause: undefined,
      finding: assuming({ ...finding, causedBy: undefined }, { source, value }),
    };
  }
  return failure;
}

/** Those of some findings that rest on an assumption and are of a finding's rule and line. */
export function assumedAlike(
  { rule, sites: [site] }: Finding,
  others: readonly Finding[],
): Finding[] {
  return others.filter((each) =>
    each.assumed && each.rule === rule && each.sites[0]?.line === site?.line &&
    each.sites[0]?.file === site?.file
  );
}

/**
 * A finding, with the assumption of another at its line. One that needs a schedule cannot be tried with
 * other answers, since those would upset that.
 */
export function inheriting(finding: Finding, others: readonly Finding[]): Finding {
  const [like] = isInDoubt(finding) ? assumedAlike(finding, others) : [];
  return like ? assuming(finding, like.assumed!) : finding;
}
