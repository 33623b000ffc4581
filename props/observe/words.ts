import { symbolText } from "../../cpu/symbols.ts";
import { routineName } from "../../runtime/model/routine.ts";
import { processes } from "../../runtime/os/process.ts";
import { FIRST_PROCESS_ROUTINE } from "../../runtime/ts/scenario.ts";

/** A number of things, such as "1 message" or "3 messages". */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** Who a routine number stands for in this run: `wput()`, or `process "reader"`. */
export function actorName(routine: number): string {
  if (routine < FIRST_PROCESS_ROUTINE) return routineName(routine);
  const process = processes().find(({ pid }) => pid === routine - FIRST_PROCESS_ROUTINE);
  return `process "${symbolText(process?.name ?? 0)}"`;
}
