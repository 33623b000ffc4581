import { ChoiceKind, nextScripted } from "../choices.ts";
import { control, type Task } from "../state.ts";
import type { Candidates, Strategy } from "../strategy.ts";
import { noteScripted } from "./fault_orders.ts";

const NO_VALUE = -1;

/** Takes the value that the script has for this step, if it is of a kind that `fits`. */
function take(fits: (kind: ChoiceKind) => boolean): number {
  for (let next = nextScripted(); next && next[0] <= control.step; next = nextScripted()) {
    control.scriptPosition++;
    if (next[0] === control.step && fits(next[1])) return next[2];
    control.divergence ||= next[0];
  }
  return NO_VALUE;
}

function choose(kind: ChoiceKind, count: number): number {
  const value = take((scripted) => scripted === kind);
  if (value < count) return Math.max(value, 0);
  control.divergence ||= control.step;
  return 0;
}

/**
 * Makes the scripted choices, and the default everywhere else. A choice that no longer applies is
 * passed over, and noted in `control.divergence`.
 */
export const replay: Strategy = {
  name: "replay",
  begin(): void {},
  pick({ tasks, count }: Candidates, fallback: Task): Task {
    const key = take((kind) => kind === ChoiceKind.Preempt || kind === ChoiceKind.Pick);
    if (key === NO_VALUE) return fallback;
    for (let i = 0; i < count; i++) if (tasks[i].key === key) return tasks[i];
    control.divergence ||= control.step;
    return fallback;
  },
  place: (_task: Task, _places: readonly number[], count: number): number =>
    choose(ChoiceKind.Place, count),
  choose(kind: ChoiceKind, count: number): number {
    const value = choose(kind, count);
    if (kind === ChoiceKind.Fault && value !== 0) noteScripted();
    return value;
  },
  quantum(): number {
    const handOver = control.scriptedUntil || Infinity;
    return Math.max(1, Math.min(nextScripted()?.[0] ?? Infinity, handOver) - control.step);
  },
};
