/**
 * The routines that modules have registered: interrupt handlers and watchdogs. Each call of one is a
 * callout, and its calls take turns.
 *
 * @module
 */
import { local } from "../../cpu/state.ts";
import { intern } from "../../cpu/symbols.ts";
import { type Argument, argumentLayout, argumentWord } from "../memory/arguments.ts";
import { create, release } from "../memory/heap.ts";
import { complain } from "../model/complaint.ts";
import { emit } from "../model/events.ts";
import { calledName, who } from "../model/frame.ts";
import { kernel, type Module, Registered, Registration } from "../model/kernel_structs.ts";
import type { Routine } from "../model/routine.ts";

/** A routine, and how it is to be called. */
export interface Handler {
  routine: Routine;
  argument: Argument;
  second?: number;
  /** The interrupt level that it runs at. */
  level: number;
}

/** Everything that is registered, newest first. */
export function registrations(): Registration[] {
  const all: Registration[] = [];
  for (let each = kernel.registrations; each !== null; each = each.next) all.push(each);
  return all;
}

/** Finds a registration by its number. Only a device's interrupts are numbered by their module. */
export function findRegistration(
  kind: Registered,
  number: number,
  module: Module | null = null,
): Registration | undefined {
  return registrations().find((each) =>
    each.kind === kind && each.number === number && (module === null || each.module === module)
  );
}

/** Registers a handler, in place of any that has its number. */
export function register(
  kind: Registered,
  number: number,
  module: Module | null,
  { routine, argument, second = 0, level }: Handler,
): void {
  let entry = findRegistration(kind, number, module);
  if (entry === undefined) {
    entry = create(Registration);
    entry.next = kernel.registrations;
    kernel.registrations = entry;
  }
  entry.kind = kind;
  entry.number = number;
  entry.module = module;
  entry.routine = routine.id;
  entry.argument = argumentWord(argument);
  entry.argumentLayout = argumentLayout(argument);
  entry.second = second;
  entry.level = level;
  entry.utility = intern(calledName());
  entry.site = local.site;
  emit.Publish({ key: entry.addr });
}

/** Takes a registration off the list. Its fields stay readable until the next scheduling point. */
export function unregister(entry: Registration): void {
  const before = registrations().find(({ next }) => next === entry);
  if (before) before.next = entry.next;
  else kernel.registrations = entry.next;
  release(entry.addr);
}

/** For memory that is being freed. The kernel keeps its list of watchdogs in the watchdogs themselves. */
export function checkNoWatchdogIn(start: number, size: number): void {
  for (let each = kernel.registrations; each !== null; each = each.next) {
    const { kind, number, site } = each;
    if (kind !== Registered.Watchdog || number < start || number >= start + size) continue;
    complain("callout-after-close", `${who()} frees a watchdog that is still registered`, {
      related: [[site, "registered here"]],
      notes: ["The kernel visits every registered watchdog once a second, even a stopped one."],
      help: "call w_clear first, until it returns 0",
    });
  }
}
