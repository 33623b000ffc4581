import { Ending, Task, TaskState } from "../../cpu/state.ts";
import { symbolText } from "../../cpu/symbols.ts";
import { liveTasks } from "../../cpu/task.ts";
import type { Finding, FindingSite } from "../../runtime/model/finding.ts";
import { Hold, holds } from "../../runtime/model/kernel_structs.ts";
import { lockName } from "../../runtime/os/lock.ts";
import { type Checker, labelled, type Report, routineKey } from "../observe/checker.ts";
import { actorName } from "../observe/words.ts";
import { code, rule } from "./rule.ts";
import { findingAtEnd, stuckTasks } from "./unfinished.ts";

function waitOf(task: Task): string {
  return `${actorName(task.routine)} waits for ${symbolText(task.reason)}`;
}

function holdsOf(task: Task): Hold[] {
  const { count, entries } = holds[task.cpu];
  return Array.from({ length: count }, (_, index) => entries.get(index))
    .filter((hold) => hold.task === task);
}

function heldBy(task: Task): FindingSite[] {
  return holdsOf(task)
    .flatMap(({ site, lock, kind }) =>
      labelled(site, `${actorName(task.routine)} holds ${lockName(lock, kind, site)}`)
    );
}

function deadlockOf(spinners: Task[]): Finding {
  const wanted = spinners.map(({ channel }) => channel);
  const interrupted = liveTasks().filter((task) =>
    task.state === TaskState.Running && holdsOf(task).some(({ lock }) => wanted.includes(lock))
  );
  return findingAtEnd("deadlock", spinners.map(waitOf).join(", while "), {
    sites: [
      ...spinners.flatMap((task) => labelled(task.site, waitOf(task), task.routine)),
      ...[...spinners, ...interrupted].flatMap(heldBy),
    ],
    notes: interrupted.map((task) =>
      `${
        actorName(task.routine)
      } cannot go on until the interrupt on top of it, on CPU ${task.cpu}, returns.`
    ),
    help: interrupted.length > 0
      ? "mask the interrupt for as long as the lock is held"
      : spinners.some(({ isBlocked }) => isBlocked)
      ? "a procedure or callback may wait only for a routine that is under way: queue the work instead"
      : "take locks in one order, and hold none that a callback or procedure takes while waiting for it",
    key: ["deadlock", ...spinners.map(({ routine }) => routineKey(routine)).sort()].join("|"),
  });
}

function deadlock(report: Report): Checker {
  return {
    events: [],
    end(ending: Ending): void {
      const spinners = stuckTasks(ending, TaskState.Spinning);
      if (spinners.length > 0) report(deadlockOf(spinners));
    },
  };
}

export default rule({
  name: "deadlock",
  severity: "error",
  summary: "Threads that wait for each other, a cancel that waits for its callback included",
  explanation: [
    "Each of some threads waits for what another holds. On Solaris `untimeout()` and `unbufcall()` " +
    "wait for a callback that is running, and `qprocsoff()` for the put and service procedures, so " +
    "a lock that those take must not be held across the call, nor across `qprocson()`.",
    "Those cases are predicted from any run in which the callback or procedure took the lock and " +
    "the call was made under it. Any other is reported when a schedule reaches it. So is a put " +
    "procedure that waits on a condition variable which no routine under way will signal.",
  ],
  example: code(
    "expire(void *arg) { mutex_enter(&s->lock); ... }",
    "close(q, ...) { mutex_enter(&s->lock); untimeout(s->timer); mutex_exit(&s->lock); }",
  ),
  cure: "Note what is needed under the lock, release it, and only then make the call that waits.",
  mended: code(
    "mutex_enter(&s->lock);",
    "timer = s->timer;",
    "mutex_exit(&s->lock);",
    "untimeout(timer);",
  ),
  // The checker of `lock-order` predicts deadlocks, and explains them better.
  symptomOf: ["deadlock", "illegal-sleep"],
  checkers: [deadlock],
});
