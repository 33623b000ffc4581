/**
 * Scenarios: the processes of a run.
 *
 * @module
 */
import { ChoiceKind } from "../../cpu/choices.ts";
import { QUIET, QUIET_EXPIRIES } from "../../cpu/clock.ts";
import { choose, noteProgress } from "../../cpu/decide.ts";
import { control, local } from "../../cpu/state.ts";
import { intern, symbolText } from "../../cpu/symbols.ts";
import { makeAsleep } from "../../cpu/task.ts";
import { exitFiles, inheritFiles } from "../head/files.ts";
import { Sys } from "../head/sys.ts";
import { fault } from "../model/complaint.ts";
import { emit } from "../model/events.ts";
import { who } from "../model/frame.ts";
import { InputError } from "../model/input_error.ts";
import { Context, kernel, type Process } from "../model/kernel_structs.ts";
import type { PlatformName } from "../model/platform.ts";
import type { Routine } from "../model/routine.ts";
import { definitionSite, type Site } from "../model/site.ts";
import { NO_CLAIMS, popFrame, pushFrame, runSleepingFrame } from "../os/invoke.ts";
import { processes, spawn } from "../os/process.ts";
import { Definition } from "./definition.ts";
import { checkRejections } from "./rejections.ts";

/** The code of a process. A result other than 0 or nothing is a failure. */
export type ProcessBody<Shared = undefined> = (
  sys: Sys,
  shared: Shared,
) => Promise<unknown> | unknown;

/** What `scenario` is given. */
export interface ScenarioDeclaration<Shared = undefined> {
  /** The modules and drivers to install, beside the stock ones. */
  modules?: readonly Definition[];
  platform?: PlatformName;
  /**
   * Runs first and alone. Every process inherits its open files, and is given a copy of its result,
   * which must be plain data.
   */
  setup?(sys: Sys): Promise<Shared> | Shared;
  /** The processes, which run side by side. */
  processes: Record<string, ProcessBody<Shared>> | readonly ProcessBody<Shared>[];
  /** Runs last, once every process has exited and the kernel is quiet. */
  verify?: ProcessBody<Shared>;
}

/** A process that has yet to run. */
export interface ProcessSpec {
  name: string;
  // deno-lint-ignore no-explicit-any
  body: ProcessBody<any>;
  site?: Site;
  /** It is C, and reports its own sites. */
  compiled?: boolean;
  /** It is a harness's own, and mostly sleeps, so it shares CPU 0 and crowds nobody. Helpers come last. */
  isHelper?: boolean;
}

/** The processes of a run. */
export interface ProcessSet {
  setup?: ProcessSpec;
  processes: readonly ProcessSpec[];
  verify?: ProcessSpec;
}

/** The most processes in a run. */
export const MAX_PROCESSES = 128;
/** The number of the routine that stands for process 0. Later processes follow on. */
export const FIRST_PROCESS_ROUTINE = 0x200000;

/** Modules, and processes that use them. */
export class Scenario implements ProcessSet {
  readonly modules: readonly Definition[];
  readonly platform?: PlatformName;
  readonly setup?: ProcessSpec;
  readonly processes: readonly ProcessSpec[];
  readonly verify?: ProcessSpec;

  constructor({ modules = [], platform, setup, processes, verify }: ScenarioDeclaration<unknown>) {
    const site = definitionSite();
    const entries = Object.entries(processes ?? {});
    if (entries.length === 0 || entries.some(([, body]) => typeof body !== "function")) {
      throw new InputError("A scenario needs `processes`: one or more async functions");
    }
    if (!Array.isArray(modules) || !modules.every((each) => each instanceof Definition)) {
      throw new InputError(
        "A scenario's `modules` must be a list of what module() and driver() return",
      );
    }
    this.modules = modules;
    this.platform = platform;
    this.setup = setup && { name: "setup", body: setup, site };
    this.verify = verify && { name: "verify", body: verify, site };
    this.processes = entries.map(([key, body], index) => ({
      name: Array.isArray(processes) ? body.name || `p${index + 1}` : key,
      body,
      site,
    }));
  }
}

/** Declares a scenario. */
export function scenario<Shared = undefined>(declaration: ScenarioDeclaration<Shared>): Scenario {
  return new Scenario(declaration as ScenarioDeclaration<unknown>);
}

// The pids: 0 is setup, the processes count from 1, and verify follows them.
const SETUP_PID = 0;

/** The key by which setup, and then each exit, is ordered before what comes after. */
const STAGE_KEY = 3;

function countWorkers({ processes }: ProcessSet): number {
  return processes.filter(({ isHelper }) => !isHelper).length;
}

function spawnProcesses(processSet: ProcessSet, parent: Process | null): void {
  const { cpuCount, parallel } = local;
  // Which processes must take turns matters only once some must.
  const crowded = countWorkers(processSet) > cpuCount && !parallel;
  const place = (index: number): number =>
    (index + (crowded && index > 0 ? choose(ChoiceKind.Place, cpuCount) : 0)) % cpuCount;
  processSet.processes.forEach(({ name, isHelper }, index) => {
    const cpu = isHelper ? 0 : place(index);
    const child = spawn(index + 1, name, cpu);
    child.isHelper = isHelper ?? false;
    if (parent !== null) inheritFiles(child, parent);
  });
}

/** Makes the first processes of a run. */
export function startProcesses(processSet: ProcessSet): void {
  if (processSet.processes.length > MAX_PROCESSES) {
    throw new InputError(`A scenario can have at most ${MAX_PROCESSES} processes`);
  }
  control.boundCpus = Math.min(Math.max(1, countWorkers(processSet)), local.cpuCount);
  if (processSet.setup) spawn(SETUP_PID, processSet.setup.name, 0);
  else spawnProcesses(processSet, null);
}

/** The whole life of a process. */
export async function runScenarioProcess(processSet: ProcessSet, process: Process): Promise<void> {
  const { pid } = process;
  const isVerify = pid > processSet.processes.length;
  const { name, body, site, compiled = false } =
    (pid === SETUP_PID
      ? processSet.setup
      : isVerify
      ? processSet.verify
      : processSet.processes[pid - 1])!;
  const routine: Routine = {
    id: FIRST_PROCESS_ROUTINE + pid,
    name,
    owner: "",
    site,
    compiled,
    call: body,
  };
  const frame = pushFrame(Context.Process, 0, routine, null, NO_CLAIMS, pid);
  if (processSet.setup && pid !== SETUP_PID) emit.Observe({ key: STAGE_KEY });
  if (isVerify) emit.Settle({});
  // Starting, and exiting with no files, change nothing that another CPU could see.
  control.isPlainStep = true;
  const shared = kernel.setupResult === 0 ? undefined : JSON.parse(symbolText(kernel.setupResult));
  const result = await runSleepingFrame(frame, [new Sys(process), shared]);
  if (pid === SETUP_PID) {
    if (result !== undefined) kernel.setupResult = intern(JSON.stringify(result));
    emit.Publish({ key: STAGE_KEY });
    spawnProcesses(processSet, process);
  } else if (typeof result === "number" && result !== 0) {
    fault("assertion", `${who()} exits with status ${result}`);
  }
  if (process.files !== 0) await exitFiles(process);
  else if (pid !== SETUP_PID) control.isPlainStep = true;
  checkRejections();
  popFrame(frame);
  process.task = null;
  noteProgress();
  if (isVerify || processes().every((each) => each.task === null)) {
    if (processSet.verify && !isVerify) {
      makeAsleep(spawn(processSet.processes.length + 1, processSet.verify.name, 0).task!, QUIET);
    } else control.patience = QUIET_EXPIRIES;
  }
}
