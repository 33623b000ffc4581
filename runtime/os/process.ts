/**
 * Processes. Each is an async function that stays on one CPU for its whole life, and gives that CPU
 * back whenever it sleeps. Kernel threads run and sleep by the same means.
 *
 * @module
 */
import { QUIET } from "../../cpu/clock.ts";
import { haltIfEnded } from "../../cpu/halt.ts";
import { currentTask } from "../../cpu/processor.ts";
import { control, local, NEVER, Task, TaskState } from "../../cpu/state.ts";
import { intern } from "../../cpu/symbols.ts";
import { createTask, makeAsleep, makeReady, wakeTask } from "../../cpu/task.ts";
import { noteWait } from "../guards/waiting.ts";
import { create } from "../memory/heap.ts";
import { kernelThrew } from "../model/crossing.ts";
import { emit } from "../model/events.ts";
import { running } from "../model/frame.ts";
import { kernel, Process, TaskKind } from "../model/kernel_structs.ts";
import { faultStrikes } from "../model/settings.ts";
import { SIGALRM } from "../model/stropts.ts";
import { Credentials, IOC_ILP32, IOC_NATIVE } from "../model/structs.ts";

/** How a sleep ended. */
export enum Wake {
  Woken,
  Expired,
  Signalled,
}

/** A process's place in this thread: how to go on with it, and how to tell its CPU that it stopped. */
interface Coroutine {
  resume?: () => void;
  stopped: () => void;
}

const coroutines = new Map<Process, Coroutine>();
let active: Coroutine;
let mainOf: (process: Process) => Promise<void>;

/** Drops this thread's processes, and says what a new one is to run. */
export function resetProcesses(main: (process: Process) => Promise<void>): void {
  if (coroutines.size > 0) coroutines.clear();
  mainOf = main;
}

/** Makes a process that is ready to start on a CPU. */
export function spawn(pid: number, name: string, cpu: number): Process {
  const process = create(Process);
  process.pid = pid;
  process.name = intern(name);
  process.alarmAt = NEVER;
  process.credentials = kernel.credentials;
  process.next = kernel.processes;
  kernel.processes = process;
  process.task = createTask(TaskKind.Process, TaskKind.Process << 28 | pid, process.addr, 0);
  process.task.affinity = cpu;
  makeReady(process.task);
  return process;
}

/** Every process of the run, oldest first. */
export function processes(): Process[] {
  const all: Process[] = [];
  for (let process = kernel.processes; process !== null; process = process.next) all.push(process);
  return all.reverse();
}

/** The process that is running, or the kernel thread as one. The caller must be in either. */
export function currentProcess(): Process {
  return Process.at(currentTask().subject);
}

/** Who a process runs as. */
export function credentialsOf(process: Process): Credentials {
  return Credentials.at(process.credentials);
}

/** The body of a process's task: it goes on until the process sleeps or exits. */
export function runProcess(task: Task): Promise<void> {
  const process = Process.at(task.subject);
  return new Promise((stopped) => {
    const known = coroutines.get(process);
    if (known) {
      active = known;
      known.stopped = stopped;
      return known.resume!();
    }
    const coroutine = active = { stopped };
    coroutines.set(process, coroutine);
    const end = (): void => {
      if (coroutines.get(process) === coroutine) coroutines.delete(process);
      coroutine.stopped();
    };
    mainOf(process).then(end, (error) => (kernelThrew(error), end()));
  });
}

/** Gives the CPU back, and returns when the process has one again. */
async function park(): Promise<void> {
  const coroutine = active;
  // Yielding first lets code that forgot its await go on, and be caught, while this is still its CPU.
  await undefined;
  haltIfEnded();
  const { frame, utility } = running;
  const site = local.site;
  // The locks that it sleeps with keep interrupts off only while it runs.
  const { masked } = local.cpu;
  local.cpu.masked = 0;
  running.frame = null;
  await new Promise<void>((resume) => {
    coroutine.resume = resume;
    coroutine.stopped();
  });
  local.cpu.masked = masked;
  running.frame = frame;
  running.utility = utility;
  local.site = site;
}

/**
 * For an error in kernel work that user code awaits, which means that the run has ended. The process
 * is left there for good, so that no `catch` of the user's can keep it going.
 */
export function strand(error: unknown, coroutine: Coroutine = active): Promise<never> {
  kernelThrew(error);
  coroutine.stopped();
  return new Promise(() => {});
}

/** Wraps kernel work that user code awaits, and strands the process if the run ends in it. */
export function guardSleep<T>(work: Promise<T>): Promise<T> {
  const coroutine = active;
  return work.catch((error) => strand(error, coroutine));
}

/** Lets other tasks have this CPU. */
export function yieldCpu(): Promise<void> {
  makeReady(currentTask());
  return park();
}

/** How to sleep. */
export interface SleepOptions {
  /** The most idle time to sleep for. */
  ticks?: number;
  /** A signal ends the sleep, and one may be injected as a fault. */
  interruptible?: boolean;
  /** No signal is injected, because ending this sleep early would test no module. */
  realSignalsOnly?: boolean;
}

/**
 * Sleeps until `channel` is woken. `reason` completes "waits for ..." in a hang report. The caller
 * tests its condition again afterwards.
 */
export async function sleepOn(
  channel: number,
  reason: string,
  { ticks = NEVER, interruptible = false, realSignalsOnly = false }: SleepOptions = {},
): Promise<Wake> {
  const process = currentProcess();
  const task = currentTask();
  if (interruptible) {
    ringAlarm(process);
    if (process.pendingSignals !== 0) return Wake.Signalled;
    if (!realSignalsOnly && faultStrikes("signal")) return Wake.Signalled;
    if (process.alarmAt !== NEVER && !(process.ignoredSignals & 1 << SIGALRM)) {
      const untilAlarm = process.alarmAt - control.idleTime;
      if (ticks === NEVER || untilAlarm < ticks) ticks = untilAlarm;
    }
  }
  noteWait(intern(reason));
  process.interruptible = interruptible;
  makeAsleep(task, channel, ticks);
  await park();
  // A wakeup that was meant for this sleeper alone has cleared the flag, lest a signal should lose it.
  const heedsSignals = process.interruptible;
  process.interruptible = false;
  ringAlarm(process);
  if (heedsSignals && process.pendingSignals !== 0) return Wake.Signalled;
  return task.expired ? Wake.Expired : Wake.Woken;
}

/** Posts SIGALRM if it is due. */
export function ringAlarm(process: Process): void {
  if (process.alarmAt === NEVER || process.alarmAt > control.idleTime) return;
  process.alarmAt = NEVER;
  postSignal(process, SIGALRM);
}

/** Whether a number is that of a signal. */
export function isSignal(signal: number): boolean {
  return signal > 0 && signal === (signal & 31);
}

/** Marks a signal as pending, and ends the process's sleep if that can be interrupted. */
export function postSignal(process: Process, signal: number): void {
  if (process.task === null || process.ignoredSignals & 1 << signal) return;
  process.pendingSignals |= 1 << signal;
  if (process.interruptible && process.task.state === TaskState.Asleep) wakeTask(process.task);
}

/** Sleeps until nothing else can run, and orders all that has happened before what the caller does next. */
export async function settle(): Promise<void> {
  await sleepOn(QUIET, "the kernel to fall quiet");
  emit.Settle({});
}

/** The data model of the running process, as `ioc_flag` gives it. */
export function callerModel(): number {
  return currentProcess().is32Bit ? IOC_ILP32 : IOC_NATIVE;
}
