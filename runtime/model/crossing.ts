/**
 * The border between the kernel and the code that it hosts. Inside, the CPU holds the baton or the
 * machine lock and nobody watches its accesses; outside, every access is watched.
 *
 * @module
 */
import { FAIR_AFTER_STEPS, starvesAt } from "../../cpu/decide.ts";
import { HALT, halt, haltIfEnded } from "../../cpu/halt.ts";
import { watch } from "../../cpu/layout.ts";
import { lockMachine, machineLock } from "../../cpu/machine_lock.ts";
import { control, Ending, local } from "../../cpu/state.ts";
import { TooManyTasks } from "../../cpu/task.ts";
import { fault, refuseInput, tell } from "./complaint.ts";
import { type Frame, running, who } from "./frame.ts";
import { InputError } from "./input_error.ts";
import { Trait } from "./kernel_structs.ts";
import { settings } from "./settings.ts";
import { callerSite, nearSite, siteInStack, siteOf, siteSymbol } from "./site.ts";
import { logStore, store } from "./stores.ts";
import { textOfThrown } from "./thrown.ts";

/** Crosses into the kernel. */
export function enterKernel(): void {
  watch.on = false;
  running.inKernel = true;
  if (local.parallel && !machineLock.held) lockMachine();
  if (store.size !== 0) logStore();
}

/** Crosses out of it. */
export function leaveKernel(): void {
  if (local.parallel) machineLock.release();
  running.inKernel = false;
  watch.on = local.logging;
}

/** Whether a routine is the user's TypeScript, in a job that notes its lines in every run. */
function notesLines(frame: Frame | null): boolean {
  if (!settings.options.scriptLines || !frame?.routine.site || frame.routine.compiled) return false;
  return frame.module === null || !(frame.module.traits & Trait.Stock);
}

/**
 * Crosses into the kernel from a line of the user's code, and notes the line if the run is traced.
 * Other runs may note it too if they are given `entry`, the function that is crossing.
 */
export function enterFromUser(entry?: (...args: never[]) => unknown): void {
  enterKernel();
  // Code that catches the halt and calls again must take no more steps, or it would not look stuck.
  haltIfEnded();
  if (control.tracing ? running.frame?.routine.compiled : !notesLines(running.frame)) return;
  // The middle of a long spin shows nothing that its ends do not, and would take seconds to trace.
  const starved = control.step - control.progressStep;
  const site = starved > 2 * FAIR_AFTER_STEPS && control.step < starvesAt()
    ? undefined
    : control.tracing
    ? callerSite()
    : entry && nearSite(entry);
  local.site = site === undefined ? 0 : siteSymbol(site);
}

/** Stops the run because user code went on while a call of its own was still in the kernel. */
export function forgotToAwait(next: string): never {
  haltIfEnded();
  const message = `${who()} goes on to ${next} without awaiting ${running.utility}()`;
  fault("assertion", message, { help: "put await before every system call and every sleep" });
}

function isStackOverflow(error: unknown): boolean {
  return error instanceof RangeError && error.message.includes("call stack");
}

/** Whether the kernel tripped over one of the two types that JavaScript will not take as a number. */
function isUsersValue(error: unknown): boolean {
  return error instanceof TypeError &&
    /^Cannot (mix|convert a) (BigInt|Symbol)/.test(error.message) &&
    running.frame !== null && !running.frame.routine.compiled;
}

/** Ends the run for something that user code threw. */
export function userThrew(error: unknown): never {
  enterKernel();
  haltIfEnded();
  if (error instanceof InputError) refuseInput(error.message);
  const routine = running.frame?.routine;
  const at = routine?.compiled
    ? undefined
    : siteInStack((error as Error | null)?.stack) ?? siteOf(local.site) ?? routine?.site;
  if (isStackOverflow(error)) {
    fault("bad-pointer", `${who()} overflows its stack`, { at, help: "bound the recursion" });
  }
  if (error instanceof WebAssembly.RuntimeError) {
    fault("bad-pointer", `${who()} traps: ${error.message}`);
  }
  const text = textOfThrown(error);
  const typo = /^Cannot add property (.+), object is not extensible$/.exec(text)?.[1];
  const cause = typo === undefined ? text : `it sets ${typo}, which is not a field of that struct`;
  fault("assertion", `${who()} fails: ${cause}`, { at, key: "threw" });
}

/** Ends the run for something that was thrown in kernel code, and returns what to throw on. */
export function kernelThrew(error: unknown): unknown {
  // The user's own recursion only happened to end in here, and needs unwinding before it is reported.
  if (isStackOverflow(error) && running.frame !== null) return error;
  if (error === HALT) return error;
  try {
    enterKernel();
    haltIfEnded();
    if (error instanceof InputError) refuseInput(error.message);
    if (error instanceof TooManyTasks) fault("leak", error.message);
    if (isUsersValue(error)) {
      fault("wrong-type", `${who()} passes a bigint or a symbol to ${running.utility}()`);
    }
    tell({ internalError: error instanceof Error ? error.stack ?? error.message : String(error) });
    halt(Ending.Fault);
  } catch (thrown) {
    return thrown;
  }
}

/** Like {@linkcode kernelThrew}, where the throw goes on into user code that might catch it. */
export function throwToUser(error: unknown): never {
  const thrown = kernelThrew(error);
  running.inKernel = false;
  watch.on = true;
  throw thrown;
}
