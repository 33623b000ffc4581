/**
 * Shrinking a failing schedule, while it keeps the same finding.
 *
 * @module
 */
import { type Choice, ChoiceKind } from "../cpu/choices.ts";
import type { Plan } from "../cpu/machine.ts";
import type { Session } from "./session.ts";

const BUDGET_MS = 2000;

/** Drops as many faults, and then as many switches, from a plan as it can. */
export async function shrink(session: Session, plan: Plan, key: string): Promise<Plan> {
  const deadline = performance.now() + BUDGET_MS;
  let best: readonly Choice[] = plan.choices ?? [];
  const attempt = async (choices: readonly Choice[]): Promise<boolean> => {
    if (performance.now() > deadline) return false;
    const outcome = await session.run({ ...plan, choices });
    const better = outcome.findings.some((finding) => finding.key === key) &&
      outcome.choices.length < best.length;
    if (better) best = outcome.choices;
    return better;
  };
  if (!await attempt([])) await attempt(best.filter(([, kind]) => kind !== ChoiceKind.Fault));
  for (let size = Math.ceil(best.length / 2); size >= 1; size >>= 1) {
    for (let end = best.length; end > 0; end = Math.min(end - size, best.length)) {
      await attempt(best.toSpliced(Math.max(0, end - size), Math.min(size, end)));
    }
  }
  return { ...plan, choices: best };
}
