/**
 * What the two checkers of `ioctl-reply` have in common.
 *
 * @module
 */
import * as c from "../../../runtime/model/constants.ts";
import { moduleName } from "../../../runtime/guards/describe.ts";
import { KernelEvent, type Logged } from "../../../runtime/model/events.ts";
import type { Finding } from "../../../runtime/model/finding.ts";
import type { Module } from "../../../runtime/model/kernel_structs.ts";

/** A line, the routine that it is in, and its event. */
export interface Spot {
  routine: number;
  site: number;
  index: number;
}

/** Whether a message of this type calls for an answer. */
export function isRequest(type: number): boolean {
  return type === c.M_IOCTL || type === c.M_IOCDATA;
}

/** Whether a message of this type is an answer. */
export function isAnswer(type: number): boolean {
  return type === c.M_IOCACK || type === c.M_IOCNAK || type === c.M_COPYIN || type === c.M_COPYOUT;
}

/** Ioctls are forgotten, oldest first, once there have been this many. */
const MOST_IDS = 1024;

/** Adds an entry for an ioctl's id to a table of bounded size. */
export function remember<T>(table: Map<number, T>, id: number, entry: T): T {
  if (table.size === MOST_IDS) table.delete(table.keys().next().value!);
  table.set(id, entry);
  return entry;
}

/** The commands of a run's ioctls. It must be given each IoctlSent and Guess. */
export class Commands {
  readonly #byId = new Map<number, number>();
  readonly #guessed = new Set<number>();

  clear(): void {
    for (const each of [this.#byId, this.#guessed]) if (each.size > 0) each.clear();
  }

  event(event: Logged<"IoctlSent" | "Guess">): void {
    if (event.kind === KernelEvent.Guess) this.#guessed.add(event.command);
    else if (!this.#byId.has(event.id)) remember(this.#byId, event.id, event.command);
  }

  /** The command of the ioctl with an id. All that the module cannot know count as one. */
  of(id: number): string {
    const command = this.#byId.get(id) ?? 0;
    return this.#guessed.has(command)
      ? "an unknown command"
      : `command 0x${(command >>> 0).toString(16)}`;
  }
}

/** A finding against a module. `message` follows its name. */
export function finding(
  module: Module,
  key: string,
  command: string,
  message: string,
  rest: Partial<Finding>,
): Finding {
  const name = moduleName(module);
  return {
    rule: "ioctl-reply",
    severity: "error",
    message: `${name} ${message}`,
    sites: [],
    key: `ioctl-reply|${name}|${key}`,
    particular: command,
    events: [],
    ...rest,
    notes: [`The ioctl has ${command}.`, ...rest.notes ?? []],
  };
}
