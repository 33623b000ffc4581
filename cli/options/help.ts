/**
 * The text of --help.
 *
 * @module
 */
import type { Command } from "./command.ts";

const WIDTH = 100;

function wrap(text: string): string {
  return text.replace(new RegExp(`(.{1,${WIDTH}})(?: |$)`, "g"), "$1\n");
}

function columns(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}\n`).join("");
}

/** The help for qsafe as a whole. */
export function generalHelp(summaries: [name: string, summary: string][]): string {
  return "qsafe finds races and other faults in STREAMS modules, on a simulated multiprocessor.\n\n" +
    `Usage: qsafe COMMAND [OPTION...]\n\nCommands:\n${columns(summaries)}\n` +
    "qsafe COMMAND --help lists a command's options.\n" +
    "Exit status: 0 no error found, 1 an error found, 2 bad input or an incomplete search,\n" +
    "3 a fault in qsafe, 130 or 143 a signal before any error.\n";
}

/** The help for one command. */
export function commandHelp(name: string, { operands, description, options }: Command): string {
  const rows = Object.entries(options).map(([long, { short, value, help }]): [string, string] => [
    `${short ? `-${short}, ` : ""}--${long}${value ? ` ${value}` : ""}`,
    help,
  ]);
  const usage = `Usage: qsafe ${name} ${operands}${rows.length > 0 ? " [OPTION...]" : ""}`;
  return `${usage}\n\n${wrap(description)}${rows.length > 0 ? `\nOptions:\n${columns(rows)}` : ""}`;
}
