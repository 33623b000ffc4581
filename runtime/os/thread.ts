/**
 * Kernel threads. Each is a callout that sleeps as a process does, outside every perimeter. It starts
 * on any CPU, and stays there.
 *
 * A stack cannot be part of boot's snapshot, so a thread that outlasts loading begins anew in each run.
 *
 * @module
 */
import { fillWords, mem } from "../../cpu/memory.ts";
import { currentTask } from "../../cpu/processor.ts";
import { control, local, NEVER, type Task } from "../../cpu/state.ts";
import { intern } from "../../cpu/symbols.ts";
import { liveTasks, makeReady } from "../../cpu/task.ts";
import { storePointer, WORD_BYTES } from "../../cpu/words.ts";
import { type Argument, argumentValue } from "../memory/arguments.ts";
import { allocate, BlockKind, create, headerOf, release } from "../memory/heap.ts";
import { borrowed } from "../memory/loans.ts";
import { fault } from "../model/complaint.ts";
import { INTMAX } from "../model/constants.ts";
import { emit } from "../model/events.ts";
import { isThread, running, who } from "../model/frame.ts";
import {
  CalloutState,
  Context,
  Intent,
  kernel,
  TaskKind,
  Thread,
} from "../model/kernel_structs.ts";
import { findRoutine, type Routine } from "../model/routine.ts";
import { callouts, createCallout, forget } from "./callout.ts";
import { NO_CLAIMS, popFrame, pushFrame, runSleepingFrame } from "./invoke.ts";
import { moduleFor } from "./owner.ts";
import { admitTasks } from "./taskq.ts";
import { processOf } from "./wakeup.ts";

/** More than any vendor's thread structure needs. */
const HANDLE_BYTES = 256 * WORD_BYTES;

/** Every thread and task that has not ended, oldest first. */
export function threads(): Thread[] {
  return callouts().filter(({ context }) => isThread(context))
    .map(({ owner }) => Thread.at(owner)).reverse();
}

/** The thread that is running, if one is. */
export function currentThread(): Thread | null {
  const { kind, subject } = currentTask();
  return kind === TaskKind.Thread ? Thread.at(subject) : null;
}

/** Stops the run because the caller waits for its own end. `what` is what it is inside. */
export function waitsForItself(what: string): never {
  fault("deadlock", `${who()} calls ${running.utility}(), and so waits for itself`, {
    help: `do it from outside ${what}`,
  });
}

/** The handle of whoever runs in a task. No two tasks on one CPU have the same level. */
export function identify(task: Task): number {
  const process = processOf(task);
  if (process !== null) return process.handle ||= createHandle();
  if (kernel.handles === 0) {
    const bytes = 4 * (INTMAX + 1) * local.cpuCount;
    fillWords(kernel.handles = allocate(bytes, BlockKind.Private), bytes, 0);
  }
  return mem.i32[(kernel.handles >> 2) + (INTMAX + 1) * task.cpu + task.level] ||= createHandle();
}

/** The task of the process or thread that has a handle, unless it has ended. */
export function taskOf(handle: number): Task | undefined {
  return liveTasks().find((task) => handle !== 0 && processOf(task)?.handle === handle);
}

/**
 * Makes what a module knows a thread by. Every word of it holds its own address, so in any vendor's
 * layout `t->t_did` names the thread, and `t->t_procp->p_pid` can be read.
 */
export function createHandle(): number {
  const handle = allocate(HANDLE_BYTES, BlockKind.Static);
  for (let at = 0; at < HANDLE_BYTES; at += WORD_BYTES) storePointer(mem.i32, handle + at, handle);
  headerOf(handle).name = intern("a thread's structure");
  return handle;
}

/** Makes a thread, for {@linkcode launch} to start. */
export function createThread(
  context: Context.Thread | Context.Task,
  routine: Routine,
  argument: Argument,
): Thread {
  const thread = create(Thread);
  thread.name = intern(routine.name);
  thread.alarmAt = NEVER;
  thread.credentials = kernel.credentials;
  const callout = thread.callout = createCallout(context, routine, argument, null, 0);
  callout.module = moduleFor(routine.id);
  callout.owner = thread.addr;
  return thread;
}

/** Makes a thread's task ready to begin, unless it waits for room in a task queue. */
export function launch(thread: Thread): void {
  const task = thread.task = thread.callout!.task!;
  thread.callout!.state = CalloutState.Armed;
  thread.intent = Intent.None;
  task.kind = TaskKind.Thread;
  task.subject = thread.addr;
  task.isDaemon = true;
  // Beside the install routine it runs only while that sleeps, and so is asleep itself at the end.
  if (kernel.bootTop === 0) task.affinity = 0;
  if (!thread.isQueued) makeReady(task);
}

/** Makes a kernel thread and launches it. */
export function startThread(routine: Routine, argument: Argument, handle: number): Thread {
  const thread = createThread(Context.Thread, routine, argument);
  thread.handle = handle;
  launch(thread);
  return thread;
}

/** The whole life of a thread. */
export async function runThread(thread: Thread): Promise<void> {
  const { taskq } = thread;
  const callout = thread.callout!;
  const { context, id } = callout;
  thread.task!.affinity = local.index;
  control.boundCpus = Math.max(control.boundCpus, local.index + 1);
  callout.state = CalloutState.Running;
  const frame = pushFrame(context, 0, findRoutine(callout.routine)!, null, NO_CLAIMS, id, callout);
  if (taskq?.width === 1) emit.Observe({ key: taskq.addr });
  const argument = argumentValue(borrowed(callout.argument), callout.argumentLayout);
  await runSleepingFrame(frame, [argument, callout.second || undefined, callout.third]);
  if (thread.copy !== 0) release(thread.copy);
  emit.Publish({ key: taskq?.addr ?? thread.handle });
  popFrame(frame);
  forget(callout);
  release(thread.addr);
  if (taskq !== null) admitTasks(taskq);
}
