import { Ending, Task, TaskState } from "../../cpu/state.ts";
import { symbolText } from "../../cpu/symbols.ts";
import { liveTasks } from "../../cpu/task.ts";
import type { Finding, FindingSite } from "../../runtime/model/finding.ts";
import { holdsOf, lockName } from "../../runtime/os/lock.ts";
import { blameOf, type Checker, labelled, type Report, routineKey } from "../observe/checker.ts";
import { actorName } from "../observe/words.ts";
import { code, rule } from "./rule.ts";
import { findingAtEnd, stuckTasks } from "./unfinished.ts";

function waitOf(task: Task): string {
  return `${actorName(task.routine)} waits for ${symbolText(task.reason)}`;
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
    blames: spinners.flatMap(({ site }) => blameOf(site)),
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
    "On Solaris `untimeout()` and `unbufcall()` wait for a running callback, and `qprocson()` and " +
    "`qprocsoff()` for the procedures. Holding a lock that those take across the call is predicted " +
    "from one run. Any other deadlock is reported when a schedule reaches it.",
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
