/**
 * Runs that end with work undone: `deadlock`, `hang` and `livelock`.
 *
 * @module
 */
import { STARVED_AFTER_STEPS } from "../cpu/decide.ts";
import { eventCount, type LogEvent } from "../cpu/event_log.ts";
import { control, Ending, type Task, TaskState } from "../cpu/state.ts";
import { symbolText } from "../cpu/symbols.ts";
import { liveTasks } from "../cpu/task.ts";
import { queueName } from "../runtime/describe.ts";
import { KernelEvent } from "../runtime/events.ts";
import type { Finding, FindingSite } from "../runtime/finding.ts";
import { instances, queuesOf } from "../runtime/instance.ts";
import { Context, type Hold, holds, TaskKind } from "../runtime/kernel_structs.ts";
import { lockName } from "../runtime/lock.ts";
import { Process } from "../runtime/process.ts";
import { messagesOn } from "../runtime/queue.ts";
import { FIRST_PROCESS_ROUTINE } from "../runtime/scenario.ts";
import { type Checker, labelled, type Report, routineKey } from "./checker.ts";
import type { Witnesses } from "./rules/witnesses.ts";
import { actorName } from "./wording.ts";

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

function finding(rule: Finding["rule"], message: string, rest: Partial<Finding>): Finding {
  return {
    rule,
    severity: "error",
    message,
    sites: [],
    key: rule,
    events: [eventCount() - 1],
    ...rest,
  };
}

function deadlock(spinners: Task[]): Finding {
  const wanted = spinners.map(({ channel }) => channel);
  const interrupted = liveTasks().filter((task) =>
    task.state === TaskState.Running && holdsOf(task).some(({ lock }) => wanted.includes(lock))
  );
  return finding("deadlock", spinners.map(waitOf).join(", while "), {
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
      : "take locks in one order, and hold none that a callback or procedure takes while waiting for it",
    key: ["deadlock", ...spinners.map(({ routine }) => routineKey(routine)).sort()].join("|"),
  });
}

function queuedData(): string[] {
  return instances().flatMap(queuesOf).filter((q) => q.q_first !== null).map((q) => {
    const messages = messagesOn(q);
    const bytes = messages.reduce((sum, mp) => sum + mp.countedBytes, 0);
    const count = messages.length === 1 ? "1 message" : `${messages.length} messages`;
    return `${count} (${bytes} bytes) on ${queueName(q)}.`;
  });
}

function hang(sleepers: Task[]): Finding {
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
  return finding("hang", describe(first), {
    sites: [first, ...others].flatMap((task) => labelled(task.site, "waits here", task.routine)),
    notes: [
      ...others.map((task) => `Also, ${describe(task)}.`),
      ...waiting.length > 0 ? waiting : ["No message is on any queue."],
    ],
    help: "find what should have woken it: a lost or withheld message, a callout that was never " +
      "armed, or a missed wakeup",
    key: `hang|${routineKey(first.routine)}|${symbolText(Process.at(first.subject).syscall)}`,
  });
}

/** Finds `deadlock`, `hang` and `livelock`. */
export function liveness(report: Report, { scene }: Witnesses): Checker {
  /** The user's routines entered, and lines run, in the second half of a stretch with no progress. */
  const entries = new Map<number, number>();
  const lines = new Set<number>();
  /** The step at which that stretch began. */
  let since = -1;

  function livelock(): Finding {
    const stuck = liveTasks().filter(({ state, routine }) =>
      state === TaskState.Running && routine !== 0
    );
    const repeated = [...entries].filter(([, count]) => count > 2);
    const routines = repeated.length > 0
      ? repeated.map(([routine]) => routine)
      : stuck.map(({ routine }) => routine);
    const names = [...new Set(routines.map(actorName))].sort();
    const doing = repeated.length > 0 ? "over and over" : "without returning";
    return finding("livelock", `${names.join(" and ")} ran ${doing}, and nothing made progress`, {
      sites: [...lines].slice(0, 6).flatMap((site) => labelled(site, "in the loop")).concat(
        lines.size === 0 ? routines.flatMap((routine) => labelled(0, "defined here", routine)) : [],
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
    });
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
      const top = scene.running(task);
      if (!top?.user && top?.context !== Context.Process) return;
      if (kind === KernelEvent.Enter) entries.set(routine, (entries.get(routine) ?? 0) + 1);
      else if (site !== 0 && (kind === KernelEvent.Call || entries.size === 0)) lines.add(site);
    },
    end(ending: Ending): void {
      if (ending === Ending.Starved) return report(livelock());
      if (ending !== Ending.Quiet || control.tasks === null) return;
      const tasks = liveTasks();
      const spinners = tasks.filter(({ state }) => state === TaskState.Spinning);
      const sleepers = tasks.filter(({ state, kind }) =>
        state === TaskState.Asleep && kind === TaskKind.Process
      );
      if (spinners.length > 0) report(deadlock(spinners));
      else if (sleepers.length > 0) report(hang(sleepers));
    },
  };
}
