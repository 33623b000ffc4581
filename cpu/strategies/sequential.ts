import { ChoiceKind } from "../choices.ts";
import { ANY_CPU, local, type Task, TaskState } from "../state.ts";
import type { Candidates, Guide, Strategy } from "../strategy.ts";
import { isPending } from "./aim.ts";
import { hasStruck, isOrdered } from "./fault_orders.ts";
import { addVisit, beginVisits, locate, visits } from "./visits.ts";

/** Whether a task is a process, or a thread that is bound to a CPU as one is. */
export function isProcess(task: Task): boolean {
  return task.affinity !== ANY_CPU;
}

/**
 * The schedule in which each system call has had all its effects before the next begins. Interrupts
 * are taken at once, service procedures run before a process goes on, timers wait for idleness, and only
 * the faults that were ordered strike. It draws nothing, so the same workload always reaches the same code.
 */
export const sequential: Strategy = {
  name: "sequential",
  begin: (guide: Guide): void => beginVisits(guide),
  arrive(task: Task): void {
    if (visits.listed) locate(task);
  },
  pick({ tasks, count, current, timer }: Candidates, fallback: Task): Task {
    if (current !== null && !isProcess(current)) return current;
    // Memory stays short for a while, so a process that can go on gets ahead of any retry.
    const process = hasStruck() && tasks.slice(0, count).find(isProcess);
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
  depart: addVisit,
  choose: (kind: ChoiceKind): number => +(kind === ChoiceKind.Fault && isOrdered()),
  quantum: (): number => visits.listed ? 1 : Infinity,
};
