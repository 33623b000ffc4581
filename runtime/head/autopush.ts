/**
 * The table of modules that are pushed on a device's first open. The sad driver edits it.
 *
 * @module
 */
import { intern, symbolText } from "../../cpu/symbols.ts";
import { utility } from "../ddi/utility.ts";
import { create, release } from "../memory/heap.ts";
import { EEXIST, EINVAL, ENODEV, ENOSR, ERANGE } from "../model/errno.ts";
import { AutopushEntry, listFrom, tables, without } from "../model/head_structs.ts";
import { MAXAPUSH, SAP_ALL, SAP_CLEAR, SAP_ONE, SAP_RANGE } from "../model/stropts.ts";
import type { DeviceNumber } from "../streams/plumbing.ts";
import { findModule, installed } from "../streams/switch.ts";

/** One entry of the table, or a request to clear one. */
export interface Autopush {
  /** SAP_ONE, SAP_RANGE, SAP_ALL or SAP_CLEAR. */
  command: number;
  major: number;
  minor?: number;
  lastMinor?: number;
  /** The first is pushed first. */
  modules?: readonly string[];
}

const MOST_ENTRIES = 32;

function overlapping(major: number, first: number, last: number): AutopushEntry | undefined {
  return listFrom(tables().autopush).find((each) =>
    each.major === major &&
    (each.command === SAP_ALL || (each.minor <= last && first <= each.lastMinor))
  );
}

function namesIn({ count, names }: AutopushEntry): string[] {
  return Array.from({ length: count }, (_, index) => symbolText(names.get(index)));
}

function checkMajor(major: number): number {
  return installed(true).some((each) => each.major === major) ? 0 : EINVAL;
}

function clear(major: number, minor: number): number {
  const entry = overlapping(major, minor, minor);
  if (entry === undefined) return ENODEV;
  if (entry.minor !== minor) return ERANGE;
  tables().autopush = without(tables().autopush, entry);
  release(entry.addr);
  return 0;
}

function add({ command, major, minor = 0, lastMinor = 0, modules = [] }: Autopush): number {
  if (![SAP_ONE, SAP_RANGE, SAP_ALL].includes(command) || minor < 0) return EINVAL;
  if (modules.length === 0 || modules.length > MAXAPUSH) return EINVAL;
  if (!modules.every((name) => findModule(name, false))) return EINVAL;
  if (command === SAP_RANGE && lastMinor <= minor) return ERANGE;
  const first = command === SAP_ALL ? 0 : minor;
  const last = command === SAP_RANGE ? lastMinor : first;
  if (overlapping(major, first, command === SAP_ALL ? Infinity : last)) return EEXIST;
  if (listFrom(tables().autopush).length === MOST_ENTRIES) return ENOSR;
  const entry = create(AutopushEntry);
  entry.command = command;
  entry.major = major;
  entry.minor = first;
  entry.lastMinor = last;
  entry.count = modules.length;
  modules.forEach((name, index) => entry.names.set(index, intern(name)));
  entry.next = tables().autopush;
  tables().autopush = entry;
  return 0;
}

/** The names of the modules to push on a device, in order. */
export function modulesToPush({ major, minor }: DeviceNumber): string[] {
  const entry = overlapping(major, minor, minor);
  return entry ? namesIn(entry) : [];
}

/** Adds or clears an entry. Returns 0 or an errno. */
export const setAutopush: (request: Autopush) => number = utility(
  "setAutopush",
  (request: Autopush): number =>
    checkMajor(request.major) ||
    (request.command === SAP_CLEAR ? clear(request.major, request.minor ?? 0) : add(request)),
);

/** The entry that covers a device, or an errno. */
export const getAutopush: (major: number, minor: number) => Required<Autopush> | number = utility(
  "getAutopush",
  (major: number, minor: number): Required<Autopush> | number => {
    const entry = overlapping(major, minor, minor);
    if (entry === undefined) return checkMajor(major) || ENODEV;
    const { command, lastMinor } = entry;
    return { command, major, minor: entry.minor, lastMinor, modules: namesIn(entry) };
  },
);

/** Whether a module of this name is installed. */
export const isModule: (name: string) => boolean = utility(
  "isModule",
  (name: string): boolean => findModule(name, false) !== null,
);

/** The major number of a driver, or -1. */
export const majorOf: (driver: string) => number = utility(
  "majorOf",
  (driver: string): number => findModule(driver, true)?.major ?? -1,
);
