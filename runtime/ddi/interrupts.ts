/**
 * Interrupt handlers, for a device or for software.
 *
 * @module
 */
import { checkCallback } from "../guards/validate.ts";
import type { Argument } from "../memory/arguments.ts";
import { fault } from "../model/complaint.ts";
import { Effect } from "../model/effects.ts";
import { running, who } from "../model/frame.ts";
import { type Module, Registered, type Registration } from "../model/kernel_structs.ts";
import {
  addHandler,
  addSoftHandler,
  deviceHandlersOf,
  raise,
  raiseInterrupt,
  removeHandlers,
} from "../os/interrupt.ts";
import { moduleFor } from "../os/owner.ts";
import { findRegistration } from "../os/registration.ts";
import { findModule } from "../streams/switch.ts";
import { type Callback, utility } from "./utility.ts";

function driverNamed(name: string | undefined): Module {
  return (name === undefined ? running.frame!.module : findModule(name, true)) ??
    fault(
      "bad-config",
      `${who()} calls ${running.utility}() for ${name ?? "no driver"}, which is not installed`,
    );
}

/**
 * Registers the handler of a driver's interrupt `number`, at a level from 1 to 7. By default the
 * driver is the caller's.
 */
export const addInterrupt = utility(
  "addInterrupt",
  <A extends Argument>(
    level: number,
    handler: Callback<A>,
    argument: A,
    driver?: string,
    number: number = 0,
  ): void =>
    addHandler(driverNamed(driver), number, { level, routine: checkCallback(handler), argument }),
  { effects: Effect.Defers | Effect.TakesCallback },
);

/** Removes one of a driver's handlers, or all, and waits for any that is running on another CPU. */
export const removeInterrupt = utility(
  "removeInterrupt",
  (driver?: string, number?: number): void =>
    removeHandlers(deviceHandlersOf(driverNamed(driver), number)),
  { effects: Effect.Retires },
);

/** Acts as the device: raises one of a driver's interrupts, or any. Returns false if it has no handler. */
export const interrupt = utility(
  "interrupt",
  (driver?: string, number?: number): boolean => raiseInterrupt(driverNamed(driver), number),
);

/** Registers a handler that the module triggers itself, at a level from 1 to 7. Returns its id. */
export const addSoftInterrupt = utility(
  "addSoftInterrupt",
  <A extends Argument>(level: number, handler: Callback<A>, argument: A): number => {
    const routine = checkCallback(handler);
    return addSoftHandler(moduleFor(routine.id), { level, routine, argument });
  },
  { effects: Effect.Defers | Effect.TakesCallback },
);

function softHandler(id: number): Registration {
  return findRegistration(Registered.SoftInterrupt, id) ??
    fault("bad-pointer", `${who()} uses a soft interrupt that was removed, or never added`, {
      help: "stop whatever triggers it before removing it",
    });
}

/** Has a soft interrupt's handler called, with `second` as its second argument. False if it is pending. */
export const triggerSoftInterrupt = utility(
  "triggerSoftInterrupt",
  (id: number, second: number = 0): boolean => raise(softHandler(id), second),
  { effects: Effect.Defers },
);

/** Removes a soft interrupt, and waits for its handler if that is running on another CPU. */
export const removeSoftInterrupt = utility(
  "removeSoftInterrupt",
  (id: number): void => removeHandlers([softHandler(id)]),
  { effects: Effect.Retires },
);
