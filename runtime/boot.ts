/**
 * Booting the kernel, and running it. Boot installs the modules once; each run then starts from a
 * copy of the memory that boot left.
 *
 * @module
 */
import { endRun, HALT } from "../cpu/halt.ts";
import { watch } from "../cpu/layout.ts";
import { becomeCpu, type MachineOptions, type Plan, runInput, runMachine } from "../cpu/machine.ts";
import { mem, REGIONS } from "../cpu/memory.ts";
import { currentTask, type Host } from "../cpu/processor.ts";
import { control, Ending, local, type Task } from "../cpu/state.ts";
import { forgetOrders } from "../cpu/strategies/fault_orders.ts";
import { STRATEGIES } from "../cpu/strategies/mod.ts";
import { resetAccesses } from "./guards/access.ts";
import { bootHead } from "./head/stream.ts";
import { prompt } from "./memory/answers.ts";
import { BlockKind, create } from "./memory/heap.ts";
import { allocateStatics, staticsEnd } from "./memory/statics.ts";
import { type Answers } from "./model/answers.ts";
import { refuseInput, resetComplaints } from "./model/complaint.ts";
import { kernelThrew, userThrew } from "./model/crossing.ts";
import { EEXIST } from "./model/errno.ts";
import { running } from "./model/frame.ts";
import { holds, Kernel, kernel, type Process, TaskKind, Thread } from "./model/kernel_structs.ts";
import { type PlatformName, PLATFORMS } from "./model/platform.ts";
import { type KernelOptions, settings } from "./model/settings.ts";
import { Credentials, Lock } from "./model/structs.ts";
import { runCallout } from "./os/callout.ts";
import { addToFootprint } from "./os/conflicts.ts";
import { isCrowded } from "./os/crowding.ts";
import { runDrainer } from "./os/deferral.ts";
import { describe, wouldWait } from "./os/operation.ts";
import { OutputMode } from "./os/output.ts";
import { adoptStrays } from "./os/owner.ts";
import { createSyncq } from "./os/perimeter.ts";
import { resetProcesses, runProcess, spawn } from "./os/process.ts";
import { safeguardsReached } from "./os/safeguards.ts";
import { runService } from "./os/service.ts";
import { createSystemTaskq } from "./os/taskq.ts";
import { runThread } from "./os/thread.ts";
import { restartCallouts } from "./os/timeout.ts";
import type { Definition } from "./ts/definition.ts";
import { installDefinition } from "./ts/install_definition.ts";
import { checkRejections } from "./ts/rejections.ts";
import { type ProcessSet, runScenarioProcess, startProcesses } from "./ts/scenario.ts";
import "./ddi/kmem.ts";

/** Everything that the kernel is to run, as loaded on one thread. */
export interface KernelConfig {
  /** The platform that the code implies, if it does. */
  platform?: PlatformName;
  /** Modules that ship with qsafe. */
  stock: readonly Definition[];
  /** The user's TypeScript modules. */
  definitions: readonly Definition[];
  /** Installs the user's compiled modules. It runs once, in the kernel, as the boot process. */
  installCompiled?(): Promise<void>;
  /** Clears what this thread keeps for compiled code, at the start of each run. */
  resetCompiled?(): void;
  /** The processes for a run whose plan has this input. */
  processesFor(input: string): ProcessSet;
}

/** How many times timers may expire, while every process waits for good, before the run is a hang. */
const PATIENCE = 10_000;
const BOOT_PID = 0xffff;

interface Snapshot {
  roots: Int32Array;
  heap: Int32Array;
}

let config: KernelConfig;
let lastProcesses: { input: string; processSet: ProcessSet } | undefined;
/** The memory as boot left it, and as the first boot found it. */
let snapshot: Snapshot;
let pristine: Snapshot | undefined;

function currentProcesses(): ProcessSet {
  const input = runInput();
  if (lastProcesses?.input !== input) {
    lastProcesses = { input, processSet: config.processesFor(input) };
  }
  return lastProcesses.processSet;
}

function main(process: Process): Promise<void> {
  if (currentTask().kind === TaskKind.Thread) return runThread(Thread.at(process.addr));
  return process.pid === BOOT_PID ? installAll() : runScenarioProcess(currentProcesses(), process);
}

