/**
 * Interrupt handlers as Solaris and AIX register them. A device's run at the level of splstr, unless
 * the module says otherwise, and soft ones at that of a timeout.
 *
 * @module
 */
import { address, i32, struct } from "../../../cpu/layout.ts";
import { utility } from "../../ddi/utility.ts";
import { checkCallback } from "../../guards/validate.ts";
import { INTMAX, INTTIMER, KM_SLEEP, SPLSTR } from "../../model/constants.ts";
import { Effect } from "../../model/effects.ts";
import { Registered } from "../../model/kernel_structs.ts";
import { addHandler, postInterrupt, removeHandlers } from "../../os/interrupt.ts";
import { moduleFor } from "../../os/owner.ts";
import { findRegistration, type Handler } from "../../os/registration.ts";
import { findModule } from "../../streams/switch.ts";
import { Intr } from "../library/kernel_structs.ts";
import type { AddressSpace, Library, Routine } from "../wasm/address_space.ts";
import * as ddi from "../../ddi/mod.ts";

const DDI_EPENDING = -6;
const DDI_INTR_TYPE_FIXED = 0x1;
const DDI_INTR_FLAG_LEVEL = 0x1;
/** How many interrupts a device says that it has. */
const VECTORS = 4;
/** Solaris's priorities from here up are above the scheduler's. */
const HIGH_LEVEL = 11;

/** The name of the driver that a dev_info belongs to. */
type DriverOf = (node: number) => string;

/** What a ddi_intr_handle_t points to. */
const Vector = struct("ddi_intr_handle", {
  node: address,
  number: i32,
  handler: address,
  first: address,
  second: address,
});

const enable = utility(
  "ddi_intr_enable",
  (driver: string, number: number, func: number, argument: number, second: number): void => {
    const handler = { routine: checkCallback(func), argument, second, level: SPLSTR };
    addHandler(findModule(driver, true), number, handler);
  },
  { effects: Effect.Defers },
);

function solarisRoutines(space: AddressSpace, driverOf: DriverOf): Library {
  function give(result: number, value: number): void {
    if (result !== 0) space.store(result, value);
  }
  function giveCookie(result: number, level: number): void {
    if (result !== 0) space.storePointer(result, level);
  }
  const disable: Routine = (handle) => {
    const { node, number } = Vector.at(handle);
    ddi.removeInterrupt(driverOf(node), number);
  };
  const removeSoft: Routine = (id) => ddi.removeSoftInterrupt(id);
  return {
    ddi_intr_hilevel: () => 0,
    ddi_dev_nintrs: (_node, result) => give(result, VECTORS),
    ddi_get_iblock_cookie: (_node, _number, cookie) => giveCookie(cookie, SPLSTR),
    ddi_add_intr(node, number, cookie, _device, handler, argument): void {
      giveCookie(cookie, SPLSTR);
      ddi.addInterrupt(SPLSTR, handler, argument, driverOf(node), number);
    },
    ddi_remove_intr: (node, number) => ddi.removeInterrupt(driverOf(node), number),
    ddi_get_soft_iblock_cookie: (_node, _preference, cookie) => giveCookie(cookie, INTTIMER),
    ddi_add_softintr(_node, _preference, id, cookie, _device, handler, argument): void {
      giveCookie(cookie, INTTIMER);
      space.storePointer(id, ddi.addSoftInterrupt(INTTIMER, handler, argument));
    },
    ddi_remove_softintr: removeSoft,
    ddi_trigger_softintr: (id) => void ddi.triggerSoftInterrupt(id),

    ddi_intr_get_supported_types: (_node, result) => give(result, DDI_INTR_TYPE_FIXED),
    ddi_intr_get_nintrs: (_node, _type, result) => give(result, VECTORS),
    ddi_intr_get_navail: (_node, _type, result) => give(result, VECTORS),
    ddi_intr_get_hilevel_pri: () => HIGH_LEVEL,
    ddi_intr_get_pri: (_handle, result) => give(result, SPLSTR),
    ddi_intr_get_cap: (_handle, result) => give(result, DDI_INTR_FLAG_LEVEL),
    ddi_intr_alloc(node, handles, _type, first, count, actual): void {
      for (let index = 0; index < count; index++) {
        const vector = ddi.kmem_zalloc(Vector, KM_SLEEP);
        Object.assign(vector, { node, number: first + index });
        space.storePointer(handles + address.size * index, vector.addr);
      }
      give(actual, count);
    },
    ddi_intr_free: (handle) => ddi.kmem_free(handle),
    ddi_intr_add_handler: (handle, handler, first, second) =>
      void Object.assign(Vector.at(handle), { handler, first, second }),
    ddi_intr_enable(handle): void {
      const { node, number, handler, first, second } = Vector.at(handle);
      enable(driverOf(node), number, handler, first, second);
    },
    ddi_intr_disable: disable,
    ddi_intr_remove_handler: disable,
    ddi_intr_add_softint: (_node, id, _priority, handler, argument) =>
      space.storePointer(id, ddi.addSoftInterrupt(INTTIMER, handler, argument)),
    ddi_intr_get_softint_pri: (_id, result) => give(result, INTTIMER),
    ddi_intr_trigger_softint: (id, second) =>
      ddi.triggerSoftInterrupt(id, second) ? 0 : DDI_EPENDING,
    ddi_intr_remove_softint: removeSoft,
  };
}

/**
 * Makes a routine of something that the kernel does with the handler that a struct intr describes.
 * The structure's address is both the handler's argument and its number.
 */
function onIntr(name: string, body: (intr: number, handler: Handler) => unknown): Routine {
  const call = utility(name, (argument: number, func: number, level: number): void => {
    body(argument, { routine: checkCallback(func), argument, level });
  });
  return (intr) => {
    const { handler, priority } = Intr.at(intr);
    call(intr, handler, Math.min(Math.max(priority, 1), INTMAX));
  };
}

const AIX_ROUTINES: Library = {
  i_init: onIntr(
    "i_init",
    (intr, handler) => addHandler(moduleFor(handler.routine.id), intr, handler),
  ),
  i_clear: onIntr("i_clear", (intr) => {
    const entry = findRegistration(Registered.DeviceInterrupt, intr);
    if (entry) removeHandlers([entry]);
  }),
  i_sched: onIntr(
    "i_sched",
    (intr, handler) => postInterrupt(intr, moduleFor(handler.routine.id), handler),
  ),
};

/** The routines of <sys/ddi_intr.h> and <sys/intr.h>. */
export function interruptRoutines(space: AddressSpace, driverOf: DriverOf): Library {
  return { ...solarisRoutines(space, driverOf), ...AIX_ROUTINES };
}
