/**
 * The module switch and the driver switch, and what each vendor's install flags mean.
 *
 * @module
 */
import { local } from "../../cpu/state.ts";
import { intern, symbolText } from "../../cpu/symbols.ts";
import { create } from "../memory/heap.ts";
import { complain } from "../model/complaint.ts";
import { EBUSY, EEXIST, EINVAL, ENOENT } from "../model/errno.ts";
import { emit } from "../model/events.ts";
import { kernel, Module, Trait } from "../model/kernel_structs.ts";
import type { PlatformName } from "../model/platform.ts";
import { routineName } from "../model/routine.ts";
import { settings } from "../model/settings.ts";
import { siteOf } from "../model/site.ts";
import type { StreamTab } from "../model/structs.ts";
import { callouts } from "../os/callout.ts";
import { clearHandler } from "../os/interrupt.ts";
import { createSyncq } from "../os/perimeter.ts";
import { isUnloading } from "./extension.ts";
import * as c from "../model/constants.ts";

/** What an install routine asks for. */
export interface InstallRequest {
  name: string;
  tab: StreamTab;
  isDriver: boolean;
  /** Whose meaning `flags` has. */
  vendor: PlatformName;
  flags: number;
  /** An SQLVL_ level. Solaris's flags give their own. */
  level?: number;
  /** The group of SQLVL_ELSEWHERE. */
  group?: string;
  /** A driver's major number; it gets a free one if this is absent or not above 0. */
  major?: number;
  /** It ships with qsafe. */
  stock?: boolean;
  /** The number of a layout that the kernel allocates for each instance. */
  stateLayout?: number;
  /** Where it is declared, if that is not the line being run. */
  site?: number;
}

const FIRST_FREE_MAJOR = 200;
const INNER_FLAGS = c.D_MTPERQ | c.D_MTQPAIR | c.D_MTPERMOD;
const SHARING_FLAGS = c._D_MTOCSHARED | c._D_MTCBSHARED | c._D_MTSVCSHARED;

/** The entries of a switch, in the order of their installing. */
export function installed(isDriver: boolean): Module[] {
  const all: Module[] = [];
  for (let each = isDriver ? kernel.dmodsw : kernel.fmodsw; each !== null; each = each.next) {
    all.push(each);
  }
  return all.reverse();
}

/** The module or driver with a name. */
export function findModule(name: string, isDriver: boolean): Module | null {
  let each = isDriver ? kernel.dmodsw : kernel.fmodsw;
  while (each !== null && symbolText(each.name) !== name) each = each.next;
  return each;
}

/** Whether a driver has this major number. */
export function isMajorTaken(major: number): boolean {
  return installed(true).some((each) => each.major === major);
}

function when(condition: number | boolean, trait: number): number {
  return condition ? trait : 0;
}

/** Reduces a vendor's flags to a level and traits. */
function interpret(
  { vendor, flags, level: asked }: InstallRequest,
): [level: number, traits: number] {
  const level = asked || settings.platform.defaultLevel;
  if (vendor === "solaris" && flags & c.D_MP) {
    const inner = flags & c.D_MTPERMOD
      ? c.SQLVL_MODULE
      : flags & c.D_MTQPAIR
      ? c.SQLVL_QUEUEPAIR
      : flags & c.D_MTPERQ
      ? c.SQLVL_QUEUE
      : c.SQLVL_NOP;
    return [
      inner,
      Trait.MpSafe | Trait.OwnProcs | Trait.NewCloning | when(flags & c.D_MTOUTPERIM, Trait.Outer) |
      when(flags & c.D_MTPUTSHARED, Trait.PutShared) |
      when(flags & c.D_MTOCEXCL, Trait.OpenCloseExclusive),
    ];
  }
  const common = Trait.OpenCloseExclusive | when(flags & c.STR_QSAFETY, Trait.QSafety) |
    when(vendor !== "solaris" && !(flags & c.STR_NEW_OPEN), Trait.OldOpen);
  if (vendor === "hpux") {
    const serial = !(flags & c.STR_MP_OPEN_CLOSE) && level !== c.SQLVL_NOP;
    return [
      level,
      common | when(serial, Trait.SerialOpen) |
      (flags & c.MGR_IS_MP ? Trait.MpSafe : Trait.Emulated),
    ];
  }
  const traits = common | when(flags & c.STR_Q_NOTTOSPEC, Trait.ServiceMaySleep) |
    when(flags & c.STR_PERSTREAM, Trait.PerStream) |
    when(flags & c.STR_NEWCLONING, Trait.NewCloning);
  if (flags & c.STR_MPSAFE) return [level, traits | Trait.MpSafe];
  const wider = level === c.SQLVL_GLOBAL || level === c.SQLVL_ELSEWHERE;
  return [wider ? level : c.SQLVL_MODULE, traits | Trait.QSafety];
}

