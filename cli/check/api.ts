/**
 * Searching from a program, such as a `Deno.test`. Every Worker loads this file, so the work is in
 * another, which is loaded on the first call.
 *
 * @module
 */
import type { StrategyName } from "../../props/schedules/planner.ts";
import type { KernelOptions } from "../../runtime/model/settings.ts";
import type { Report } from "../report/report.ts";

/** A TypeScript or C file: a path from the working directory, or a `file:` URL. */
export type Source = string | URL;

/** The options of the command line, by the same names. `sync` is an SQLVL_ constant. */
export interface SearchOptions extends KernelOptions {
  cpus?: number;
  seed?: number;
  schedules?: number;
  seconds?: number;
  strategy?: StrategyName;
  keepGoing?: boolean;
  /** As for cc's -D, -U, -I and -include. */
  defines?: readonly string[];
  undefines?: readonly string[];
  includes?: readonly Source[];
  forceIncludes?: readonly Source[];
  /** A compile_commands.json, which gives each C file its flags. */
  compileCommands?: Source;
  /** The streamtabs, in C that has no entry point, that are drivers. */
  drivers?: readonly string[];
  /** A file of waivers. */
  suppressions?: Source;
  /** An earlier JSON report, whose findings fail nothing. */
  baseline?: Source;
  /** An earlier copy of the working folder. A finding that shows there too fails nothing. */
  base?: Source;
  /** Where replays, cores and timelines go. Without it, none is saved. */
  out?: Source;
}

/** The JSON report. */
export interface SearchReport extends Report {
  /** The findings as the command line prints them. */
  text: string;
}

/** Does what `qsafe check` does. It rejects only for bad input. */
export async function check(
  files: Source | readonly Source[],
  options: SearchOptions = {},
): Promise<SearchReport> {
  return await (await import("./embedded.ts")).search(files, options, true);
}

/** Does what `qsafe fuzz` does. It rejects only for bad input. */
export async function fuzz(
  files: Source | readonly Source[],
  options: SearchOptions = {},
): Promise<SearchReport> {
  return await (await import("./embedded.ts")).search(files, options, false);
}

/** Throws the findings of a report, unless it is a pass. */
export function assertSafe({ verdict, text, seed, incomplete }: SearchReport): void {
  if (verdict === "incomplete") {
    throw new Error(`qsafe could not finish its search: ${incomplete!.join(". ")}`);
  }
  if (verdict === "fail") throw new Error(`qsafe found an error, with seed ${seed}\n\n${text}`);
}
