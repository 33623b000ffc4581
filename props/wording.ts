import { symbolText } from "../cpu/symbols.ts";
import { processes } from "../runtime/process.ts";
import { routineName } from "../runtime/routine.ts";
import { FIRST_PROCESS_ROUTINE } from "../runtime/scenario.ts";

/** Who a routine number stands for in this run: `wput()`, or `process "reader"`. */
export function actorName(routine: number): string {
  if (routine < FIRST_PROCESS_ROUTINE) return routineName(routine);
  const process = processes().find(({ pid }) => pid === routine - FIRST_PROCESS_ROUTINE);
  return `process "${symbolText(process?.name ?? 0)}"`;
}
