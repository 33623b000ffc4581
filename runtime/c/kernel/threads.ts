/**
 * Each platform's kernel threads, and Solaris's task queues.
 *
 * @module
 */
import type { View } from "../../../cpu/layout.ts";
import { sleepingUtility, utility } from "../../ddi/utility.ts";
import { checkHasProcess, checkMaySleep } from "../../guards/context_rules.ts";
import { checkCallback } from "../../guards/validate.ts";
import { KM_SLEEP } from "../../model/constants.ts";
import { Effect } from "../../model/effects.ts";
import { ESRCH } from "../../model/errno.ts";
import { emit } from "../../model/events.ts";
import { canSleep } from "../../model/frame.ts";
import { kernel, Taskq } from "../../model/kernel_structs.ts";
import { settings } from "../../model/settings.ts";
import { Lock } from "../../model/structs.ts";
import { currentProcess, postSignal, Wake } from "../../os/process.ts";
import type { Sleep } from "../../os/sleep.ts";
import { createHandle, startThread, taskOf, threads } from "../../os/thread.ts";
import { channelOf, processOf, wakeup } from "../../os/wakeup.ts";
import { MachThread } from "../library/kernel_structs.ts";
import type { Library, Routine } from "../wasm/address_space.ts";
import { andThen, unseen, viewAt } from "./kernel_memory.ts";
import * as ddi from "../../ddi/mod.ts";

const DDI_FAILURE = -1;
/** The flags with which a signal ends AIX's et_wait, and what it then returns. */
const EVENT_SIGNALS = 0x3;
const EVENT_SIG = 1;

/** The kernel's variables that go with threads. Of a task or a process, only the address matters. */
export const THREAD_VARIABLES: Readonly<Record<string, () => number | View>> = {
  system_taskq: () => kernel.systemTaskq!,
  minclsyspri: () => 60,
  maxclsyspri: () => 99,
  p0: () => 0,
  first_task: () => 1,
  kernel_task: () => 1,
};

const newHandle = utility("thread_create", (): number => (checkMaySleep(), createHandle()));

const begin = utility(
  "thread_create",
  (handle: number, func: number, [first, second = 0, third = 0]: number[], copy: number): void => {
    const thread = startThread(checkCallback(func), first, handle);
    thread.callout!.second = second;
    thread.callout!.third = third;
    thread.copy = copy;
  },
);

/** Starts a thread. With a `length`, it gets its own copy of that many bytes of `data`. */
function start(
  handle: number,
  func: number,
  [data, length]: [number, number],
  argumentsFor: (data: number) => number[] = (data) => [data, length],
): number {
  const copy = length > 0 ? ddi.kmem_alloc(length, KM_SLEEP) : 0;
  if (copy !== 0) ddi.bcopy(data, copy, length);
  begin(handle, func, argumentsFor(copy || data), copy);
  return handle;
}

const taskqAt = (address: number): Taskq => viewAt(Taskq, address);

const isMember = utility(
  "taskq_member",
  (taskq: number, id: number): boolean =>
    threads().some((thread) => thread.handle === id && thread.taskq?.addr === taskq),
);

function solarisRoutines(): Library {
  const library: Library = {
    threadp: () => ddi.curthread(),
    zthread_create: (_stack, _size, func, data, length) => start(newHandle(), func, [data, length]),
    thread_exit: ddi.thread_exit,
    zthread_exit: ddi.thread_exit,
    // A 32-bit machine passes the id as two words, which are alike.
    thread_join: (id) => ddi.thread_join(id),
    taskq_create: (_name, width, _priority, _least, _most, flags) => ddi.taskq_create(width, flags),
    taskq_create_instance: (_name, _instance, width, _priority, _least, _most, flags) =>
      ddi.taskq_create(width, flags),
    ddi_taskq_create: (_node, _name, width) => ddi.taskq_create(width),
    taskq_dispatch: (taskq, func, argument, flags) =>
      ddi.taskq_dispatch(taskqAt(taskq), func, argument, flags),
    ddi_taskq_dispatch: (taskq, func, argument, flags) =>
      ddi.taskq_dispatch(taskqAt(taskq), func, argument, flags) === 0 ? DDI_FAILURE : 0,
    taskq_member: (taskq, id) => isMember(taskq, id),
    // The system is never suspended, so a thread is never asked to stand still.
    callb_add: () => 1,
    callb_delete: () => 0,
    callb_generic_cpr: () => 1,
  };
  for (const verb of ["wait", "destroy", "suspend", "resume", "suspended"] as const) {
    const routine: Routine = (taskq) => ddi[`taskq_${verb}`](taskqAt(taskq));
    library[`taskq_${verb}`] = library[`ddi_taskq_${verb}`] = routine;
  }
  return library;
}