const host: Host = {
  strategies: STRATEGIES,
  reset(): void {
    watch.on = false;
    running.frame = null;
    running.inKernel = true;
    running.utility = "";
    settings.booted = kernel.bootTop !== 0;
    resetAccesses();
    resetComplaints();
    resetProcesses(main);
    config.resetCompiled?.();
  },
  run(task: Task): void | Promise<void> {
    switch (task.kind) {
      case TaskKind.Process:
      case TaskKind.Thread:
        return runProcess(task);
      case TaskKind.Service:
        runService(task);
        break;
      case TaskKind.Callout:
        runCallout(task);
        break;
      default:
        runDrainer();
    }
    checkRejections();
  },
  crashed(error: unknown): void {
    if (kernelThrew(error) === HALT) return;
    try {
      userThrew(error);
    } catch {
      // That was only the halt, and this CPU has unwound already.
    }
  },
  describe,
  wouldWait,
  isCrowded,
  addToFootprint,
};

/** Makes this thread CPU `index` of a kernel. */
export function joinKernel(
  memory: WebAssembly.Memory,
  index: number,
  machine: MachineOptions,
  options: KernelOptions,
): void {
  becomeCpu(memory, index, machine, host);
  settings.options = options;
}

/** Tells this thread what the kernel runs. Every CPU must have loaded the same before boot. */
export function configureKernel(loaded: KernelConfig): void {
  config = loaded;
  lastProcesses = pristine = undefined;
  settings.platform = PLATFORMS[settings.options.platform ?? loaded.platform ?? "aix"];
}

async function installAll(): Promise<void> {
  for (const definition of config.stock) installDefinition(definition, true);
  for (const definition of config.definitions) {
    if (installDefinition(definition) === EEXIST) {
      refuseInput(
        `Two ${definition.isDriver ? "drivers" : "modules"} are named ${definition.name}`,
      );
    }
  }
  await config.installCompiled?.();
  if (holds[0].count > 0) refuseInput("A kernel thread still holds a lock when loading ends");
  adoptStrays();
  endRun(Ending.Quiet);
}

function takeSnapshot(heapTop: number): Snapshot {
  const words = (start: number, end: number): Int32Array => mem.i32.slice(start >> 2, end >> 2);
  return {
    roots: words(kernel.addr, kernel.addr + Kernel.size),
    heap: words(REGIONS.heap.start, heapTop),
  };
}

function restore({ roots, heap }: Snapshot): void {
  mem.i32.set(roots, kernel.addr >> 2);
  mem.i32.set(heap, REGIONS.heap.start >> 2);
  for (let index = 0; index < local.cpuCount; index++) holds[index].count = 0;
}

/**
 * Boots the kernel, on the leader, afresh if it has been booted before. What went wrong, if anything
 * did, is in the log's notes.
 */
export async function boot(
  output: OutputMode = OutputMode.Drop,
  answers: Answers = {},
): Promise<void> {
  restore(pristine ??= takeSnapshot(staticsEnd()));
  control.outputMode = output;
  await runMachine({ strategy: "replay", seed: 0, tracing: true }, () => {
    control.patience = PATIENCE;
    kernel.heapTop = REGIONS.heap.start;
    allocateStatics();
    kernel.globalSyncq = createSyncq("global");
    kernel.openSyncq = createSyncq("open and close");
    kernel.emulationSyncq = createSyncq("uniprocessor emulation");
    kernel.splLock = create(Lock).addr;
    kernel.sleepLock = create(Lock, BlockKind.ReadOnly).addr;
    kernel.credentials = create(Credentials, BlockKind.ReadOnly).addr;
    createSystemTaskq();
    bootHead();
    prompt(answers);
    spawn(BOOT_PID, "boot", 0);
  });
  kernel.bootTop = kernel.heapTop;
  kernel.processes = null;
  snapshot = takeSnapshot(kernel.heapTop);
}

/** Runs the kernel once, on the leader, from the state that boot left. */
export async function runKernel(plan: Plan, output: OutputMode): Promise<void> {
  restore(snapshot);
  safeguardsReached().fill(0);
  forgetOrders();
  control.outputMode = output;
  await runMachine(plan, () => {
    control.patience = PATIENCE;
    prompt(plan.answers ?? {}, true);
    restartCallouts();
    startProcesses(currentProcesses());
  });
}
