import { STARVED_AFTER_STEPS } from "../../cpu/decide.ts";
import { LogEvent } from "../../cpu/event_log.ts";
import { control, Ending, TaskState } from "../../cpu/state.ts";
import { liveTasks } from "../../cpu/task.ts";
import { KernelEvent } from "../../runtime/model/events.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { Context } from "../../runtime/model/kernel_structs.ts";
import { type Checker, labelled, type Report, routineKey } from "../observe/checker.ts";
import type { Observers } from "../observe/observers.ts";
import { actorName } from "../observe/words.ts";
import { code, rule } from "./rule.ts";
import { findingAtEnd, queuedData } from "./unfinished.ts";

function livelock(report: Report, { runState }: Observers): Checker {
  /** The user's routines entered, and lines run, in the second half of a stretch with no progress. */
  const entries = new Map<number, number>();
  const lines = new Set<number>();
  /** The step at which that stretch began. */
  let since = -1;

  function findingOf(): Finding {
    const stuck = liveTasks().filter(({ state, routine }) =>
      state === TaskState.Running && routine !== 0
    );
    const repeated = [...entries].filter(([, count]) => count > 2);
    const routines = repeated.length > 0
      ? repeated.map(([routine]) => routine)
      : stuck.map(({ routine }) => routine);
    const names = [...new Set(routines.map(actorName))].sort();
    const doing = repeated.length > 0 ? "over and over" : "without returning";
    return findingAtEnd(
      "livelock",
      `${names.join(" and ")} ran ${doing}, and nothing made progress`,
      {
        sites: [...lines].slice(0, 6).flatMap((site) => labelled(site, "in the loop")).concat(
          lines.size === 0
            ? routines.flatMap((routine) => labelled(0, "defined here", routine))
            : [],
        ).filter((site, index, all) => all.findIndex(({ line }) => line === site.line) === index),
        notes: [
          `No system call finished in ${STARVED_AFTER_STEPS} fairly scheduled steps.`,
          ...queuedData(),
        ],
        help: repeated.length > 0
          ? "after putbq, return and wait to be back-enabled: do not enable the queue again, nor put " +
            "back a high-priority message"
          : "a loop that waits for another routine must sleep or yield, not spin",
        key: ["livelock", ...new Set(routines.map(routineKey).sort())].join("|"),
      },
    );
  }

  return {
    events: [KernelEvent.Enter, KernelEvent.Call, KernelEvent.Read],
    begin(): void {
      since = -1;
    },
    event({ kind, task, step, b: routine, site }: LogEvent): void {
      if (step < STARVED_AFTER_STEPS / 2) return;
      if (step < control.progressStep + STARVED_AFTER_STEPS / 2) return;
      if (since !== control.progressStep) {
        since = control.progressStep;
        entries.clear();
        lines.clear();
      }
      const top = runState.running(task);
      if (!top?.user && top?.context !== Context.Process) return;
      if (kind === KernelEvent.Enter) entries.set(routine, (entries.get(routine) ?? 0) + 1);
      else if (site !== 0 && (kind === KernelEvent.Call || entries.size === 0)) lines.add(site);
    },
    end(ending: Ending): void {
      if (ending === Ending.Starved) report(findingOf());
    },
  };
}

export default rule({
  name: "livelock",
  severity: "error",
  summary: "Routines that run for ever with no progress",
  explanation: [
    "Routines go on running, under fair scheduling, while no system call finishes and the machine " +
    "never falls idle. The usual causes are a blocked service procedure that enables itself, and a " +
    "high-priority message put back with `putbq()`, which always enables the queue.",
  ],
  example: code("if (!canputnext(q)) {", "\tputbq(q, mp);", "\tqenable(q);", "\tbreak;", "}"),
  cure:
    "After `putbq()`, return and wait to be back-enabled. Never put back a high-priority message.",
  mended: code(
    "if (DB_TYPE(mp) < QPCTL && !canputnext(q)) {",
    "\tputbq(q, mp);",
    "\tbreak;",
    "}",
  ),
  checkers: [livelock],
});
