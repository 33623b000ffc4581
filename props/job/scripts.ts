/**
 * The TypeScript of a job.
 *
 * @module
 */
import { dirname, resolve, sep } from "node:path";
import { readUserText } from "../../runtime/model/user_file.ts";

/** Matches the name of a TypeScript or JavaScript file. */
export const SCRIPT = /\.m?[jt]s$/i;

/** The TypeScript files of a job. */
export function scriptsOf({ files }: { files: readonly string[] }): string[] {
  return files.filter((file) => SCRIPT.test(file));
}

const RELATIVE_IMPORT = /\b(?:from|import)\s*["'](\.\.?\/[^"']+\.m?[jt]s)["']/g;
const ROOT = resolve(import.meta.dirname!, "../..");
const OWN_CODE = ["mod.ts", `runtime${sep}`, `cpu${sep}`, `props${sep}`]
  .map((each) => ROOT + sep + each);

function gather(file: string, sources: Map<string, string>): void {
  if (sources.has(file)) return;
  try {
    sources.set(file, readUserText(file));
  } catch {
    // Loading the file says what is wrong with it.
    return;
  }
  for (const [, path] of sources.get(file)!.matchAll(RELATIVE_IMPORT)) {
    const imported = resolve(dirname(file), path);
    if (!OWN_CODE.some((own) => imported.startsWith(own))) gather(imported, sources);
  }
}

/** The text of a job's TypeScript, and of the user's files that it imports, by their paths. */
export function scriptSources({ files }: { files: readonly string[] }): Map<string, string> {
  const sources = new Map<string, string>();
  for (const file of scriptsOf({ files })) gather(resolve(file), sources);
  return sources;
}
