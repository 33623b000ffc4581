/**
 * The user's options, as every CPU's kernel sees them.
 *
 * @module
 */
import { ChoiceKind } from "../../cpu/choices.ts";
import { choose, chooseFault } from "../../cpu/decide.ts";
import { randomBelow } from "../../cpu/random.ts";
import { local } from "../../cpu/state.ts";
import { emit } from "./events.ts";
import { type Platform, type PlatformName, PLATFORMS } from "./platform.ts";

/** The kinds of fault that can be injected. */
export const FAULT_KINDS = ["alloc", "timeout", "bufcall", "signal", "clock", "band"] as const;
export type FaultKind = typeof FAULT_KINDS[number];

/** How the kernel is to behave. */
export interface KernelOptions {
  /** Overrides the platform that the code implies. */
  platform?: PlatformName;
  /** An SQLVL_ level that overrides that of the user's modules. */
  sync?: number;
  /** Overrides their STR_QSAFETY. */
  qsafety?: boolean;
  faults?: readonly FaultKind[];
  /** Rules that are off. */
  allow?: readonly string[];
  /** Stand-ins for names that nothing defines, each `NAME` or `NAME=VALUE`, or for all such names. */
  stubs?: readonly string[];
  stubMissing?: boolean;
  /** Every run notes the lines of the user's TypeScript, as a traced one does. */
  scriptLines?: boolean;
}

/** This thread's settings. */
export const settings = {
  options: {} as KernelOptions,
  platform: PLATFORMS.aix as Platform,
  /** Boot has finished, so faults may be injected. */
  booted: false,
};

/** Whether faults of this kind are being injected. */
export function isInjected(kind: FaultKind): boolean {
  return settings.booted && settings.options.faults?.includes(kind) === true;
}

/** Logs that a fault has struck. */
export function logFault(kind: FaultKind): void {
  emit.Fault({ fault: FAULT_KINDS.indexOf(kind) });
}

/** Whether a fault of this kind strikes here. The answer is a recorded choice of the schedule. */
export function faultStrikes(kind: FaultKind): boolean {
  if (!isInjected(kind) || !chooseFault()) return false;
  logFault(kind);
  return true;
}

/** One of some items, as a recorded choice of the schedule. The default is the first. */
export function chooseAmong<T>(items: readonly T[]): T {
  return items[local.parallel ? randomBelow(items.length) : choose(ChoiceKind.Place, items.length)];
}
