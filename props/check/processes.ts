/**
 * The processes that carry out a workload.
 *
 * @module
 */
import { emit } from "../../cpu/event_log.ts";
import { wakeChannel } from "../../cpu/task.ts";
import { inheritFiles } from "../../runtime/head/files.ts";
import type { Sys } from "../../runtime/head/mod.ts";
import { KernelEvent } from "../../runtime/model/events.ts";
import { currentProcess, processes, sleepOn } from "../../runtime/os/process.ts";
import type { ProcessSet } from "../../runtime/ts/scenario.ts";
import { Actor } from "./actor.ts";
import type { Checks } from "./checks.ts";
import { currentWorkload } from "./current.ts";
import { inKernel } from "./in_kernel.ts";
import { watchman } from "./watchman.ts";
import { workloadState } from "./workload_state.ts";

/** Gives the stream that the caller has opened to processes 2 to `last`, as a fork would. */
function bequeath(fd: number, last: number): Promise<void> {
  const heirs = processes().filter(({ pid }) => pid > 1 && pid <= last);
  for (const heir of heirs) inheritFiles(heir, currentProcess());
  workloadState.inherited = fd;
  emit(KernelEvent.Publish, workloadState.addr, 0, 0, 0);
  wakeChannel(workloadState.addr);
  return Promise.resolve();
}

async function inherit(): Promise<void> {
  while (workloadState.inherited === 0) {
    await sleepOn(workloadState.addr, "the first process to open the stream");
  }
  emit(KernelEvent.Observe, workloadState.addr, 0, 0, 0);
}

/** The current workload's processes. The first process opens any inherited stream, where it can be watched. */
export function currentProcesses(checks: Checks | undefined): ProcessSet {
  const actors = currentWorkload().processes.map(({ name }, index) => ({
    name,
    async body(sys: Sys): Promise<void> {
      // The set may be kept for a later run, and orders name steps by their identity in that run.
      const { inherited, processes } = currentWorkload();
      const actor = new Actor(sys, checks);
      if (inherited !== undefined && index === 0) {
        await actor.perform([inherited]);
        await inKernel(() => bequeath(actor.fd, processes.length));
      } else if (inherited !== undefined) {
        await inKernel(inherit);
        actor.fd = workloadState.inherited;
      }
      await actor.perform(processes[index].steps);
    },
  }));
  return { processes: [...actors, { name: "watchman", body: watchman }] };
}
