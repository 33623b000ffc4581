/**
 * Unloading a module's code, and finding the work that would run that code afterwards.
 *
 * @module
 */
import { symbolText } from "../../cpu/symbols.ts";
import { moduleName } from "../guards/describe.ts";
import { allBlocks, BlockKind, contentsOf, release } from "../memory/heap.ts";
import { complain, warn } from "../model/complaint.ts";
import { EBUSY, ENOENT, ENXIO } from "../model/errno.ts";
import { emit, RoutineFlag } from "../model/events.ts";
import { CalloutState, Context, kernel, type Module, Trait } from "../model/kernel_structs.ts";
import { findRoutine, type Routine, routineName } from "../model/routine.ts";
import { DataBlock } from "../model/structs.ts";
import { callouts } from "../os/callout.ts";
import { NO_CLAIMS, popFrame, pushFrame, runSleepingFrame } from "../os/invoke.ts";
import { sleepOn } from "../os/process.ts";
import { registrations } from "../os/registration.ts";
import { canUnload, Extension, hasRoutine, LoadState } from "./extension.ts";
import { instances } from "./instance.ts";
import { installed, loadKey, uninstall } from "./switch.ts";

/** A call that the kernel will make into a module's code. */
interface Debt {
  readonly routine: number;
  /** The utility that asked for it, and where that was called. */
  readonly utility: string;
  readonly site: number;
  readonly isRunning: boolean;
}

/** Runs an install or unload routine, or the like, in the calling process, and returns its result. */
export async function configure(
  routine: Routine,
  args: readonly number[],
  context: Context = Context.Config,
): Promise<unknown> {
  const frame = pushFrame(
    context,
    RoutineFlag.Called | RoutineFlag.Awaited,
    routine,
    null,
    NO_CLAIMS,
  );
  const result = await runSleepingFrame(frame, args);
  popFrame(frame);
  return result;
}

/**
 * Unloads a module, and all that shares its extension. The caller is a process, in the kernel.
 * Returns 0, or EBUSY (it is open, or refuses), ENOENT (it has gone) or ENXIO (it cannot be unloaded).
 */
export async function unload(module: Module): Promise<number> {
  if (!canUnload(module)) return ENXIO;
  const extension = Extension.at(module.extension);
  if (extension.state === LoadState.Unloaded) return ENOENT;
  const isOpen = instances().some((instance) => instance.module?.extension === extension.addr);
  if (isOpen || extension.state === LoadState.Unloading) return EBUSY;

  const last = await runSteps(extension);
  if (last === undefined) return EBUSY;
  for (const member of membersOf(extension)) {
    if (last.compiled) return reportStillInstalled(last, member);
    uninstall(moduleName(member), (member.traits & Trait.Driver) !== 0);
  }
  extension.state = LoadState.Unloaded;
  if (last.compiled) kernel.clients = 0;
  await checkNothingOutlives(extension, last);
  return 0;
}

function membersOf({ addr }: Extension): Module[] {
  return [...installed(true), ...installed(false)].filter(({ extension }) => extension === addr);
}

/** Calls the unload routines until one refuses. Returns the last of them, if none does. */
async function runSteps(extension: Extension): Promise<Routine | undefined> {
  let { state } = extension;
  let routine: Routine | undefined;
  extension.state = LoadState.Unloading;
  emit.Observe({ key: extension.addr });
  for (let step = extension.steps; step !== null; step = extension.steps) {
    const { args } = step;
    routine = findRoutine(step.routine)!;
    const words = Array.from({ length: args.length }, (_, index) => args.get(index));
    if (await configure(routine, routine.compiled ? words : [])) break;
    state = LoadState.Detached;
    extension.steps = step.next;
    release(step.addr);
  }
  // What a routine did before it refused comes before the next try, and before the next open.
  emit.Publish({ key: extension.addr });
  for (const member of membersOf(extension)) emit.Publish({ key: loadKey(member) });
  extension.state = state;
  return extension.steps === null ? routine : undefined;
}

function reportStillInstalled(routine: Routine, module: Module): number {
  const name = moduleName(module);
  warn("bad-config", `${routine.name}() agrees to be unloaded, and leaves ${name} installed`, {
    at: routine.site,
    notes: ["qsafe takes that for a refusal."],
    help: "take it out of the switch, or return an errno",
  });
  return EBUSY;
}

/** The callouts of an extension's routines, and the free routines of the buffers that it has lent. */
function debtsOf(extension: Extension): Debt[] {
  const pending = callouts().filter(({ internal }) => !internal).map((callout): Debt => ({
    routine: callout.routine,
    utility: callout.context === Context.Free ? "esballoc" : symbolText(callout.utility),
    site: callout.site,
    isRunning: callout.state === CalloutState.Running,
  }));
  const lent = [...allBlocks()].filter(({ kind, freed }) => kind === BlockKind.Data && !freed)
    .map((block): Debt => ({
      routine: DataBlock.at(contentsOf(block)).freeRoutine,
      utility: "esballoc",
      site: block.site,
      isRunning: false,
    }));
  const registered = registrations().map(({ routine, utility, site }): Debt => (
    { routine, utility: symbolText(utility), site, isRunning: false }
  ));
  return [...pending, ...registered, ...lent].filter(({ routine }) =>
    hasRoutine(extension, routine)
  );
}

/**
 * A routine that has told the module that it is done still has to return, and no module can wait for
 * that. So one that is running is given until the system is idle.
 */
async function checkNothingOutlives(extension: Extension, last: Routine): Promise<void> {
  const debts = debtsOf(extension);
  for (const debt of debts) if (!debt.isRunning) reportDebt(debt, last);
  if (!debts.some(({ isRunning }) => isRunning)) return;
  await sleepOn(0, "the unloaded module's routines to return", { ticks: 1 });
  for (const debt of debtsOf(extension)) reportDebt(debt, last);
}

function reportDebt({ routine, utility, site, isRunning }: Debt, last: Routine): void {
  const name = routineName(routine);
  const what = `the ${utility}() of ${name} still ${isRunning ? "running" : "pending"}`;
  complain("callout-after-close", `${last.name}() lets its module be unloaded with ${what}`, {
    at: last.site,
    related: [[site, `${utility} is called here`]],
    notes: ["The kernel will run code that is no longer there."],
    help: utility === "esballoc"
      ? "count the buffers that are lent, and refuse with EBUSY until all are back"
      : "cancel it or wait for it first, or refuse with EBUSY",
    key: `${name} outlives the unloading`,
  });
}
