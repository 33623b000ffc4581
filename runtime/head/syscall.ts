/**
 * The one route by which processes call the kernel.
 *
 * @module
 */
import { noteProgress } from "../../cpu/decide.ts";
import { haltIfEnded } from "../../cpu/halt.ts";
import { point } from "../../cpu/scheduler.ts";
import { ANY_CPU, control, local, Operation, TaskState } from "../../cpu/state.ts";
import { intern } from "../../cpu/symbols.ts";
import { checkMaySleep, findHold } from "../guards/context_rules.ts";
import { fault } from "../model/complaint.ts";
import { enterFromUser, forgotToAwait, leaveKernel } from "../model/crossing.ts";
import { EAGAIN } from "../model/errno.ts";
import { emit } from "../model/events.ts";
import { running, who } from "../model/frame.ts";
import { Context, holds, type Process } from "../model/kernel_structs.ts";
import { ringAlarm, sleepOn, strand, yieldCpu } from "../os/process.ts";
import { SysError } from "./sys_error.ts";

/** A signal handler. It runs as the process's own code, when a system call returns. */
export type SignalHandler = (signal: number) => unknown;

/** The kernel's side of a system call. It fails by throwing a SysError. */
export type Body<A, B, T> = (process: Process, first: A, second: B) => T | Promise<T>;

/** A process that has found nothing to do this many times in a row naps, so that time can pass. */
const FUTILE_CALLS_BEFORE_NAP = 4;
/** In parallel mode, where no strategy chooses, a process keeps its CPU for this many calls. */
const CALLS_IN_SLICE = 64;

/** Whether some task is ready that could have this CPU. */
function isCpuWanted(): boolean {
  for (let task = control.tasks; task !== null; task = task.next) {
    if (task.state !== TaskState.Ready || task.level > 0) continue;
    if (task.affinity === local.index || task.affinity === ANY_CPU) return true;
  }
  return false;
}

function checkCaller(name: string): void {
  const isProcess = running.frame!.context === Context.Process;
  if (isProcess && holds[local.index].count === 0 && local.cpu.spl === 0) return;
  if (!isProcess || findHold(() => true)) {
    const message = `${who()} makes the system call ${name}() inside a module or under a lock`;
    fault("illegal-sleep", message);
  }
  checkMaySleep();
}

/** One process's way into the kernel and back. It lives on that process's thread. */
export class Gate {
  readonly process: Process;
  readonly handlers: Map<number, SignalHandler> = new Map();
  #name = "";
  #isFutile = false;
  #calls = 0;

  constructor(process: Process) {
    this.process = process;
  }

  /** Runs `body` as a system call. The CPU may go to another task on the way back. */
  call<T, A = undefined, B = undefined>(
    name: string,
    body: Body<A, B, T>,
    first?: A,
    second?: B,
  ): Promise<T> {
    try {
      this.#enter(name);
      const result = body(this.process, first!, second!);
      // Even a result that is ready stays in the kernel until it is awaited, so a missing await shows.
      return Promise.resolve(result).then(this.#succeed, this.#fail) as Promise<T>;
    } catch (error) {
      if (!(error instanceof SysError)) return strand(error);
      return Promise.resolve(error).then(this.#fail) as Promise<T>;
    }
  }

  /** Notes that the call under way has found nothing to do, as a poll with no events has. */
  markFutile(): void {
    this.#isFutile = true;
  }

  #enter(name: string): void {
    if (running.inKernel) forgotToAwait(`call ${name}()`);
    enterFromUser();
    point(Operation.Kernel, 0);
    running.utility = this.#name = name;
    checkCaller(name);
    const symbol = this.process.syscall = intern(name);
    emit.Syscall({ symbol, pid: this.process.pid });
  }

  readonly #succeed = (result: unknown): unknown => this.#finish(result, 0);

  readonly #fail = (error: unknown): unknown => {
    if (!(error instanceof SysError)) return strand(error);
    error.message = `${this.#name}() failed with ${error.message}`;
    return this.#finish(error, error.errno);
  };

  #finish(result: unknown, errno: number): unknown {
    let pause: Promise<unknown> | undefined;
    try {
      haltIfEnded();
      pause = this.#account(errno);
    } catch (error) {
      return strand(error);
    }
    return pause === undefined
      ? this.#leave(result)
      : pause.then(() => this.#leave(result), strand);
  }

  /** Logs the end of a call, and gives the CPU up if it is time to. */
  #account(errno: number): Promise<unknown> | undefined {
    const { process } = this;
    emit.SyscallReturn({ symbol: process.syscall, pid: process.pid, errno });
    process.syscall = 0;
    if (errno === EAGAIN || this.#isFutile) {
      this.#isFutile = false;
      if (++process.futileCalls >= FUTILE_CALLS_BEFORE_NAP) {
        return sleepOn(0, "its turn", { ticks: 1 });
      }
    } else {
      process.futileCalls = 0;
      noteProgress();
      if (local.parallel && ++this.#calls % CALLS_IN_SLICE !== 0) return undefined;
    }
    return isCpuWanted() ? yieldCpu() : undefined;
  }

  #leave(result: unknown): unknown {
    const { process } = this;
    ringAlarm(process);
    const signals = process.pendingSignals;
    if (signals !== 0) {
      process.pendingSignals = 0;
      emit.Observe({ key: process.addr });
    }
    leaveKernel();
    if (signals !== 0) return this.#handle(signals, result);
    if (result instanceof SysError) throw result;
    return result;
  }

  async #handle(signals: number, result: unknown): Promise<unknown> {
    for (let signal = 1; signal < 32; signal++) {
      if (signals & 1 << signal) await this.handlers.get(signal)?.(signal);
    }
    if (result instanceof SysError) throw result;
    return result;
  }
}
