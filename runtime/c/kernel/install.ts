/**
 * The calls by which AIX and HP-UX code installs itself, and what they share with the others'.
 *
 * @module
 */
import * as c from "../../model/constants.ts";
import { installStreamtab, uninstallStreamtab } from "../../ddi/installing.ts";
import { EEXIST, EINVAL } from "../../model/errno.ts";
import { findRoutine } from "../../model/routine.ts";
import { settings } from "../../model/settings.ts";
import { type QInit, StreamTab } from "../../model/structs.ts";
import type { ConfigCall } from "../../streams/extension.ts";
import type { InstallRequest } from "../../streams/switch.ts";
import { StrConf, StreamsInfo } from "../library/kernel_structs.ts";
import type { AddressSpace, Library } from "../wasm/address_space.ts";
import { refuse, stop } from "../wasm/stop.ts";

/** A Solaris driver that is installed, with its dev_info and its probe, attach and detach routines. */
export interface Attachment {
  readonly name: string;
  readonly node: number;
  readonly probe: number;
  readonly attach: number;
  readonly detach: number;
}

/** Serves the install calls of one image, and counts them. */
export class Installer {
  /** How many times code has asked to be installed. */
  requests = 0;
  /** Solaris drivers that have yet to be attached. */
  readonly attachments: Attachment[] = [];
  /** The calls that Tru64 code has asked for later in the boot. */
  readonly callbacks: ConfigCall[] = [];
  hasPlainDriver = false;
  readonly #space: AddressSpace;

  constructor(space: AddressSpace) {
    this.#space = space;
  }

  /** The name in a streamtab, once it is known to be whole. */
  nameIn(tab: number): string {
    if (tab === 0) stop("bad-config", "installs a NULL streamtab");
    const { st_rdinit, st_wrinit, st_muxrinit, st_muxwinit } = StreamTab.at(tab);
    if (st_rdinit === null || st_wrinit === null) {
      stop("bad-config", "installs a streamtab that lacks a qinit", "give it both sides");
    }
    for (const side of [st_rdinit, st_wrinit, st_muxrinit, st_muxwinit]) if (side) checkSide(side);
    const name = st_rdinit.qi_minfo!.mi_idname;
    return name === 0 ? "" : this.#space.text(name);
  }

  /** Installs a streamtab, under its own name if the request has none. Returns 0 or an errno. */
  install(request: Omit<InstallRequest, "tab">, tab: number): number {
    const ownName = this.nameIn(tab);
    const name = request.name || ownName || refuse("a module or driver has no name");
    this.requests++;
    const error = installStreamtab({ ...request, name, tab: StreamTab.at(tab) });
    if (error === EEXIST && !settings.booted) {
      refuse(`two ${request.isDriver ? "drivers" : "modules"} are named ${name}`);
    }
    return error;
  }

  /** Notes a character driver that may have no streamtab. Nothing calls such a driver's routines. */
  installPlain(): void {
    this.requests++;
    this.hasPlainDriver = true;
  }

  /** The routines of <sys/strconf.h>, and those that fill in the character device switch. */
  routines(): Library {
    const addToSwitch = (entry: number): void => {
      this.#space.touch(entry, 4, false);
      this.installPlain();
    };
    return {
      // AIX passes a small command first, and HP-UX a pointer.
      str_install: (first, conf) => first >>> 16 === 0 ? this.#aix(first, conf) : this.#hpux(first),
      str_uninstall: (info) => {
        const { inst_flags: flags, name } = StreamsInfo.at(info);
        return uninstallStreamtab(this.#text(name), (flags & c.STR_IS_DEVICE) !== 0);
      },
      install_driver: addToSwitch,
      uninstall_driver: (info) => this.#space.touch(info, 4, false),
      devswadd: (_dev, entry) => addToSwitch(entry),
      devswdel: () => 0,
      devsw_add: (_name, _instance, major, entry) => (addToSwitch(entry), Math.max(major, 1)),
      devsw_del: () => 0,
    };
  }

  #aix(command: number, conf: number): number {
    const { sc_name: name, sc_str: tab, sc_flags: flags, sc_major: major } = StrConf.at(conf);
    const { sc_sqlevel: level, sc_sqinfo: group } = StrConf.at(conf);
    const isDriver = command === c.STR_LOAD_DEV || command === c.STR_UNLOAD_DEV;
    if (command === c.STR_UNLOAD_DEV || command === c.STR_UNLOAD_MOD) {
      return uninstallStreamtab(this.#text(name), isDriver);
    }
    if (command !== c.STR_LOAD_DEV && command !== c.STR_LOAD_MOD) return EINVAL;
    return this.install({
      name: this.#text(name),
      isDriver,
      vendor: "aix",
      flags,
      level,
      major,
      group: level === c.SQLVL_ELSEWHERE ? this.#text(group) : undefined,
    }, tab);
  }

  #hpux(address: number): number {
    const info = StreamsInfo.at(address);
    const flags = info.inst_flags;
    if (!(flags & (c.STR_IS_DEVICE | c.STR_IS_MODULE))) {
      const help = "set STR_IS_DEVICE or STR_IS_MODULE in inst_flags";
      stop("bad-config", "installs something that is neither a driver nor a module", help);
    }
    const installAs = (kind: number): number =>
      flags & kind && this.install({
        name: this.#text(info.name),
        isDriver: kind === c.STR_IS_DEVICE,
        vendor: "hpux",
        flags,
        level: info.inst_sync_level,
        major: info.inst_major,
        group: this.#space.text(info.inst_sync_info.addr, c.FMNAMESZ),
      }, info.inst_str_tab.addr);
    return installAs(c.STR_IS_DEVICE) || installAs(c.STR_IS_MODULE);
  }

  #text(string: number): string {
    return string === 0 ? "" : this.#space.text(string);
  }
}

function checkSide(side: QInit): void {
  if (side.qi_minfo === null) {
    stop("bad-config", "installs a qinit that has no module_info", "set qi_minfo on both sides");
  }
  // The kernel reads the limits unchecked from now on.
  void side.qi_minfo.mi_lowat;
  for (const field of ["qi_putp", "qi_srvp", "qi_qopen", "qi_qclose"] as const) {
    if (side[field] !== 0 && findRoutine(side[field]) === undefined) {
      stop("bad-config", `installs a qinit whose ${field} is not a function`);
    }
  }
}
