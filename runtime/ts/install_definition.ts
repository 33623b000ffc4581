/**
 * Turning a TypeScript definition into a streamtab, and installing that.
 *
 * @module
 */
import type { Layout } from "../../cpu/layout.ts";
import { DB_TYPE } from "../ddi/bytes.ts";
import { driverDefault, forwardQueued, queueForService } from "../ddi/forwarding.ts";
import { putq } from "../ddi/queues.ts";
import { putnext } from "../ddi/sending.ts";
import { BlockKind, create, layoutNumber } from "../memory/heap.ts";
import { complain } from "../model/complaint.ts";
import { EINVAL } from "../model/errno.ts";
import { type PlatformName, PLATFORMS } from "../model/platform.ts";
import { type AnyFunction, findRoutine, registerFunction } from "../model/routine.ts";
import { settings } from "../model/settings.ts";
import { siteSymbol } from "../model/site.ts";
import { type Message, QInit, type Queue, StreamTab } from "../model/structs.ts";
import { setHandler } from "../os/interrupt.ts";
import { createExtension } from "../streams/extension.ts";
import { datamsg } from "../streams/message.ts";
import { createQInit } from "../streams/qinit.ts";
import { findModule, install, type InstallRequest } from "../streams/switch.ts";
import type { Definition, SideName } from "./definition.ts";
import * as c from "../model/constants.ts";

function queueInDriver(wq: Queue, mp: Message): void {
  if (datamsg(DB_TYPE(mp))) putq(wq, mp);
  else driverDefault(wq, mp);
}

for (const standard of [queueInDriver, driverDefault, forwardQueued, queueForService]) {
  registerFunction(standard, standard.name);
}

function idOf(code: AnyFunction | null | undefined): number {
  return code ? findRoutine(code)!.id : 0;
}

function qinitOf({ name, isDriver, declaration }: Definition, key: SideName): QInit {
  const side = declaration[key] ?? {};
  const service = side.service === undefined && isDriver && key === "read"
    ? forwardQueued
    : side.service;
  const put = side.put ??
    (isDriver && key === "write"
      ? (service ? queueInDriver : driverDefault)
      : (service ? queueForService : putnext));
  return createQInit(name, { ...declaration, ...side }, idOf(put), idOf(service));
}

/** A flag or level of another platform's, which would be silently ignored. */
function strayFlag(vendor: PlatformName, flags: number, level: number = 0): string | undefined {
  if (vendor !== "solaris" && flags >= c.D_MP) return "a D_ flag";
  if (vendor === "aix" || vendor === "tru64") return flags & c.MGR_IS_MP ? "MGR_IS_MP" : undefined;
  if (flags & c.STR_MPSAFE && !(flags & c.MGR_IS_MP)) return "STR_MPSAFE";
  if (vendor === "hpux" || !(flags & c.D_MP)) return undefined;
  return flags & c.STR_QSAFETY ? "STR_QSAFETY" : level !== 0 ? "an SQLVL_ level" : undefined;
}

/** What an install call says in place of a definition's own declaration. */
export type Placement = Partial<
  Pick<InstallRequest, "name" | "vendor" | "flags" | "level" | "group" | "major">
>;

/** Adds a definition to its switch. The caller is in the kernel. Returns 0 or an errno. */
export function installDefinition(
  definition: Definition,
  stock: boolean = false,
  placement: Placement = {},
): number {
  const { isDriver, declaration, site } = definition;
  const { state, interrupt, unload } = declaration;
  const {
    name = definition.name,
    flags = declaration.flags ?? 0,
    level = declaration.level,
    group = declaration.group,
    major = declaration.major,
    vendor = definition.platform ?? (flags & c.STR_MPSAFE ? "aix" : settings.platform.name),
  } = placement;
  const stray = strayFlag(vendor, flags, level);
  if (stray !== undefined) {
    const { title } = PLATFORMS[vendor];
    complain("bad-config", `${name} asks for ${stray}, which means nothing on ${title}`, {
      at: site,
      help: "use the flags of one platform",
    });
    return EINVAL;
  }
  const tab = create(StreamTab, BlockKind.ReadOnly);
  tab.st_rdinit = qinitOf(definition, "read");
  tab.st_rdinit.qi_qopen = idOf(declaration.open);
  tab.st_rdinit.qi_qclose = idOf(declaration.close);
  tab.st_wrinit = qinitOf(definition, "write");
  if (declaration.muxRead || declaration.muxWrite) {
    tab.st_muxrinit = qinitOf(definition, "muxRead");
    tab.st_muxwinit = qinitOf(definition, "muxWrite");
  }
  const error = install({
    name,
    tab,
    isDriver,
    vendor,
    flags,
    level,
    group,
    major,
    stock,
    stateLayout: state && layoutNumber(state as Layout),
    site: site && siteSymbol(site),
  });
  if (error !== 0) return error;
  const module = findModule(name, isDriver)!;
  if (interrupt) setHandler(module, interrupt.level, findRoutine(interrupt.handler)!, null);
  if (unload) createExtension([module], [{ routine: idOf(unload), args: [] }], definition.name);
  return 0;
}
