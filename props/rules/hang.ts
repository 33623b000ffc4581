import { Ending, Task, TaskState } from "../../cpu/state.ts";
import { symbolText } from "../../cpu/symbols.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { Process, TaskKind } from "../../runtime/model/kernel_structs.ts";
import { FIRST_PROCESS_ROUTINE } from "../../runtime/ts/scenario.ts";
import { type Checker, labelled, type Report, routineKey } from "../observe/checker.ts";
import { actorName } from "../observe/words.ts";
import { code, rule } from "./rule.ts";
import { findingAtEnd, queuedData, stuckTasks } from "./unfinished.ts";

function hangOf(sleepers: Task[], threads: Task[]): Finding {
  const describe = (task: Task): string => {
    const { name, syscall } = Process.at(task.subject);
    const inside = task.routine < FIRST_PROCESS_ROUTINE ? `, in ${actorName(task.routine)},` : "";
    const call = syscall === 0 ? "" : ` in ${symbolText(syscall)}()`;
    return `process "${symbolText(name)}"${inside} waits for ever${call} for ${
      symbolText(task.reason)
    }`;
  };
  // One that is stuck inside a module is the likelier cause, and the others its victims.
  const [first, ...others] = sleepers.toSorted((a, b) => a.routine - b.routine);
  const waiting = queuedData();
  return findingAtEnd("hang", describe(first), {
    sites: [first, ...others].flatMap((task) => labelled(task.site, "waits here", task.routine)),
    notes: [
      ...others.map((task) => `Also, ${describe(task)}.`),
      ...threads.filter(({ routine }) => routine !== 0).map(({ routine, reason }) =>
        `The thread of ${actorName(routine)} waits for ${symbolText(reason)}.`
      ),
      ...waiting.length > 0 ? waiting : ["No message is on any queue."],
    ],
    help: "find what should have woken it: a lost or withheld message, a callout that was never " +
      "armed, or a missed wakeup",
    key: `hang|${routineKey(first.routine)}|${symbolText(Process.at(first.subject).syscall)}`,
  });
}

function hang(report: Report): Checker {
  return {
    events: [],
    end(ending: Ending): void {
      if (stuckTasks(ending, TaskState.Spinning).length > 0) return;
      const asleep = stuckTasks(ending, TaskState.Asleep);
      const sleepers = asleep.filter(({ kind }) => kind === TaskKind.Process);
      if (sleepers.length === 0) return;
      report(hangOf(sleepers, asleep.filter(({ kind }) => kind === TaskKind.Thread)));
    },
  };
}

export default rule({
  name: "hang",
  severity: "error",
  summary: "A process blocked for good",
  explanation: [
    "Nothing more can happen, and a process still waits. A hang that a `stall` or an " +
    "`ioctl-reply` explains is reported as that. A kernel thread that waits for work is no hang.",
  ],
  example: code(
    "append(u, mp);",
    "u->timer = timeout(tick, u, 1);\t/* 0 if the table is full */",
  ),
  cure: "Find what should have woken the process: a message that was lost or withheld, a callout " +
    "that was never armed, or a missed wakeup.",
  mended: code("append(u, mp);", "if ((u->timer = timeout(tick, u, 1)) == 0)", "\tdeliver(u);"),
  symptomOf: ["stall", "queue-misuse", "ioctl-reply", "illegal-sleep"],
  checkers: [hang],
});
