import { ChoiceKind } from "../choices.ts";
import { array, i32, unwatchedStruct } from "../layout.ts";
import { ANY_CPU, local, type Task, TaskState } from "../state.ts";
import { type Candidates, type Guide, reserveState, type Strategy } from "../strategy.ts";
import { isPending } from "./aim.ts";

const MOST_CHANCES = 256;

/** The chances of a fault that the run has had, with the sites of the first, and the one to take. */
const chances = reserveState(unwatchedStruct("fault_chances", {
  count: i32,
  sites: array(i32, MOST_CHANCES),
  taken: i32,
}));

/** The site of each of the first chances of a fault in the last sequential run. */
export function faultSites(): number[] {
  const length = Math.min(chances.count, MOST_CHANCES);
  return Array.from({ length }, (_, index) => chances.sites.get(index));
}

/**
 * The schedule in which each system call has had all its effects before the next begins. Interrupts
 * are taken at once, service procedures run before a process goes on, timers wait for idleness, and only
 * the guide's fault strikes. It draws nothing, so the same workload always reaches the same code.
 */
export const sequential: Strategy = {
  name: "sequential",
  begin({ fault = 0 }: Guide): void {
    [chances.count, chances.taken] = [0, fault];
  },
  pick({ tasks, count, current, timer }: Candidates, fallback: Task): Task {
    const isProcess = (task: Task): boolean => task.affinity !== ANY_CPU;
    if (current !== null && !isProcess(current)) return current;
    // Memory stays short for a while, so a process that can go on gets ahead of any retry.
    const hasStruck = chances.taken > 0 && chances.count >= chances.taken;
    const process = hasStruck && tasks.slice(0, count).find(isProcess);
    let best: Task | null = null;
    for (let i = 0; i < count; i++) {
      const task = tasks[i];
      if (task === timer || isProcess(task) || (process && isPending(task))) continue;
      // Ordinary work waits for the system call to end, when it can have this CPU with no switch.
      if (current !== null && task.level === 0 && task.state === TaskState.Ready) continue;
      if (best === null || task.since < best.since) best = task;
    }
    return best ?? current ?? (process || fallback);
  },
  place(_task: Task, places: readonly number[], count: number): number {
    const here = places.indexOf(local.index);
    return here >= 0 && here < count ? here : 0;
  },
  choose(kind: ChoiceKind): number {
    if (kind !== ChoiceKind.Fault) return 0;
    if (chances.count < MOST_CHANCES) chances.sites.set(chances.count, local.site);
    return ++chances.count === chances.taken ? 1 : 0;
  },
  quantum: (): number => Infinity,
};
