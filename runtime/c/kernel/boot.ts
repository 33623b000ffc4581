/**
 * Running the entry points of kernel C code, at boot.
 *
 * @module
 */
import { relative } from "node:path";
import { local } from "../../../cpu/state.ts";
import { STR_NEW_OPEN } from "../../model/constants.ts";
import { InputError } from "../../model/input_error.ts";
import { Context } from "../../model/kernel_structs.ts";
import type { Routine } from "../../model/routine.ts";
import { settings } from "../../model/settings.ts";
import { siteSymbol } from "../../model/site.ts";
import { StreamTab } from "../../model/structs.ts";
import { NO_CLAIMS, popFrame, pushFrame, routineAt, runSleepingFrame } from "../../os/invoke.ts";
import { errorName } from "../library/errors.ts";
import type { CEntryPoint } from "../wasm/image.ts";
import type { KernelCode } from "./code.ts";

const CFG_INIT = 1;
const DDI_ATTACH = 0;
/** The major that the first AIX driver is configured with. */
const FIRST_MAJOR = 150;

/** Installs every module and driver of an image. `drivers` names the bare streamtabs that are drivers. */
export async function installImage(code: KernelCode, drivers: readonly string[]): Promise<void> {
  const { image } = code.instance;
  code.instance.relocate();
  const bare: string[] = [];
  for (const [index, entry] of image.entryPoints.entries()) {
    if (entry.kind === "streamtab") bare.push(await installBare(code, entry, drivers));
    else await runEntry(code, entry, FIRST_MAJOR + index);
  }
  for (const { name, attach, node } of code.installer.attachments.splice(0)) {
    const routine = routineAt(attach, `the attach routine of ${name}`);
    if (await configure(routine, [node, DDI_ATTACH]) !== 0) {
      throw new InputError(`${where(routine)}: ${routine.name}() fails to attach ${name}`);
    }
  }
  if (image.entryPoints.length === 0) {
    throw new InputError(
      `${image.files.join(", ")}: found no main(), no install entry point and no streamtab`,
    );
  }
  const unknown = drivers.find((name) => bare.length > 0 && !bare.includes(name));
  if (unknown !== undefined) {
    throw new InputError(`--driver ${unknown}: the streamtabs are named ${bare.join(", ")}`);
  }
}

async function configure(routine: Routine, args: number[]): Promise<unknown> {
  const frame = pushFrame(
    Context.Config,
    0,
    routine,
    null,
    NO_CLAIMS,
  );
  const result = await runSleepingFrame(frame, args);
  popFrame(frame);
  return result;
}

async function runEntry(code: KernelCode, entry: CEntryPoint, major: number): Promise<void> {
  const routine = routineAt(code.instance.addressOf(entry), entry.name);
  const uio = code.variable("configuration");
  const args = entry.kind === "aix-driver"
    ? [major << 16, CFG_INIT, uio]
    : entry.kind === "aix-module"
    ? [CFG_INIT, uio]
    : [];
  const before = code.installer.requests;
  const result = await configure(routine, args) as number;
  // Old install routines return whatever they like, so only what they did counts.
  if (code.installer.requests > before) return;
  const status = result > 0 ? errorName(result) : result;
  throw new InputError(`${where(routine)}: ${entry.name}() returns ${status} and installs nothing`);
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
    const flags = open?.parameters[1] === "i32" ? 0 : STR_NEW_OPEN;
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
