/**
 * Running the entry points of kernel C code, at boot.
 *
 * @module
 */
import { relative } from "node:path";
import { mem } from "../../../cpu/memory.ts";
import { local } from "../../../cpu/state.ts";
import { loadPointer, storePointer } from "../../../cpu/words.ts";
import { STR_NEW_OPEN } from "../../model/constants.ts";
import { InputError } from "../../model/input_error.ts";
import { registerFunction, type Routine } from "../../model/routine.ts";
import { settings } from "../../model/settings.ts";
import { siteSymbol } from "../../model/site.ts";
import { StreamTab } from "../../model/structs.ts";
import { routineAt } from "../../os/invoke.ts";
import { type ConfigCall, createExtension } from "../../streams/extension.ts";
import { installed } from "../../streams/switch.ts";
import { configure } from "../../streams/unload.ts";
import { errorName } from "../library/errors.ts";
import type { CEntryPoint } from "../wasm/image.ts";
import type { KernelCode } from "./code.ts";

// The commands of AIX's and Tru64's configuration routines, and of Solaris's attach and detach.
const CFG_INIT = 1;
const CFG_TERM = 2;
const CFG_OP_CONFIGURE = 1;
const CFG_OP_UNCONFIGURE = 4;
const DDI_ATTACH = 0;
const DDI_DETACH = 0;
/** DDI_PROBE_FAILURE and DDI_PROBE_PARTIAL. */
const NO_DEVICE = [6, 10];
/** The major that the first AIX driver is configured with. */
const FIRST_MAJOR = 150;

/** The end of the chain that HP-UX drivers add their own initialization routines to. */
const END_OF_DEV_INIT = registerFunction(() => 0, "dev_init").id;

/** Installs every module and driver of an image. `drivers` names the bare streamtabs that are drivers. */
export async function installImage(code: KernelCode, drivers: readonly string[]): Promise<void> {
  const { image } = code.instance;
  const files = image.files.join(", ");
  if (image.entryPoints.length === 0) {
    throw new InputError(`${files}: found no main(), no install entry point and no streamtab`);
  }
  code.instance.relocate();
  code.installer.attachments.length = code.installer.callbacks.length = 0;
  const earlier = [...installed(true), ...installed(false)];
  const devInit = code.variable("dev_init");
  storePointer(mem.i32, devInit, END_OF_DEV_INIT);
  const bare: string[] = [];
  /** For each thing that is loaded, the call that unloads it, if there is one. */
  const undoing: (ConfigCall | undefined)[] = [];
  for (const [index, entry] of image.entryPoints.entries()) {
    if (entry.kind === "unload") continue;
    const [loading, unloading] = argumentsOf(code, entry, FIRST_MAJOR + undoing.length);
    if (entry.kind === "streamtab") bare.push(await installBare(code, entry, drivers));
    else await runEntry(code, entry, loading);
    const next = image.entryPoints[index + 1];
    const routine = next?.kind === "unload" ? code.instance.addressOf(next) : 0;
    undoing.push(routine === 0 ? undefined : { routine, args: unloading });
  }
  const initialize = loadPointer(mem.i32, devInit);
  if (initialize !== END_OF_DEV_INIT) await configure(routineAt(initialize, "dev_init"), []);
  undoing.push(...await attachDrivers(code));

  const unknown = drivers.find((name) => bare.length > 0 && !bare.includes(name));
  if (unknown !== undefined) {
    throw new InputError(`--driver ${unknown}: the streamtabs are named ${bare.join(", ")}`);
  }
  const modules = [...installed(true), ...installed(false)]
    .filter((module) => !earlier.includes(module));
  if (modules.length === 0 && code.installer.hasPlainDriver) {
    throw new InputError(`${files}: the driver is not a STREAMS driver: it has no streamtab`);
  }
  if (undoing.every((call) => call !== undefined)) createExtension(modules, undoing);
}

/** The arguments with which an entry point loads its code, and those with which that is unloaded. */
function argumentsOf(code: KernelCode, { kind }: CEntryPoint, major: number): number[][] {
  const uio = code.variable("configuration");
  switch (kind) {
    case "aix-driver":
      return [CFG_INIT, CFG_TERM].map((command) => [major << 16, command, uio]);
    case "aix-module":
      return [CFG_INIT, CFG_TERM].map((command) => [command, uio]);
    case "tru64":
      return [CFG_OP_CONFIGURE, CFG_OP_UNCONFIGURE].map((operation) => [operation, 0, 0, 0, 0]);
    default:
      return [[0], [0]];
  }
}

async function runEntry(code: KernelCode, entry: CEntryPoint, args: number[]): Promise<void> {
  const { installer } = code;
  const routine = routineAt(code.instance.addressOf(entry), entry.name);
  const before = installer.requests;
  const result = await configure(routine, args) as number;
  for (let call; (call = installer.callbacks.shift());) {
    await configure(routineAt(call.routine, `a callback of ${entry.name}()`), call.args);
  }
  // Old install routines return whatever they like, so only what they did counts.
  if (installer.requests > before) return;
  const status = result > 0 ? errorName(result) : result;
  throw new InputError(`${where(routine)}: ${entry.name}() returns ${status} and installs nothing`);
}

/** Attaches the Solaris drivers. Returns, for each, the call that detaches it, if there is one. */
async function attachDrivers(
  { installer, instance }: KernelCode,
): Promise<(ConfigCall | undefined)[]> {
  const undoing: (ConfigCall | undefined)[] = [];
  for (const { name, probe, attach, detach, node } of installer.attachments.splice(0)) {
    const prober = instance.functions.has(probe) ? routineAt(probe, "probe") : undefined;
    if (prober && NO_DEVICE.includes(await configure(prober, [node]) as number)) {
      throw new InputError(`${where(prober)}: ${prober.name}() finds no device for ${name}`);
    }
    const routine = routineAt(attach, `the attach routine of ${name}`);
    if (await configure(routine, [node, DDI_ATTACH]) !== 0) {
      throw new InputError(`${where(routine)}: ${routine.name}() fails to attach ${name}`);
    }
    if (detach !== 0) routineAt(detach, `the detach routine of ${name}`);
    undoing.push(detach === 0 ? undefined : { routine: detach, args: [node, DDI_DETACH] });
  }
  return undoing;
}

/** Code that declares no flags is taken to be written for one CPU. Returns the name. */
async function installBare(
  code: KernelCode,
  entry: CEntryPoint,
  drivers: readonly string[],
): Promise<string> {
  const { instance, installer } = code;
  const site = instance.image.sites[entry.site];
  const tab = instance.addressOf(entry);
  function call(): string {
    local.site = siteSymbol(site);
    const name = installer.nameIn(tab) || entry.name;
    const open = instance.functions.get(StreamTab.at(tab).st_rdinit!.qi_qopen);
    // SVR3 passes the device number itself, and SVR4 a pointer to it.
    const flags = /^i\d/.test(open?.parameters[1] ?? "") ? 0 : STR_NEW_OPEN;
    const vendor = settings.platform.name === "hpux" ? "hpux" : "aix";
    installer.install({ name, isDriver: drivers.includes(name), vendor, flags }, tab);
    return name;
  }
  const routine = { id: 0, name: "str_install", owner: "", site, compiled: true, call };
  return await configure(routine, []) as string;
}

function where({ site }: Routine): string {
  return site ? `${relative(".", site.file)}:${site.line}` : "the kernel";
}
