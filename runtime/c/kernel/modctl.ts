/**
 * The calls by which Solaris code installs and removes itself.
 *
 * @module
 */
import { uninstallStreamtab } from "../../ddi/installing.ts";
import { FMNAMESZ } from "../../model/constants.ts";
import { EINVAL } from "../../model/errno.ts";
import type { Library, Routine } from "../wasm/address_space.ts";
import type { Caller } from "./library.ts";
import { createNode } from "./solaris.ts";

const MODMAXLINK = 10;
// The offsets that matter in a modlstrmod or modldrv, an fmodsw, a dev_ops and a cb_ops.
const LINK_INFO = 4;
const LINK_SWITCH = 8;
const F_STR = 12;
const F_FLAG = 16;
const DEVO_PROBE = 16;
const DEVO_ATTACH = 20;
const DEVO_DETACH = 24;
const DEVO_CB_OPS = 32;
const CB_STR = 52;
const CB_FLAG = 56;

/** What a link of a modlinkage is for. A plain driver, a system call and the like have no streamtab. */
interface Link {
  readonly name: string;
  readonly isDriver: boolean;
  readonly tab: number;
  readonly flags: number;
}

function readLink(link: number, { space, installer, variable }: Caller): Link | undefined {
  const kind = space.load(link);
  if (kind === 0) return undefined;
  const isModule = kind === variable("mod_strmodops");
  if (!isModule && kind !== variable("mod_driverops")) {
    return { name: "", isDriver: false, tab: 0, flags: 0 };
  }
  const entry = space.load(link + LINK_SWITCH);
  if (isModule) {
    const [tab, flags] = [space.load(entry + F_STR), space.load(entry + F_FLAG)];
    const ownName = installer.nameIn(tab);
    return { name: space.text(entry, FMNAMESZ + 1) || ownName, isDriver: false, tab, flags };
  }
  const operations = space.load(entry + DEVO_CB_OPS);
  const tab = operations && space.load(operations + CB_STR);
  if (tab === 0) {
    return { name: space.text(space.load(link + LINK_INFO)), isDriver: true, tab, flags: 0 };
  }
  return {
    name: installer.nameIn(tab),
    isDriver: true,
    tab,
    flags: space.load(operations + CB_FLAG),
  };
}

function installLink(link: number, caller: Caller): number {
  const { space, installer } = caller;
  const found = readLink(link, caller);
  if (found === undefined) return EINVAL;
  const { name, isDriver, tab, flags } = found;
  if (tab !== 0) {
    const error = installer.install({ name, isDriver, vendor: "solaris", flags }, tab);
    if (error !== 0) return error;
  } else if (isDriver) installer.installPlain();
  else installer.requests++;
  if (!isDriver) return 0;
  const operations = space.load(link + LINK_SWITCH);
  const [probe, attach, detach] = [DEVO_PROBE, DEVO_ATTACH, DEVO_DETACH].map((at) =>
    space.load(operations + at)
  );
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
    for (let index = 0; index < MODMAXLINK && error === 0; index++) {
      const link = caller.space.load(linkage + 4 + 4 * index);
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
