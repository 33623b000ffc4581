import { control, type Task } from "../state.ts";
import type { Strategy } from "../strategy.ts";
import { conflict, highest, randomPriority, sampling } from "./sampling.ts";

/**
 * Partial-order sampling. A priority belongs to a pending operation, and is drawn again only when an
 * operation that conflicts with it has run. One that drew low stays put while unrelated work goes by.
 */
export const pos: Strategy = sampling({
  name: "pos",
  begin(): void {},
  pick(tasks: Task[], count: number): Task {
    for (let i = 0; i < count; i++) tasks[i].priority ||= randomPriority();
    return highest(tasks, count);
  },
  depart(task: Task): void {
    task.priority = 0;
    if (task.object === 0) return;
    for (let other = control.tasks; other !== null; other = other.next) {
      if (conflict(task, other)) other.priority = 0;
    }
  },
});
