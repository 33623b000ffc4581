/**
 * The table of what kernel C code can name: every routine, and every variable.
 *
 * @module
 */
import { WORD_BYTES } from "../../../cpu/words.ts";
import { enterKernel, leaveKernel } from "../../model/crossing.ts";
import { running } from "../../model/frame.ts";
import { kernel } from "../../model/kernel_structs.ts";
import { settings } from "../../model/settings.ts";
import { formatRoutines } from "../library/format.ts";
import { Proc, StData, User, VNode } from "../library/kernel_structs.ts";
import { stringRoutines } from "../library/strings.ts";
import { type AddressSpace, findIn, type Library, type Routine } from "../wasm/address_space.ts";
import type { CFunction } from "../wasm/image.ts";
import { probes } from "../wasm/probes.ts";
import { allocatorRoutines, type CallBack } from "./allocators.ts";
import { atomicRoutines } from "./atomics.ts";
import { clockRoutines } from "./clock.ts";
import { checkPrivilege, credentialRoutines } from "./credentials.ts";
import { deviceRoutines } from "./devices.ts";
import { hashRoutines } from "./hashes.ts";
import type { Installer } from "./install.ts";
import { interruptRoutines } from "./interrupts.ts";
import { kstatRoutines } from "./kstats.ts";
import { listRoutines } from "./lists.ts";
import { lockRoutines } from "./locks.ts";
import type { MadeUp } from "./made_up.ts";
import { messageHelpers } from "./message_helpers.ts";
import { modctlRoutines } from "./modctl.ts";
import { networkRoutines } from "./network.ts";
import { dlpiRoutines, tpiRoutines } from "./primitives.ts";
import { propertyRoutines } from "./properties.ts";
import type { Questions } from "./questions.ts";
import { serializerRoutines } from "./serializers.ts";
import { serviceRoutines, VARIABLES } from "./services.ts";
import { driverOf, solarisRoutines } from "./solaris.ts";
import { streamsRoutines } from "./streams.ts";
import { terminalRoutines } from "./terminals.ts";
import { threadRoutines } from "./threads.ts";
import { tru64Routines } from "./tru64.ts";
import { vmemRoutines } from "./vmem.ts";

/** What the routines need of the code that calls them. */
export interface Caller {
  readonly space: AddressSpace;
  readonly installer: Installer;
  /** The address of a kernel variable. */
  variable(name: string): number;
  readonly callBack: CallBack;
  readonly outside: Outside;
  /** What the code has: a call of one of the kernel's routines, and a function at a pointer. */
  readonly uses: {
    routine(name: string): boolean;
    functionAt(pointer: number): CFunction | undefined;
  };
}

/** What makes up the answers of the world outside. */
export interface Outside {
  readonly space: AddressSpace;
  readonly questions: Questions;
  readonly madeUp: MadeUp;
}

/** The kernel's variables. Those of `VARIABLES`, which are worked out at each read, come first. */
export const VARIABLE_NAMES: readonly string[] = [
  ...Object.keys(VARIABLES),
  // Only the addresses of these matter. A name that ends in "ops" has one address on every CPU.
  ...["mod_strmodops", "mod_driverops", "mod_miscops"],
  ...["str_mod_ops", "str_drv_ops", "gio_mod_ops"],
  // These hold what is stored in them.
  ...["dev_init", "configuration"],
  // The routines fill these in. Each has room for the fields that a vendor's header adds.
  ...withRoom("u", User.size),
  ...withRoom("q_stream", WORD_BYTES + StData.size),
  ...withRoom("vnode", VNode.size),
  ...withRoom("proc", Proc.size),
];

/** A variable has 32 bytes for each time that it is listed. */
function withRoom(name: string, bytes: number): string[] {
  return Array(Math.ceil(bytes / 32)).fill(name);
}

/** Routines that are known by how their names begin. No probe of DTrace's is ever enabled. */
const FAMILIES: readonly [string, Routine][] = [
  ["secpolicy_", checkPrivilege],
  ["__dtrace_probe_", () => 0],
];

/** For routines that are made of another platform's, so that reports use the name that C called. */
function underOwnNames(library: Library): Library {
  const named = (name: string, routine: Routine): Routine =>
    Object.assign((...words: number[]) => {
      const frame = running.frame!;
      frame.alias = name;
      const result = routine(...words);
      const finish = <T>(value: T): T => (frame.alias = "", value);
      return result instanceof Promise ? result.then(finish) : finish(result);
    }, routine);
  return Object.fromEntries(
    Object.entries(library).map(([name, routine]) => [name, named(name, routine)]),
  );
}

/** Makes the kernel's routines for one image, and returns the way to find one by its C name. */
export function kernelLibrary(caller: Caller): (name: string) => Routine | undefined {
  const { space, installer, callBack, outside } = caller;
  const library: Library = {
    ...stringRoutines(space, {
      before(first, second, limit): void {
        if (kernel.questions === 0) return;
        enterKernel();
        outside.madeUp.supplyText(first, second, limit);
        outside.madeUp.supplyText(second, first, limit);
        leaveKernel();
      },
      after: (...bytes) => probes.compareBytes?.(...bytes),
    }),
    ...formatRoutines(space, () => settings.platform.name === "solaris"),
    ...streamsRoutines(space),
    ...underOwnNames(lockRoutines(space)),
    ...underOwnNames(threadRoutines()),
    ...underOwnNames(interruptRoutines(space, driverOf)),
    ...underOwnNames(clockRoutines()),
    ...underOwnNames(atomicRoutines(space)),
    ...messageHelpers(space),
    ...listRoutines(space),
    ...underOwnNames(allocatorRoutines(space, callBack)),
    ...underOwnNames(vmemRoutines(caller)),
    ...underOwnNames(hashRoutines(caller)),
    ...underOwnNames(serializerRoutines(caller)),
    ...serviceRoutines(space, callBack),
    ...credentialRoutines(caller),
    ...kstatRoutines(caller),
    ...dlpiRoutines(space),
    ...tpiRoutines(space),
    ...terminalRoutines(space),
    ...installer.routines(),
    ...modctlRoutines(caller),
    ...solarisRoutines(caller),
    ...underOwnNames(propertyRoutines(caller)),
    ...underOwnNames(deviceRoutines(caller)),
    ...networkRoutines(caller),
    ...tru64Routines(caller),
  };
  return (name) =>
    findIn(library, name) ?? FAMILIES.find(([prefix]) => name.startsWith(prefix))?.[1];
}
