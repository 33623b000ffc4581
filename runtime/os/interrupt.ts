/**
 * Device interrupts. A driver has one handler, which never runs on top of, or beside, itself.
 *
 * @module
 */
import { emit } from "../../cpu/event_log.ts";
import { makeReady } from "../../cpu/task.ts";
import { moduleName } from "../guards/describe.ts";
import { type Argument, argumentLayout, argumentValue, argumentWord } from "../memory/arguments.ts";
import { fault } from "../model/complaint.ts";
import { INTMAX } from "../model/constants.ts";
import { KernelEvent } from "../model/events.ts";
import { type Callout, CalloutState, Context, type Module } from "../model/kernel_structs.ts";
import { findRoutine, type Routine } from "../model/routine.ts";
import { awaitCallout, callouts, createCallout, discardCallout, isOnThisCpu } from "./callout.ts";

function raisedFor(module: Module): Callout[] {
  return callouts().filter((each) => each.context === Context.Interrupt && each.module === module);
}

/** Gives a driver a handler, which is called with `argument` at a level from 1 to 7. */
export function setHandler(
  module: Module,
  level: number,
  routine: Routine,
  argument: Argument,
): void {
  if (!(level >= 1 && level <= INTMAX)) {
    fault("bad-config", `${moduleName(module)} asks for interrupt level ${level}`, {
      help: `use a level from 1 to ${INTMAX}`,
    });
  }
  module.handler = routine.id;
  module.handlerLevel = level;
  module.handlerArgument = argumentWord(argument);
  module.handlerArgumentLayout = argumentLayout(argument);
  emit(KernelEvent.Publish, module.addr, 0, 0, 0);
}

/** Removes a driver's handler and any interrupt that has not been taken, and waits for one that has. */
export function clearHandler(module: Module): void {
  module.handler = 0;
  let started: Callout | undefined;
  for (const callout of raisedFor(module)) {
    if (callout.state === CalloutState.Running) started = callout;
    else discardCallout(callout);
  }
  if (started && !isOnThisCpu(started)) awaitCallout(started);
  emit(KernelEvent.Observe, module.addr, 0, 0, 0);
}

/** Raises a driver's interrupt, unless one is already pending. Returns false if it has no handler. */
export function raiseInterrupt(module: Module): boolean {
  if (module.handler === 0) return false;
  const pending = raisedFor(module).find((each) => each.state !== CalloutState.Running);
  if (pending) {
    emit(KernelEvent.Arm, pending.id, Context.Interrupt, pending.routine, 0);
    return true;
  }
  const argument = argumentValue(module.handlerArgument, module.handlerArgumentLayout);
  const routine = findRoutine(module.handler)!;
  const callout = createCallout(Context.Interrupt, routine, argument, null, module.handlerLevel);
  callout.module = module;
  makeReady(callout.task!);
  return true;
}
