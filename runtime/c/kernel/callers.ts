/**
 * What has been registered with the world outside, which may call it at any time and from outside
 * every perimeter. A workload says when.
 *
 * @module
 */
import { Context, kernel } from "../../model/kernel_structs.ts";
import type { Routine } from "../../model/routine.ts";
import { configure } from "../../streams/unload.ts";
import * as tables from "./tables.ts";

/** The calls: of an interface's three routines, a kstat's update routine, a stub's callback and a device's handler. */
export type OutsideCall = "output" | "ioctl" | "watchdog" | "kstat" | "callback" | "interrupt";

/** What is registered. */
export enum Client {
  Interface,
  Kstat,
  Callback,
}

/** Makes one kind of call, as the running process. Only an ioctl has a command. */
type Server = (command: number) => Promise<void> | void;

/** The calls that the C on this thread can be given. */
export const servers: Map<OutsideCall, Server> = new Map();

/** Registers a client. The caller is in the kernel, as for all that follow. */
export function enlist(client: number, kind: Client): void {
  tables.remove(kernel.clients ||= tables.createTable(), client);
  tables.insert(kernel.clients, client, kind);
}

/** Takes a client off the list. */
export function delist(client: number): void {
  if (kernel.clients !== 0) tables.remove(kernel.clients, client);
}

/** The clients of a kind, oldest first. */
export function clientsOf(kind: Client): number[] {
  const all = kernel.clients === 0 ? [] : tables.entries(kernel.clients);
  return all.filter(({ value }) => value === kind).map(({ key }) => key).reverse();
}

/** Calls a routine in the running process, for something outside. */
export async function callInProcess(routine: Routine, args: readonly number[]): Promise<void> {
  await configure(routine, args, Context.Outside);
}

/** The server that makes a call for each client of a kind. */
export function forEach(
  kind: Client,
  serve: (client: number, command: number) => Promise<void> | void,
): Server {
  return async (command) => {
    for (const client of clientsOf(kind)) {
      if (clientsOf(kind).includes(client)) await serve(client, command);
    }
  };
}
