/**
 * The calls by which Solaris code installs and removes itself.
 *
 * @module
 */
import type { ViewOf } from "../../../cpu/layout.ts";
import { uninstallStreamtab } from "../../ddi/installing.ts";
import { FMNAMESZ } from "../../model/constants.ts";
import { EINVAL } from "../../model/errno.ts";
import { DevOps, FModSw, ModlDrv, ModLinkage, ModlStrMod } from "../library/kernel_structs.ts";
import type { Library, Routine } from "../wasm/address_space.ts";
import type { Caller } from "./library.ts";
import { createNode } from "./solaris.ts";

/** What a link of a modlinkage is for. A plain driver, a system call and the like have no streamtab. */
interface Link {
  readonly name: string;
  readonly isDriver: boolean;
  readonly tab: number;
  readonly flags: number;
}

function readLink(link: number, { space, installer, variable }: Caller): Link | undefined {
  const kind = ModlStrMod.at(link).strmod_modops;
  if (kind === 0) return undefined;
  if (kind === variable("mod_strmodops")) {
    const { f_name, f_str: tab, f_flag: flags } = ModlStrMod.at(link).strmod_fmodsw ?? FModSw.at(0);
    const ownName = installer.nameIn(tab);
    return { name: space.text(f_name.addr, FMNAMESZ + 1) || ownName, isDriver: false, tab, flags };
  }
  if (kind !== variable("mod_driverops")) return { name: "", isDriver: false, tab: 0, flags: 0 };
  const operations = operationsOf(link).devo_cb_ops;
  const tab = operations?.cb_str ?? 0;
  return tab === 0
    ? { name: space.text(ModlDrv.at(link).drv_linkinfo), isDriver: true, tab, flags: 0 }
    : { name: installer.nameIn(tab), isDriver: true, tab, flags: operations!.cb_flag };
}

/** A driver's dev_ops. A NULL one is a fault at its first use. */
function operationsOf(link: number): ViewOf<typeof DevOps> {
  return ModlDrv.at(link).drv_dev_ops ?? DevOps.at(0);
}

function installLink(link: number, caller: Caller): number {
  const { installer } = caller;
  const found = readLink(link, caller);
  if (found === undefined) return EINVAL;
  const { name, isDriver, tab, flags } = found;
  if (tab !== 0) {
    const error = installer.install({ name, isDriver, vendor: "solaris", flags }, tab);
    if (error !== 0) return error;
  } else if (isDriver) installer.installPlain();
  else installer.requests++;
  if (!isDriver) return 0;
  const { devo_probe: probe, devo_attach: attach, devo_detach: detach } = operationsOf(link);
  if (attach !== 0) {
    installer.attachments.push({ name, probe, attach, detach, node: createNode(name) });
  }
  return 0;
}

function removeLink(link: number, caller: Caller): number {
  const found = readLink(link, caller);
  if (found === undefined) return EINVAL;
  return found.tab === 0 ? 0 : uninstallStreamtab(found.name, found.isDriver);
}

/** The routines of <sys/modctl.h>. */
export function modctlRoutines(caller: Caller): Library {
  /** Serves each link of a modlinkage in turn, until one gives an errno. */
  const forLinks = (serve: typeof installLink): Routine => (linkage) => {
    let error = 0;
    const links = ModLinkage.at(linkage).ml_linkage;
    for (let index = 0; index < links.length && error === 0; index++) {
      const link = links.get(index);
      if (link === 0) break;
      error = serve(link, caller);
    }
    return error;
  };
  return {
    mod_install: forLinks(installLink),
    mod_remove: forLinks(removeLink),
    mod_info: () => 1,
  };
}
