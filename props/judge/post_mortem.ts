/**
 * Findings for a machine that will never finish its run, read straight from its memory.
 *
 * @module
 */
import { MachineStuck, MachineSwollen, STUCK_AFTER_MS } from "../../cpu/cluster.ts";
import { pendingNotes } from "../../cpu/event_log.ts";
import { attachMemory } from "../../cpu/memory.ts";
import { control, processors, type Task, TaskState } from "../../cpu/state.ts";
import { forgetSymbols, symbolText } from "../../cpu/symbols.ts";
import type { Finding, Note } from "../../runtime/model/finding.ts";
import { Process, TaskKind } from "../../runtime/model/kernel_structs.ts";
import type { RoutineInfo } from "../../runtime/model/routine.ts";

/** The tasks that may be the one that is stuck. In controlled mode it is on the CPU with the baton. */
function suspects(cpus: number): Task[] {
  const running = processors.slice(0, cpus).flatMap(({ top }) =>
    top?.state === TaskState.Running ? [top] : []
  );
  const holder = running.filter(({ cpu }) => cpu === control.batonHolder);
  return holder.length > 0 ? holder : running;
}

/** Says what became of a run. An error that the run had already found comes in place of any other. */
export function postMortem(
  memory: WebAssembly.Memory,
  cpus: number,
  routines: readonly RoutineInfo[],
  cause: Error,
): Finding[] {
  attachMemory(memory);
  forgetSymbols();
  const found = pendingNotes().map((text): Note => JSON.parse(text))
    .flatMap((note) =>
      "finding" in note && note.finding.severity === "error" ? [note.finding] : []
    );
  if (found.length > 0) return found;
  const [task] = suspects(cpus);
  const routine = routines.find(({ id }) => id === task?.routine);
  const name = routine
    ? `${routine.name}()`
    : task?.kind === TaskKind.Process
    ? `process "${symbolText(Process.at(task.subject).name)}"`
    : "a routine";
  const common = {
    severity: "error" as const,
    sites: routine?.site ? [routine.site] : [],
    events: [0],
  };
  if (!(cause instanceof MachineStuck)) {
    return [{ ...common, rule: "assertion", message: `${cause.message}, in ${name}`, key: "died" }];
  }
  if (cause instanceof MachineSwollen) {
    return [{
      ...common,
      rule: "leak",
      message: `${name} keeps taking the host's memory, outside the simulated kernel`,
      help: "look for an array, a map or a string that grows without end",
      key: `leak|${name}`,
    }];
  }
  return [{
    ...common,
    rule: "livelock",
    message: `${name} ran for ${
      STUCK_AFTER_MS / 1000
    } s without calling the kernel or touching shared state`,
    help:
      "look for a loop that never ends, or an await of something other than a system call or a sleep",
    key: `livelock|${name}`,
  }];
}
