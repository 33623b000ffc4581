/**
 * The one route by which modules call the kernel.
 *
 * @module
 */
import { point } from "../../cpu/scheduler.ts";
import { control, Operation } from "../../cpu/state.ts";
import { intern } from "../../cpu/symbols.ts";
import { checkInterruptLevel } from "../guards/context_rules.ts";
import { checkNoText, TAKE_TEXT } from "../guards/wrong_type.ts";
import type { Argument } from "../memory/arguments.ts";
import { enterFromUser, forgotToAwait, leaveKernel, throwToUser } from "../model/crossing.ts";
import { declareEffects, Effect } from "../model/effects.ts";
import { emit } from "../model/events.ts";
import { calledName, running } from "../model/frame.ts";
import { InputError } from "../model/input_error.ts";
import { registerFunction } from "../model/routine.ts";
import { guardSleep, Wake } from "../os/process.ts";
import { isLeftOut, REMOVABLE, safeguards } from "../os/safeguards.ts";
import { type Sleep, sleep } from "../os/sleep.ts";

/** A function to call back, with its argument's type; C passes the function's number. */
export type Callback<A extends Argument = Argument> = ((argument: A) => unknown) | number;

function outsideKernel(name: string): never {
  throw new InputError(`${name}() can be called only from a module's routine or a process`);
}

function addressOf(object: unknown): number {
  return (object as { addr?: number } | null | undefined)?.addr ?? 0;
}

/** Enters the kernel for a call by name, at a scheduling point that announces `operation`. */
export function beginCall(name: string, operation: Operation, object: unknown): void {
  if (running.inKernel) forgotToAwait(`call ${name}()`);
  enterFromUser(beginCall);
  // Strategies aim by the name, and whatever runs at the point overwrites it.
  running.utility = name;
  point(operation, addressOf(object));
  running.utility = name;
  if (control.tracing) emit.Call({ symbol: intern(calledName()) });
}

/** What is declared of a kernel routine, beside its code. */
export interface Declaration<A extends unknown[] = never, R = never> {
  /** Effect bits. */
  effects?: number;
  /**
   * The scheduler is told that the call does `operation` to its argument number `subject`. Unless that
   * is Operation.Kernel, the routine may change only that object and its own CPU's level.
   */
  operation?: Operation;
  subject?: number;
  /**
   * What the kernel does in its place when a mutant leaves the call out. By default that is nothing,
   * with the result 0. The result must tell the caller that the call succeeded.
   */
  without?(...args: A): R;
}

function inKernel<A extends unknown[], R>(
  name: string,
  body: (...args: A) => R,
  { operation = Operation.Kernel, subject = 0 }: Declaration<A, R>,
): (...args: A) => R {
  const textless = TAKE_TEXT.has(name) ? 0 : body.length;
  return (...args: A): R => {
    if (running.frame === null) outsideKernel(name);
    try {
      beginCall(name, operation, args[subject]);
      if (operation === Operation.Kernel) checkInterruptLevel();
      const result = body(...args);
      checkNoText(args, textless);
      leaveKernel();
      return result;
    } catch (error) {
      throwToUser(error);
    }
  };
}

/** Declares a routine that is made of utilities, or of the caller's own accesses. */
export function declared<A extends unknown[], R>(
  name: string,
  call: (...args: A) => R,
  declaration: Declaration<NoInfer<A>, NoInfer<R>>,
): (...args: A) => R {
  const { effects = 0, operation, subject = 0, without = (): R => 0 as R } = declaration;
  declareEffects(name, effects);
  if (!(effects & REMOVABLE)) return call;
  // It is still a scheduling point, so that one schedule fits the code with the call and without.
  const leftOut = inKernel(name, without, {
    operation: operation === Operation.Acquire ? Operation.Write : operation,
    subject,
  });
  return (...args: A): R =>
    safeguards.length > 0 && running.frame !== null && isLeftOut(name, addressOf(args[subject]))
      ? leftOut(...args)
      : call(...args);
}

/**
 * Makes a utility out of `body`, which then runs atomically in the kernel. A utility can itself be
 * given as a callback.
 */
export function utility<A extends unknown[], R>(
  name: string,
  body: (...args: A) => R,
  declaration: Declaration<NoInfer<A>, NoInfer<R>> = {},
): (...args: A) => R {
  const call = declared(name, inKernel(name, body, declaration), declaration);
  registerFunction(call, name);
  return call;
}

/**
 * Makes a utility that sleeps. `plan` runs in the kernel and says how, or gives nothing if there is no
 * need; `result` turns the outcome into the caller's value. Open, close, threads and processes await
 * it. Anywhere else the caller waits on its CPU, and the value comes at once.
 */
export function sleepingUtility<A extends unknown[], R>(
  name: string,
  plan: (...args: A) => Sleep | undefined,
  result: (outcome: Wake, ...args: A) => R,
  declaration: Declaration<NoInfer<A>, NoInfer<R>> = {},
): (...args: A) => Promise<R> | R {
  const { effects = 0, operation = Operation.Kernel } = declaration;
  const textless = TAKE_TEXT.has(name) ? 0 : plan.length;
  function finish(outcome: Wake, args: A): R {
    const value = result(outcome, ...args);
    leaveKernel();
    return value;
  }
  function call(...args: A): Promise<R> | R {
    if (running.frame === null) outsideKernel(name);
    try {
      beginCall(name, operation, args[0]);
      const request = plan(...args);
      checkNoText(args, textless);
      const outcome = request === undefined ? Wake.Woken : sleep(request);
      if (typeof outcome === "number") return finish(outcome, args);
      return guardSleep(outcome.then((late) => finish(late, args)));
    } catch (error) {
      throwToUser(error);
    }
  }
  return declared(name, call, { ...declaration, effects: effects | Effect.MaySleep });
}
