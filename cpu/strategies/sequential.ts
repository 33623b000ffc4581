import { ANY_CPU, local, type Task, TaskState } from "../state.ts";
import type { Candidates, Strategy } from "../strategy.ts";

/**
 * The schedule in which each system call has had all its effects before the next begins. Interrupts
 * are taken at once, service procedures run before a process goes on, timers wait for idleness, and no
 * fault strikes. It draws nothing, so the same workload always reaches the same code.
 */
export const sequential: Strategy = {
  name: "sequential",
  begin(): void {},
  pick({ tasks, count, current, timer }: Candidates, fallback: Task): Task {
    const isProcess = (task: Task): boolean => task.affinity !== ANY_CPU;
    if (current !== null && !isProcess(current)) return current;
    let best: Task | null = null;
    for (let i = 0; i < count; i++) {
      const task = tasks[i];
      if (task === timer || isProcess(task)) continue;
      // Ordinary work waits for the system call to end, when it can have this CPU with no switch.
      if (current !== null && task.level === 0 && task.state === TaskState.Ready) continue;
      if (best === null || task.since < best.since) best = task;
    }
    return best ?? fallback;
  },
  place(_task: Task, places: readonly number[], count: number): number {
    const here = places.indexOf(local.index);
    return here >= 0 && here < count ? here : 0;
  },
  choose: (): number => 0,
  quantum: (): number => Infinity,
};
