/**
 * The one route by which processes call the kernel.
 *
 * @module
 */
import { noteProgress } from "../../cpu/decide.ts";
import { emit } from "../../cpu/event_log.ts";
import { point } from "../../cpu/scheduler.ts";
import { ANY_CPU, control, local, Operation, TaskState } from "../../cpu/state.ts";
import { intern } from "../../cpu/symbols.ts";
import { checkMaySleep, findHold } from "../context_rules.ts";
import { fault } from "../complaint.ts";
import { enterFromUser, forgotToAwait, leaveKernel } from "../crossing.ts";
import { EAGAIN } from "../errno.ts";
import { KernelEvent } from "../events.ts";
import { running, who } from "../frame.ts";
import { Context } from "../kernel_structs.ts";
import { guardSleep, type Process, sleepOn, yieldCpu } from "../process.ts";
import { SysError } from "./sys_error.ts";

/** A process that has found nothing to do this many times in a row naps, so that time can pass. */
const FUTILE_CALLS_BEFORE_NAP = 4;

/** Whether some task is ready that could have this CPU. */
function isCpuWanted(): boolean {
  for (let task = control.tasks; task !== null; task = task.next) {
    if (task.state !== TaskState.Ready || task.level > 0) continue;
    if (task.affinity === local.index || task.affinity === ANY_CPU) return true;
  }
  return false;
}

async function serve<T>(
  process: Process,
  name: string,
  body: () => Promise<T> | T,
  isFutile: (result: T) => boolean,
): Promise<T | SysError> {
  if (running.inKernel) forgotToAwait(`call ${name}()`);
  enterFromUser();
  point(Operation.Kernel, 0);
  running.utility = name;
  if (running.frame!.context !== Context.Process || findHold(() => true)) {
    fault(
      "illegal-sleep",
      `${who()} makes the system call ${name}() inside a module or under a lock`,
    );
  }
  checkMaySleep();
  process.syscall = intern(name);
  emit(KernelEvent.Syscall, process.syscall, process.pid, 0, 0);
  let result: T | SysError;
  try {
    result = await body();
  } catch (error) {
    if (!(error instanceof SysError)) throw error;
    error.message = `${name}() failed with ${error.message}`;
    result = error;
  }
  const errno = result instanceof SysError ? result.errno : 0;
  emit(KernelEvent.SyscallReturn, process.syscall, process.pid, errno, 0);
  process.syscall = 0;
  if (errno === EAGAIN || (errno === 0 && isFutile(result as T))) process.futileCalls++;
  else {
    process.futileCalls = 0;
    noteProgress();
  }
  if (process.futileCalls >= FUTILE_CALLS_BEFORE_NAP) await sleepOn(0, "its turn", { ticks: 1 });
  else if (isCpuWanted()) await yieldCpu();
  return result;
}

/**
 * Runs `body` as a system call, which fails by throwing a SysError. The CPU may go to another task on
 * the way back. `isFutile` tells a result that found nothing to do, such as a poll of no events.
 */
export async function syscall<T>(
  process: Process,
  name: string,
  body: () => Promise<T> | T,
  isFutile: (result: T) => boolean = () => false,
): Promise<T> {
  const result = await guardSleep(serve(process, name, body, isFutile));
  leaveKernel();
  if (result instanceof SysError) throw result;
  return result;
}
