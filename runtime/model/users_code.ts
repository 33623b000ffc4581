import { running } from "./frame.ts";
import { Context, Trait } from "./kernel_structs.ts";

/** Whether the running routine is part of one of the user's modules, and not of qsafe's or a process. */
export function inUsersModule(): boolean {
  const frame = running.frame;
  if (frame === null) return false;
  return frame.module ? !(frame.module.traits & Trait.Stock) : frame.context !== Context.Process;
}
