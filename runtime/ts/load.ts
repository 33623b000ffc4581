/**
 * Loading the user's TypeScript files on one thread.
 *
 * @module
 */
import { relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { stripVTControlCharacters } from "node:util";
import { local } from "../../cpu/state.ts";
import { InputError } from "../model/input_error.ts";
import { siteInStack } from "../model/site.ts";
import { textOfThrown } from "../model/thrown.ts";
import { contain } from "./containment.ts";
import { Definition } from "./definition.ts";
import { watchRejections } from "./rejections.ts";
import { Scenario } from "./scenario.ts";

/** What the user's TypeScript files export. */
export interface Exports {
  definitions: Definition[];
  scenario?: Scenario;
  /** Every exported value, for those who look for other kinds. */
  values: unknown[];
}

/** Deno's message, with paths for URLs, and without its advice of a flag that qsafe's users cannot give. */
function forUsers(message: string): string {
  return message.replace(/ or run with --[\w-]+$/, "")
    .replace(/(?<=["'])file:\/\/\/[^"'\s]*/g, (url) => relative(".", fileURLToPath(url)));
}

async function importFile(path: string): Promise<unknown[]> {
  try {
    return Object.values(await import(pathToFileURL(path).href));
  } catch (error) {
    const site = error instanceof Error ? siteInStack(error.stack) : undefined;
    const where = site ? `${relative(".", site.file)}:${site.line}` : relative(".", path);
    const cause = stripVTControlCharacters(textOfThrown(error));
    throw new InputError(`Cannot load ${where}: ${forUsers(cause.trim().split("\n")[0])}`);
  }
}

/** Imports files, in order, and gathers the modules, drivers and scenario that they export. */
export async function loadScripts(paths: readonly string[]): Promise<Exports> {
  const values = new Set<unknown>();
  await contain(paths, local.index === 0, async () => {
    for (const path of paths) for (const value of await importFile(path)) values.add(value);
  });
  if (paths.length > 0) watchRejections();
  const scenarios = [...values].filter((value) => value instanceof Scenario);
  if (scenarios.length > 1) {
    throw new InputError(`The files export ${scenarios.length} scenarios: give one at a time`);
  }
  const exported = [...values].filter((value) => value instanceof Definition);
  const definitions = [...new Set([...exported, ...scenarios[0]?.modules ?? []])];
  return { definitions, scenario: scenarios[0], values: [...values] };
}