/** What is contradictory about a request, and the cure. */
function contradiction({ vendor, flags, level = 0, group }: InstallRequest): string[] | undefined {
  if (!(level >= c.SQLVL_DEFAULT && level <= c.SQLVL_NOP)) {
    return [`asks for level ${level}, which does not exist`, "use one of the SQLVL_ constants"];
  }
  if (level === c.SQLVL_ELSEWHERE && !group) {
    return [
      "asks for SQLVL_ELSEWHERE and names no group",
      "name the group that shares the perimeter",
    ];
  }
  if (vendor !== "solaris") return undefined;
  const inner = flags & INNER_FLAGS;
  if (inner & (inner - 1)) {
    return ["asks for two inner perimeters", "keep one of D_MTPERQ, D_MTQPAIR and D_MTPERMOD"];
  }
  if (flags & c.D_MTOUTPERIM && flags & c.D_MTPERMOD) {
    return ["asks for D_MTOUTPERIM with D_MTPERMOD", "drop one: each spans every instance"];
  }
  if (flags & c.D_MTPUTSHARED && inner === 0) {
    return ["asks for D_MTPUTSHARED with no inner perimeter", "add an inner perimeter, or drop it"];
  }
  if (flags & SHARING_FLAGS && !(flags & c.D_MTPUTSHARED)) {
    return ["asks to share its perimeter without D_MTPUTSHARED", "add D_MTPUTSHARED"];
  }
  if (flags & c._D_MTSVCSHARED && inner !== c.D_MTPERMOD) {
    return ["asks for _D_MTSVCSHARED without D_MTPERMOD", "use D_MTPERMOD, or drop it"];
  }
  if (flags & c.D_MTOCEXCL && !(flags & c.D_MTOUTPERIM)) {
    return ["asks for D_MTOCEXCL with no outer perimeter", "add D_MTOUTPERIM, or drop it"];
  }
  if (flags & (INNER_FLAGS | c.D_MTOUTPERIM) && !(flags & c.D_MP)) {
    return ["asks for a perimeter without D_MP", "add D_MP"];
  }
  return undefined;
}

function sharedSyncq(module: Module): Module["syncq"] {
  if (module.level === c.SQLVL_GLOBAL) return kernel.globalSyncq;
  const kind = module.traits & Trait.Driver ? "driver" : "module";
  if (module.level === c.SQLVL_MODULE) return createSyncq(`${kind} ${symbolText(module.name)}`);
  if (module.level !== c.SQLVL_ELSEWHERE) return null;
  const peer = [...installed(true), ...installed(false)]
    .find((each) => each.level === c.SQLVL_ELSEWHERE && each.group === module.group);
  return peer?.syncq ?? createSyncq(`group ${symbolText(module.group)}`);
}

/** The key by which installing a module after boot, or a refusal to unload it, comes before opening it. */
export function loadKey(module: Module): number {
  return module.addr + 4;
}

