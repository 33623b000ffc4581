/**
 * The processes that carry out a workload.
 *
 * @module
 */
import { wakeChannel } from "../../cpu/task.ts";
import { addDescriptor, findFile } from "../../runtime/head/files.ts";
import type { Sys } from "../../runtime/head/mod.ts";
import { emit } from "../../runtime/model/events.ts";
import { currentProcess, processes, sleepOn } from "../../runtime/os/process.ts";
import type { ProcessSet } from "../../runtime/ts/scenario.ts";
import { Actor } from "./actor.ts";
import type { Checks } from "./checks.ts";
import { currentWorkload } from "./current.ts";
import { inKernel, steer } from "./in_kernel.ts";
import { repeatUntilSpent } from "./repetition.ts";
import { watchman } from "./watchman.ts";
import { streamsOf } from "./workload.ts";
import { Doing, stepWatcher, workloadState } from "./workload_state.ts";

/** Gives each other process the streams that it uses, as a fork would. The caller is in the kernel. */
function bequeath(fds: readonly (number | undefined)[], uses: readonly number[][]): void {
  fds.forEach((fd, stream) => {
    if (fd === undefined) return;
    workloadState.inherited.set(stream, fd);
    for (const heir of processes()) {
      if (heir.pid === 1 || !uses[heir.pid - 1]?.includes(stream)) continue;
      addDescriptor(heir, findFile(currentProcess(), fd)!, fd);
    }
  });
  workloadState.isSetUp = true;
  emit.Publish({ key: workloadState.addr });
  wakeChannel(workloadState.addr);
}

async function awaitSetup(): Promise<void> {
  while (!workloadState.isSetUp) {
    await sleepOn(workloadState.addr, "the first process to open the streams");
  }
  emit.Observe({ key: workloadState.addr });
}

async function live(sys: Sys, index: number, checks: Checks | undefined): Promise<void> {
  const { setup = [], processes } = currentWorkload();
  const { steps, repeat } = processes[index];
  const first = processes.slice(0, index).reduce(
    (sum, each) => sum + each.steps.length,
    setup.length,
  );
  const actor = new Actor(sys, checks);
  if (setup.length > 0) {
    const uses = processes.map((each) => streamsOf(each.steps));
    if (index === 0) {
      await actor.perform(setup, 0);
      steer(() => bequeath(actor.fds, uses));
      // Its own descriptor would keep another's close from being the last.
      for (const stream of new Set(uses.flat())) {
        if (!uses[0].includes(stream)) await actor.close(stream);
      }
    } else {
      await inKernel(awaitSetup);
      for (const stream of uses[index]) {
        actor.fds[stream] = workloadState.inherited.get(stream) || undefined;
      }
    }
  }
  if (repeat === undefined) await actor.perform(steps, first);
  else await repeatUntilSpent(actor, steps, first, repeat);
  workloadState.doing.set(sys.pid, Doing.Closing);
  stepWatcher.begins?.(first + steps.length, 0);
}

/** The current workload's processes. The first does the setup, where it can be watched. */
export function currentProcesses(checks: Checks | undefined): ProcessSet {
  const actors = currentWorkload().processes.map(({ name }, index) => ({
    name,
    body: (sys: Sys): Promise<void> => live(sys, index, checks),
  }));
  return { processes: [...actors, { name: "watchman", body: watchman, isHelper: true }] };
}