const post = utility("et_post", (events: number, id: number): void => {
  const task = taskOf(id);
  if (task === undefined) return;
  processOf(task)!.posted |= events;
  wakeup(task.subject);
}, { effects: Effect.Wakes });

const awaitPost = sleepingUtility(
  "et_wait",
  (wanted: number, _cleared: number, flags: number): Sleep | undefined => {
    checkHasProcess(canSleep);
    const process = currentProcess();
    const again = (): boolean => wanted !== 0 && !(process.posted & wanted);
    const interruptible = (flags & EVENT_SIGNALS) !== 0;
    return again() ? { event: process.addr, reason: "et_post()", interruptible, again } : undefined;
  },
  (outcome: Wake, wanted: number, cleared: number): number => {
    if (outcome === Wake.Signalled) return EVENT_SIG;
    const process = currentProcess();
    const events = process.posted & (wanted || cleared);
    process.posted &= ~cleared;
    if (events !== 0) emit.Observe({ key: channelOf(process.addr) });
    return events;
  },
);

const kill = utility("kthread_kill", (id: number, signal: number): number => {
  const task = taskOf(id);
  if (task === undefined) return ESRCH;
  emit.Publish({ key: task.subject });
  if (signal > 0) postSignal(processOf(task)!, signal & 31);
  return 0;
});

const takeSignal = utility("sig_chk", (): number => {
  checkHasProcess(canSleep);
  const process = currentProcess();
  const lowest = process.pendingSignals & -process.pendingSignals;
  if (lowest === 0) return 0;
  process.pendingSignals &= ~lowest;
  emit.Observe({ key: process.addr });
  return 31 - Math.clz32(lowest);
});

/** A kernel process has one thread, and one id names them both. */
function aixRoutines(): Library {
  return {
    creatp: () => newHandle(),
    initp: (id, func, data, length) =>
      void start(id, func, [data, length], (copy) => [0, copy, length]),
    kthread_start: (id, func, data, length) => void start(id, func, [data, length]),
    // Its parent and its session are nothing to a module.
    setpinit: () => 0,
    thread_self: () => ddi.curthread(),
    et_post: (events, id) => post(events, id),
    et_wait: (wanted, cleared, flags) => awaitPost(wanted, cleared, flags),
    kthread_kill: (id, signal) => kill(id, signal),
    pidsig: (id, signal) => kill(id, signal),
    sig_chk: () => takeSignal(),
  };
}

function tru64Routines(): Library {
  const block: Routine = () =>
    andThen(ddi.thread_block(), (result) => {
      const thread = MachThread.at(ddi.curthread());
      unseen(() => thread.wait_result = result);
    });
  const spawn: Routine = (_task, func) => start(newHandle(), func, [0, 0]);
  const declare: Routine = (event, interruptible) => ddi.assert_wait(event, interruptible);
  return {
    kernel_thread_w_arg: (_task, func, argument) => start(newHandle(), func, [argument, 0]),
    kernel_thread: spawn,
    kernel_isrthread: spawn,
    current_thread: () => ddi.curthread(),
    assert_wait: declare,
    assert_wait_mesg: declare,
    thread_set_timeout: (ticks) => ddi.thread_set_timeout(ticks),
    thread_block: block,
    thread_sleep(event, lock, interruptible): ReturnType<Routine> {
      declare(event, interruptible);
      ddi.simple_unlock(viewAt(Lock, lock));
      return block();
    },
    clear_wait: (id, result) => ddi.clear_wait(id, result),
    thread_wakeup: (event) => ddi.thread_wakeup(event),
    thread_wakeup_one: (event) => ddi.thread_wakeup_one(event),
    thread_should_halt: () => ddi.thread_should_halt(),
    thread_halt_self: ddi.thread_exit,
    thread_force_terminate: (id) => ddi.thread_terminate(id),
  };
}

/** The routines of <sys/thread.h> and <sys/taskq.h>. */
export function threadRoutines(): Library {
  const solaris = solarisRoutines();
  const isAix = (): boolean => settings.platform.name === "aix";
  return {
    ...solaris,
    ...aixRoutines(),
    ...tru64Routines(),
    // On AIX these two take no arguments: one only makes an id, and the other ends its caller.
    thread_create: (...words) => isAix() ? newHandle() : solaris.zthread_create(...words),
    thread_terminate: (id) => isAix() ? ddi.thread_exit() : ddi.thread_terminate(id),
  };
}