/** HP-UX cannot run a uniprocessor module above, or a driver below, an MP multiplexor of the user's. */
export function checkMuxMember(mux: Module | null, member: Module | null): void {
  if (!mux?.tab?.st_muxwinit || (mux.traits & (Trait.MpSafe | Trait.Stock)) !== Trait.MpSafe) {
    return;
  }
  if (member === null || !(member.traits & Trait.Emulated)) return;
  const [name, muxName] = [symbolText(member.name), symbolText(mux.name)];
  complain("bad-config", `uniprocessor ${name} joins the MP multiplexor ${muxName}`, {
    at: siteOf(member.site),
    related: [[mux.site, "the multiplexor is installed here"]],
    notes: ["HP-UX cannot spread uniprocessor emulation across an MP multiplexor."],
    help: "install both with MGR_IS_MP, or neither",
  });
}

/** Adds a module or driver to its switch, in place of any stock one of that name. Returns 0 or an errno. */
export function install(request: InstallRequest): number {
  const { name, tab, isDriver, stock, site = local.site } = request;
  if (name === "" || tab.st_rdinit === null || tab.st_wrinit === null) return EINVAL;
  const [problem, help] = contradiction(request) ?? [];
  if (problem) {
    complain("bad-config", `${name} ${problem}`, { at: siteOf(site), help });
    return EINVAL;
  }
  const namesake = findModule(name, isDriver);
  if (namesake && !(namesake.traits & Trait.Stock)) return EEXIST;
  if (namesake && uninstall(name, isDriver) !== 0) return EEXIST;

  const module = create(Module);
  module.name = intern(name);
  module.tab = tab;
  module.flags = request.flags;
  module.group = intern(request.group ?? "");
  module.site = site;
  module.stateLayout = request.stateLayout ?? 0;
  const [level, traits] = interpret(request);
  const { sync, qsafety } = stock ? {} as typeof settings.options : settings.options;
  module.level = sync ?? level;
  module.traits = traits | when(isDriver, Trait.Driver) | when(stock === true, Trait.Stock);
  if (qsafety !== undefined) {
    module.traits = module.traits & ~Trait.QSafety | when(qsafety, Trait.QSafety);
  }
  module.syncq = sharedSyncq(module);
  if (traits & Trait.Outer) module.outer = createSyncq(`outer perimeter of ${name}`);
  // A driver and a module made from one streamtab are one piece of code with one set of globals.
  const twin = installed(!isDriver).find((each) => each.tab === tab && each.level === module.level);
  if (twin) [module.syncq, module.outer] = [twin.syncq, twin.outer ?? module.outer];
  if (isDriver) {
    const taken = installed(true).map(({ major }) => major);
    module.major = request.major ?? 0;
    if (module.major <= 0 || taken.includes(module.major)) {
      module.major = Math.max(FIRST_FREE_MAJOR - 1, ...taken) + 1;
    }
    module.next = kernel.dmodsw;
    kernel.dmodsw = module;
  } else {
    module.next = kernel.fmodsw;
    kernel.fmodsw = module;
  }
  if (settings.booted) emit.Publish({ key: loadKey(module) });
  return 0;
}

/** Takes a module or driver out of its switch. Returns 0 or an errno. */
export function uninstall(name: string, isDriver: boolean): number {
  const module = findModule(name, isDriver);
  if (module === null) return ENOENT;
  for (let instance = kernel.instances; instance !== null; instance = instance.next) {
    if (instance.module === module) return EBUSY;
  }
  clearHandler(module);
  const late = callouts().find((each) => each.module === module && !each.internal);
  // An unload routine may cancel it yet, and is judged when it returns.
  if (late && !isUnloading(module)) {
    const what = `the ${symbolText(late.utility)}() of ${routineName(late.routine)}`;
    complain("callout-after-close", `${name} is unloaded with ${what} still pending`, {
      related: [[late.site, "armed here"]],
      notes: ["The kernel will call code that is no longer there."],
      help: "cancel it before unloading",
    });
  }
  const before = installed(isDriver).find((each) => each.next === module);
  if (before) before.next = module.next;
  else if (isDriver) kernel.dmodsw = module.next;
  else kernel.fmodsw = module.next;
  return 0;
}
