/**
 * The calls by which Tru64 code configures itself.
 *
 * @module
 */
import { uninstallStreamtab } from "../../ddi/installing.ts";
import { utility } from "../../ddi/utility.ts";
import * as c from "../../model/constants.ts";
import { EINVAL } from "../../model/errno.ts";
import { findModule } from "../../streams/switch.ts";
import { StreamAdm } from "../library/kernel_structs.ts";
import type { Library } from "../wasm/address_space.ts";
import { stop } from "../wasm/stop.ts";
import type { Caller } from "./library.ts";

const NODEV = -1;
const SUBSYSTEM_DYNAMICALLY_CONFIGURED = 1;

const majorOf = utility("strmod_add", (name: string): number => findModule(name, true)!.major);

/** The routines of <sys/streamadm.h> and <sys/sysconfig.h>. */
export function tru64Routines({ space, installer }: Caller): Library {
  function read(adm: number): { name: string; flags: number; isDriver: boolean } {
    const flags = StreamAdm.at(adm).sa_flags;
    if (!(flags & (c.STR_IS_DEVICE | c.STR_IS_MODULE))) {
      const help = "set STR_IS_DEVICE or STR_IS_MODULE in sa_flags";
      stop("bad-config", "names something that is neither a driver nor a module", help);
    }
    const name = space.text(StreamAdm.at(adm).sa_name.addr, c.FMNAMESZ + 1);
    return { name, flags, isDriver: (flags & c.STR_IS_DEVICE) !== 0 };
  }

  return {
    strmod_add(dev, tab, adm): number {
      const { name, flags, isDriver } = read(adm);
      const level = StreamAdm.at(adm).sa_sync_level;
      const group = level === c.SQLVL_ELSEWHERE ? StreamAdm.at(adm).sa_sync_info : 0;
      const error = installer.install({
        name,
        isDriver,
        vendor: "tru64",
        // Tru64 has no flag for it: every module runs on any CPU, at the level that it names.
        flags: flags | c.STR_MPSAFE,
        level,
        major: dev === NODEV ? 0 : dev >>> 16,
        group: group === 0 ? undefined : space.text(group),
      }, tab);
      if (error !== 0) return NODEV;
      return isDriver ? majorOf(name || installer.nameIn(tab)) << 16 : 0;
    },
    strmod_del(_dev, tab, adm): number {
      const { name, isDriver } = read(adm);
      return uninstallStreamtab(name || installer.nameIn(tab), isDriver);
    },
    register_callback(routine, point, order, argument): number {
      if (routine === 0) return EINVAL;
      installer.callbacks.push({ routine, args: [point, order, argument, 0] });
      installer.callbacks.sort((a, b) => a.args[0] - b.args[0] || a.args[1] - b.args[1]);
      return 0;
    },
    cfgmgr_get_state: (_name, state) => space.store(state, SUBSYSTEM_DYNAMICALLY_CONFIGURED),
  };
}
