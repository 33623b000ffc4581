/**
 * Controlled mode: a CPU runs only while it holds the baton, and hands it on as the strategy decides.
 *
 * @module
 */
import { awaitBaton, passBaton } from "./baton.ts";
import { arrive, decide } from "./decide.ts";
import { emit } from "./event_log.ts";
import { endRun, HALT, haltIfEnded } from "./halt.ts";
import { beginTask, endTask, host, runInterrupt } from "./processor.ts";
import { control, Ending, local, processors, type Task, TaskState } from "./state.ts";

function handOver(next: Task, forced: boolean): void {
  control.chosen = next;
  control.switches++;
  control.batonHolder = next.cpu;
  emit.Switch({ isForced: forced, to: next.cpu });
  passBaton(next.cpu);
}

/** Lets other tasks run, on this CPU or others, until the scheduler picks the top task again. */
export function giveWay(task: Task): void {
  if (arrive(task)) return;
  for (;; control.step++) {
    let next = decide(task);
    if (next !== null && next.cpu !== local.index) {
      handOver(next, task.state === TaskState.Running);
      awaitBaton();
      next = control.chosen;
    }
    haltIfEnded();
    if (next === task) return;
    runInterrupt(next!);
  }
}

/** Decides for an idle CPU. Returns the task if it is this CPU's; otherwise the baton has gone on. */
function dispatch(): Task | null {
  control.step++;
  const next = decide(null);
  if (next === null) unwindOthers();
  else if (next.cpu === local.index) return next;
  else {
    local.cpu.busy = false;
    handOver(next, false);
  }
  return null;
}

/** Passes the baton of an ended run to a CPU that has yet to unwind, or at last to the leader. */
function unwindOthers(): void {
  local.cpu.busy = false;
  for (let index = 0; index < local.cpuCount; index++) {
    if (processors[index].busy) return passBaton(index);
  }
  control.finished = true;
  passBaton(0);
}

/** Runs tasks from `task` on, until this CPU is idle and the baton has gone elsewhere. */
export async function work(task: Task | null): Promise<void> {
  try {
    for (task ??= dispatch(); task !== null; task = dispatch()) {
      local.cpu.busy = true;
      beginTask(task);
      const running = host.run(task);
      if (running !== undefined) await running;
      haltIfEnded();
      endTask(task, 0);
    }
  } catch (error) {
    if (error !== HALT) host.crashed(error);
    endRun(Ending.Fault);
    unwindOthers();
  }
}

/** Conducts a run that has been set up, and returns when every CPU has unwound. */
export async function leadControlled(): Promise<void> {
  await work(null);
  for (awaitBaton(); !control.finished; awaitBaton()) await work(control.chosen);
}
