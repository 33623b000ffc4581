/**
 * Waking the routines that wait for an event. Besides those asleep, that is any which has declared
 * its wait and has yet to begin it.
 *
 * @module
 */
import { longestWaiting } from "../../cpu/candidates.ts";
import { currentTask } from "../../cpu/processor.ts";
import { spin } from "../../cpu/scheduler.ts";
import { control, local, NEVER, Operation, type Task } from "../../cpu/state.ts";
import { intern } from "../../cpu/symbols.ts";
import { wakeTask } from "../../cpu/task.ts";
import { checkHasProcess } from "../guards/context_rules.ts";
import { noteWait } from "../guards/waiting.ts";
import { emit } from "../model/events.ts";
import { canSleep } from "../model/frame.ts";
import { Intent, kernel, Process, TaskKind, Thread } from "../model/kernel_structs.ts";
import { Lock } from "../model/structs.ts";
import { currentProcess, Wake } from "./process.ts";

// How a wait ended, as AIX and Tru64 tell it.
export const THREAD_AWAKENED = 1;
export const THREAD_TIMED_OUT = 2;
export const THREAD_INTERRUPTED = 3;

/** Events are kept apart from the kernel's channels and keys, which may be at the same addresses. */
export function channelOf(event: number): number {
  return ~event;
}

/** The process or thread that a task runs, if it runs one. */
export function processOf({ kind, subject }: Task): Process | null {
  return kind === TaskKind.Process || kind === TaskKind.Thread ? Process.at(subject) : null;
}

/** Logs that a task, if it is a thread's, waits for work or has been given some. */
export function noteIdle({ kind, subject }: Task, isIdle: boolean): void {
  if (kind !== TaskKind.Thread) return;
  emit.Idle({ id: Thread.at(subject).callout!.id, isIdle });
}

/** Says what the caller is about to wait for. */
export function declareWait(event: number, interruptible: boolean): void {
  checkHasProcess(canSleep);
  const process = currentProcess();
  process.intent = Intent.Declared;
  process.intendedEvent = event;
  process.intendedTicks = NEVER;
  process.waitResult = 0;
  process.intendsInterruptibly = interruptible;
}

function intends(process: Process | null, event: number): boolean {
  return process?.intent === Intent.Declared && process.intendedEvent === event;
}

/** The tasks that wait for an event. */
export function waitersFor(event: number): Task[] {
  const waiters: Task[] = [];
  for (let task = control.tasks; task !== null; task = task.next) {
    if (task.channel === channelOf(event) || intends(processOf(task), event)) waiters.push(task);
  }
  return waiters;
}

/** Ends a task's wait for an event. */
function wakeWaiter(task: Task, event: number): void {
  const process = processOf(task);
  if (intends(process, event)) process!.intent = Intent.Met;
  if (task.channel !== channelOf(event)) return;
  noteIdle(task, false);
  wakeTask(task);
}

/** Hands on what the caller has done, once the holder of the sleep lock is asleep. */
function announce(event: number): void {
  const sleepLock = Lock.at(kernel.sleepLock);
  while (sleepLock.holder !== null && sleepLock.holder !== local.cpu.top) {
    noteWait(intern("the sleep lock"));
    spin(Operation.Acquire, sleepLock.addr);
  }
  emit.Publish({ key: channelOf(event) });
}

/** Wakes everyone who waits for an event. */
export function wakeup(event: number): void {
  announce(event);
  for (const task of waitersFor(event)) wakeWaiter(task, event);
}

/** Wakes whoever has waited longest for an event. */
export function wakeupOne(event: number): void {
  announce(event);
  const waiters = waitersFor(event);
  if (waiters.length === 0) return;
  const task = longestWaiting(waiters, waiters.length);
  const process = processOf(task);
  if (process !== null) process.interruptible = false;
  wakeWaiter(task, event);
}

/** Ends a process's or thread's wait for any event, begun or only declared, and gives it a result. */
export function clearWait(task: Task, result: number): void {
  const process = processOf(task)!;
  const isDeclared = process.intent === Intent.Declared;
  if (!isDeclared && task.channel >= 0) return;
  const event = isDeclared ? process.intendedEvent : channelOf(task.channel);
  announce(event);
  process.waitResult = result;
  wakeWaiter(task, event);
}

/** What a wait of the caller's returns: how it ended, unless {@linkcode clearWait} has said. */
export function waitResult(outcome: Wake): number {
  const process = processOf(currentTask());
  const given = process?.waitResult;
  if (process !== null) process.waitResult = 0;
  if (outcome === Wake.Woken) return given || THREAD_AWAKENED;
  return outcome === Wake.Expired ? THREAD_TIMED_OUT : THREAD_INTERRUPTED;
}
