/**
 * Telling a fault in the code from one that a made-up answer has caused, by trying other answers.
 *
 * @module
 */
import { ChoiceKind } from "../../cpu/choices.ts";
import type { Plan } from "../../cpu/machine.ts";
import { answersText, type Asked, type Assumption } from "../../runtime/model/answers.ts";
import type { Finding, RuleName } from "../../runtime/model/finding.ts";
import { shows } from "../judge/identity.ts";
import type { Failure } from "./failure.ts";
import type { Session } from "./session.ts";

/** No answer from outside makes it right to break these. It can only open the way to them. */
const BINDING_RULES: readonly RuleName[] = [
  ...["data-race", "qsafety", "use-after-free", "callout-after-close"] as const,
  ...["illegal-sleep", "wrong-context", "lock-interrupt", "lock-across-put"] as const,
];
const [MOST_SOURCES, MOST_VALUES] = [24, 9];

/** Whether a finding is of a kind that a wrong answer could cause in correct code. */
export function mayRestOnAnswer({ rule, harm }: Finding): boolean {
  return harm === undefined && !BINDING_RULES.includes(rule);
}

/** The functions of a finding's first line, the innermost first. */
function callersOf({ sites: [site] }: Finding): string[] {
  return [site?.function, ...site?.stack?.map((call) => call.function) ?? []]
    .filter((name) => name !== undefined);
}

/**
 * Whether a finding goes away with another answer. Nearly any fault does if the open is made to fail, so
 * the run must still come to the function that failed. A chosen answer has led to that function, so then
 * it need only come to the routine that the kernel called.
 */
async function needs(
  session: Session,
  plan: Plan,
  finding: Finding,
  asked: Asked,
): Promise<boolean> {
  const { source, others, isChosen, isCall } = asked;
  const goal = isCall ? undefined : callersOf(finding).at(isChosen ? -1 : 0);
  for (const value of others.slice(0, MOST_VALUES)) {
    const { findings, functions } = await session.explore({
      ...plan,
      answers: { [source]: [value] },
    });
    const hasGone = !findings.some((each) => shows(each, { key: finding.key }));
    if (hasGone && (goal === undefined || functions.includes(goal))) return true;
  }
  return false;
}

/** Whether a finding shows only if the tasks interleave in a particular way. */
async function needsSchedule(session: Session, plan: Plan, { key }: Finding): Promise<boolean> {
  if (!plan.choices?.some(([, kind]) => kind === ChoiceKind.Preempt)) return false;
  const { findings } = await session.run({ ...plan, strategy: "sequential", choices: undefined });
  return !findings.some((each) => shows(each, { key }));
}

/** A failure as it is, or as a warning with the answers that it needs, if it goes away with others. */
export async function weighed(session: Session | undefined, failure: Failure): Promise<Failure> {
  const { finding, plan, cause } = failure;
  const isInDoubt = finding.isMadeUp && finding.severity === "error" && !cause &&
    mayRestOnAnswer(finding);
  if (!session || !plan || !isInDoubt || await needsSchedule(session, plan, finding)) {
    return failure;
  }
  const { asked } = await session.explore({ ...plan, tracing: true });
  const assumed: Assumption[] = [];
  const latest = new Map(asked.toReversed().map((each) => [each.source, each]));
  const likeliest = [...latest.values()].sort((a, b) => +b.isChosen - +a.isChosen);
  for (const each of likeliest.slice(0, MOST_SOURCES)) {
    if (await needs(session, plan, finding, each)) {
      assumed.push({ source: each.source, value: each.value });
    }
  }
  if (assumed.length === 0) return failure;
  const values = answersText(
    Object.fromEntries(assumed.map(({ source, value }) => [source, [value]])),
  );
  const note =
    `It assumes that ${values}, and goes away with another value. If the real one can be that, it is a fault.`;
  return {
    ...failure,
    finding: { ...finding, severity: "warning", assumed, notes: [note, ...finding.notes ?? []] },
  };
}
