/**
 * Loading and unloading modules while the kernel runs. What a scenario lists or a file exports is
 * installed at boot, and needs none of this.
 *
 * @module
 */
import { array, i32, unwatchedStruct } from "../../cpu/layout.ts";
import { intern } from "../../cpu/symbols.ts";
import { mayAllocate } from "../ddi/messages.ts";
import { utility } from "../ddi/utility.ts";
import { checkUserContext } from "../guards/context_rules.ts";
import { reserveStatic } from "../memory/statics.ts";
import { complain } from "../model/complaint.ts";
import { enterKernel, leaveKernel } from "../model/crossing.ts";
import { EBUSY, EEXIST, EINVAL, ENODEV, ENOENT, ENOMEM } from "../model/errno.ts";
import { who } from "../model/frame.ts";
import { guardSleep } from "../os/process.ts";
import { findModule, isMajorTaken, uninstall } from "../streams/switch.ts";
import { unload } from "../streams/unload.ts";
import { Definition } from "./definition.ts";
import { installDefinition, type Placement } from "./install_definition.ts";
import * as c from "../model/constants.ts";

/** AIX's `strconf_t`. A field that is left out is as the definition declares it. */
export interface StrConf {
  sc_str: Definition;
  sc_name?: string;
  sc_flags?: number;
  sc_major?: number;
  sc_sqlevel?: number;
  sc_sqinfo?: string;
}

/** HP-UX's `streams_info_t`. A field that is left out is as the definition declares it. */
export interface StreamsInfo {
  inst_str_tab: Definition;
  name?: string;
  inst_major?: number;
  inst_flags?: number;
  inst_sync_level?: number;
  inst_sync_info?: string;
}

/** HP-UX's character device switch: the symbols of the names that install_driver has entered. */
const Cdevsw = unwatchedStruct("cdevsw", { names: array(i32, 16) });
const CDEVSW = reserveStatic(Cdevsw.size, "cdevsw");

function slotOf(symbol: number): number {
  const { names } = Cdevsw.at(CDEVSW);
  return Array.from({ length: names.length }, (_, index) => names.get(index)).indexOf(symbol);
}

function load(definition: Definition, placement: Placement): number {
  const { name = definition.name, major = definition.declaration.major ?? 0 } = placement;
  const isNew = findModule(name, definition.isDriver) === null;
  if (isNew && definition.isDriver && isMajorTaken(major)) return ENODEV;
  return mayAllocate() ? installDefinition(definition, false, placement) : ENOMEM;
}

function aix(command: number, conf: StrConf | undefined): number {
  const definition = conf?.sc_str;
  if (!(definition instanceof Definition)) return EINVAL;
  const { sc_name: name, sc_flags: flags, sc_major: major, sc_sqlevel: level } = conf!;
  const { isDriver } = definition;
  if (command === (isDriver ? c.STR_UNLOAD_DEV : c.STR_UNLOAD_MOD)) {
    return uninstall(name ?? definition.name, isDriver);
  }
  if (command !== (isDriver ? c.STR_LOAD_DEV : c.STR_LOAD_MOD)) return EINVAL;
  return load(definition, { vendor: "aix", name, flags, major, level, group: conf!.sc_sqinfo });
}

function hpux(info: StreamsInfo | undefined): number {
  const definition = info?.inst_str_tab;
  if (!(definition instanceof Definition)) return EINVAL;
  const { name = definition.name, inst_flags: flags, inst_major: major } = info!;
  if ((flags ?? 0) & (definition.isDriver ? c.STR_IS_MODULE : c.STR_IS_DEVICE)) return EINVAL;
  if (definition.isDriver && slotOf(intern(name)) < 0) {
    complain("bad-config", `${who()} installs driver ${name} with no install_driver() before it`, {
      help: "call install_driver first, and uninstall_driver if str_install then fails",
    });
    return ENODEV;
  }
  const { inst_sync_level: level, inst_sync_info: group } = info!;
  return load(definition, { vendor: "hpux", name, flags, major, level, group });
}

/** AIX passes a command and a StrConf; HP-UX passes a StreamsInfo. */
export interface StrInstall {
  (command: number, conf: StrConf): number;
  (info: StreamsInfo): number;
}

/**
 * Adds a module or driver to its switch, or takes it out. Returns 0, EBUSY (it is open), EEXIST,
 * EINVAL, ENODEV (its major number is taken), ENOENT or ENOMEM.
 */
export const str_install: StrInstall = utility(
  "str_install",
  (first: number | StreamsInfo, conf?: StrConf): number => {
    checkUserContext();
    return typeof first === "number" ? aix(first, conf) : hpux(first);
  },
);

/** HP-UX: undoes str_install. Returns 0, EBUSY, EINVAL or ENOENT. */
export const str_uninstall = utility("str_uninstall", (info: StreamsInfo): number => {
  checkUserContext();
  const definition = info?.inst_str_tab;
  if (!(definition instanceof Definition)) return EINVAL;
  return uninstall(info.name ?? definition.name, definition.isDriver);
});

/** HP-UX: enters a driver in the device switch, ahead of str_install. Returns 0 or an errno. */
export const install_driver = utility("install_driver", (info: { name: string }): number => {
  checkUserContext();
  if (!info?.name) return EINVAL;
  if (slotOf(intern(info.name)) >= 0) return EEXIST;
  const free = slotOf(0);
  if (free < 0) return ENOMEM;
  Cdevsw.at(CDEVSW).names.set(free, intern(info.name));
  return 0;
});

/** HP-UX: undoes install_driver, once the driver is out of the STREAMS switch. */
export const uninstall_driver = utility("uninstall_driver", (info: { name: string }): number => {
  checkUserContext();
  const slot = info?.name ? slotOf(intern(info.name)) : -1;
  if (slot < 0) return ENOENT;
  if (findModule(info.name, true) !== null) return EBUSY;
  Cdevsw.at(CDEVSW).names.set(slot, 0);
  return 0;
});

const findLoaded = utility("modunload", (name: string) => {
  checkUserContext();
  return findModule(name, false) ?? findModule(name, true);
});

/**
 * For a process: unloads a module or driver through its own routine, be that `unload`, `_fini` or the
 * like. Returns 0, EBUSY (it is open, or refuses), ENOENT or ENXIO (it has no such routine).
 */
export async function modunload(name: string): Promise<number> {
  const module = findLoaded(name);
  if (module === null) return ENOENT;
  enterKernel();
  const error = await guardSleep(unload(module));
  leaveKernel();
  return error;
}
