/**
 * Interrupts, from a device or from software. A handler never runs on top of, or beside, itself; two
 * handlers of one driver can.
 *
 * @module
 */
import { makeReady } from "../../cpu/task.ts";
import { moduleName } from "../guards/describe.ts";
import { type Argument, argumentValue } from "../memory/arguments.ts";
import { fault } from "../model/complaint.ts";
import { INTMAX } from "../model/constants.ts";
import { emit } from "../model/events.ts";
import {
  CalloutState,
  Context,
  kernel,
  type Module,
  Registered,
  type Registration,
} from "../model/kernel_structs.ts";
import { findRoutine, type Routine } from "../model/routine.ts";
import { chooseAmong } from "../model/settings.ts";
import { awaitCallout, calloutsOf, createCallout, discardCallout, isOnThisCpu } from "./callout.ts";
import { type Handler, register, registrations, unregister } from "./registration.ts";

/** A module's interrupt handlers, hard and soft, oldest first. */
export function handlersOf(module: Module): Registration[] {
  return registrations()
    .filter((each) => each.module === module && each.kind !== Registered.Watchdog).reverse();
}

/** A driver's handlers for its device; or with `number`, that one. */
export function deviceHandlersOf(module: Module, number?: number): Registration[] {
  return handlersOf(module).filter((each) =>
    each.kind === Registered.DeviceInterrupt && (number === undefined || each.number === number)
  );
}

/** Brings a driver's `handler` up to date. */
export function noteHandlers(module: Module | null): void {
  if (module !== null) module.handler = deviceHandlersOf(module)[0]?.routine ?? 0;
}

function checkLevel(module: Module | null, { level, routine }: Handler): void {
  if (level >= 1 && level <= INTMAX) return;
  const asker = module === null ? routine.owner : moduleName(module);
  fault("bad-config", `${asker} asks for interrupt level ${level}`, {
    help: `use a level from 1 to ${INTMAX}`,
  });
}

/** Gives a driver a handler for its interrupt of some number. */
export function addHandler(module: Module | null, number: number, handler: Handler): void {
  checkLevel(module, handler);
  register(Registered.DeviceInterrupt, number, module, handler);
  noteHandlers(module);
}

/** Gives a driver a handler for its first interrupt. */
export function setHandler(
  module: Module,
  level: number,
  routine: Routine,
  argument: Argument,
): void {
  addHandler(module, 0, { level, routine, argument });
}

/** Registers a handler that the module itself triggers, and returns its id. */
export function addSoftHandler(module: Module | null, handler: Handler): number {
  checkLevel(module, handler);
  const id = ++kernel.calloutSerial;
  register(Registered.SoftInterrupt, id, module, handler);
  return id;
}

/** Removes handlers and any interrupt that has not been taken, and waits for those that have. */
export function removeHandlers(handlers: readonly Registration[]): void {
  const keys = handlers.map(({ addr }) => addr);
  for (const handler of handlers) {
    unregister(handler);
    noteHandlers(handler.module);
  }
  for (const callout of keys.flatMap(calloutsOf)) {
    if (callout.state !== CalloutState.Running) discardCallout(callout);
  }
  for (const key of keys) {
    const [started] = calloutsOf(key);
    if (started && !isOnThisCpu(started)) awaitCallout(started);
    emit.Observe({ key });
  }
}

/** For a driver that leaves the switch. Only TypeScript's device handlers go with it: C removes its own. */
export function clearHandler(module: Module): void {
  removeHandlers(deviceHandlersOf(module).filter(({ routine }) => !findRoutine(routine)!.compiled));
}

/** Has a handler called for `owner`, and returns true; or false if such a call is pending already. */
export function postInterrupt(owner: number, module: Module | null, handler: Handler): boolean {
  const pending = calloutsOf(owner).find(({ state }) => state !== CalloutState.Running);
  if (pending) {
    emit.Arm({
      id: pending.id,
      context: Context.Interrupt,
      flags: 0,
      routine: pending.routine,
      amount: 0,
    });
    return false;
  }
  const { routine, argument, second = 0, level } = handler;
  const callout = createCallout(Context.Interrupt, routine, argument, null, level);
  callout.module = module;
  callout.owner = owner;
  callout.second = second;
  makeReady(callout.task!);
  return true;
}

/** Like {@linkcode postInterrupt}, for a registered handler. */
export function raise(entry: Registration, second: number = entry.second): boolean {
  const argument = argumentValue(entry.argument, entry.argumentLayout);
  const handler = { routine: findRoutine(entry.routine)!, argument, second, level: entry.level };
  return postInterrupt(entry.addr, entry.module, handler);
}

/** Acts as a driver's device: raises one of its interrupts. Returns false if it has no such handler. */
export function raiseInterrupt(module: Module, number?: number): boolean {
  const handlers = deviceHandlersOf(module, number);
  if (handlers.length > 0) raise(chooseAmong(handlers));
  return handlers.length > 0;
}
