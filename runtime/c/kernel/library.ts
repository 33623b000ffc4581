/**
 * The table of what kernel C code can name: every routine, and every variable.
 *
 * @module
 */
import { settings } from "../../model/settings.ts";
import { formatRoutines } from "../library/format.ts";
import { stringRoutines } from "../library/strings.ts";
import { type AddressSpace, findIn, type Library, type Routine } from "../wasm/address_space.ts";
import { allocatorRoutines, type CallBack } from "./allocators.ts";
import { atomicRoutines } from "./atomics.ts";
import type { Installer } from "./install.ts";
import { listRoutines } from "./lists.ts";
import { lockRoutines } from "./locks.ts";
import { messageHelpers } from "./message_helpers.ts";
import { serviceRoutines, VARIABLES } from "./services.ts";
import { solarisRoutines } from "./solaris.ts";
import { streamsRoutines } from "./streams.ts";

/** What the routines need of the code that calls them. */
export interface Caller {
  readonly space: AddressSpace;
  readonly installer: Installer;
  /** The address of a kernel variable. */
  variable(name: string): number;
  readonly callBack: CallBack;
}

/** The kernel's variables. Those of `VARIABLES`, which are worked out at each read, come first. */
export const VARIABLE_NAMES: readonly string[] = [
  ...Object.keys(VARIABLES),
  // These hold what is stored in them, or only their address matters.
  ...["u", "mod_strmodops", "mod_driverops", "mod_miscops"],
  // These are scratch space for the routines.
  ...["root_node", "q_stream", "proc", "configuration"],
];

/** Makes the kernel's routines for one image, and returns the way to find one by its C name. */
export function kernelLibrary(caller: Caller): (name: string) => Routine | undefined {
  const { space, installer, variable, callBack } = caller;
  const services = serviceRoutines(space, callBack);
  const library: Library = {
    ...stringRoutines(space),
    ...formatRoutines(space, () => settings.platform.name === "solaris"),
    ...streamsRoutines(space),
    ...lockRoutines(space),
    ...atomicRoutines(space),
    ...messageHelpers(space),
    ...listRoutines(space),
    ...allocatorRoutines(space, callBack),
    ...services,
    ...installer.routines(),
    ...solarisRoutines(caller),
    __qsafe_curproc(): number {
      space.store(variable("proc"), services.getpid() as number);
      return variable("proc");
    },
    getuerror: () => space.load(variable("u")),
    setuerror: (error) => space.store(variable("u"), error),
  };
  // Every check of privilege passes, as it does for the superuser.
  return (name) => findIn(library, name.startsWith("secpolicy_") ? "drv_priv" : name);
}
