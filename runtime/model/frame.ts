/**
 * The routine that this CPU is in.
 *
 * @module
 */
import { type Callout, Context, type Module } from "./kernel_structs.ts";
import type { Routine } from "./routine.ts";
import type { Queue } from "./structs.ts";

/** One run of a routine. */
export interface Frame {
  readonly context: Context;
  /** RoutineFlag bits. */
  readonly flags: number;
  readonly routine: Routine;
  /** The queue that it runs for, if it has one. */
  readonly queue: Queue | null;
  /** The module whose code it is; null in a process. */
  readonly module: Module | null;
  readonly callout: Callout | null;
  /** The message's address or the callout's id, for the log. */
  readonly subject: number;
  /** The perimeters that it runs inside. */
  readonly claims: readonly number[];
  /** What it was called from, or interrupted. */
  readonly parent: Frame | null;
  readonly depth: number;
  /** The step at which it began. */
  readonly began: number;
  /** The CPU's level and its site when the routine was entered. */
  readonly entrySpl: number;
  readonly entrySite: number;
  /** Where it last changed the level. */
  splSite: number;
  /** Where an allocation of its was last made to fail. */
  refusedSite: number;
  /** It holds the spl lock for as long as its level is above this; -1 if it does not. */
  splLockedAbove: number;
  /** Above 0 while its races are deliberate. */
  racy: number;
  /** The name by which C has called the utility that is being served, if that may be another. */
  alias: string;
  /** Where its routine was handed to the kernel to be called, or 0. */
  givenAt: number;
}

/** The state of the code on this CPU. */
export const running = {
  frame: null as Frame | null,
  /** Kernel code is running, not a module's or a process's. */
  inKernel: true,
  /** The name of the utility or system call being served. */
  utility: "",
  /** What an SVR3 open routine has left in `u.u_error`. */
  userError: 0,
};

/** What unwinds a kernel thread that exits from the middle of its code. */
export const THREAD_EXIT: object = Object.freeze({ toString: () => "the thread has exited" });

const CONTEXT_NAMES: Record<Context, string> = {
  [Context.Process]: "process",
  [Context.Config]: "install routine",
  [Context.Open]: "open routine",
  [Context.Close]: "close routine",
  [Context.Put]: "put procedure",
  [Context.Service]: "service procedure",
  [Context.Timeout]: "timeout callback",
  [Context.Bufcall]: "bufcall callback",
  [Context.Interrupt]: "interrupt handler",
  [Context.Writer]: "qwriter callback",
  [Context.Free]: "esballoc free routine",
  [Context.Weld]: "weldq callback",
  [Context.Thread]: "kernel thread",
  [Context.Task]: "task queue function",
  [Context.Timer]: "timer handler",
  [Context.Outside]: "routine that is called from outside",
};

/** A context in words, such as "put procedure". */
export function contextName(context: Context): string {
  return CONTEXT_NAMES[context];
}

/** Whether a context belongs to a user's process. */
export function hasProcess(context: Context): boolean {
  return context <= Context.Close || context === Context.Outside;
}

/** Whether a context is that of a callout, which the kernel calls some time after it is asked to. */
export function isCallout(context: Context): boolean {
  return context >= Context.Timeout && context !== Context.Writer && context !== Context.Outside;
}

/** Whether a context is that of a kernel thread, or of a task queue's. */
export function isThread(context: Context): boolean {
  return context === Context.Thread || context === Context.Task;
}

/** Whether a context can give its CPU back while it waits. */
export function canSleep(context: Context): boolean {
  return hasProcess(context) || isThread(context);
}

/** Whether a context is that of a timeout or bufcall callback. */
export function isCallback(context: Context): boolean {
  return context === Context.Timeout || context === Context.Bufcall;
}

/** Who is running, as reports write it: `wput()`, or `process "reader"`. */
export function who(): string {
  const frame = running.frame;
  if (frame === null) return "the kernel";
  const { name } = frame.routine;
  return frame.context === Context.Process ? `process "${name}"` : `${name}()`;
}

/** The name of the utility being served, as its caller wrote it. */
export function calledName(): string {
  return running.frame?.alias || running.utility;
}
