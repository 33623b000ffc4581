/**
 * Looking under the -I folders for the C files that define missing names. Those files have not been
 * compiled, and may not compile, so this goes by how a definition is usually laid out.
 *
 * @module
 */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { MissingUse } from "../../runtime/model/missing.ts";
import type { JobOptions } from "./job.ts";

/** A folder may be the root of a disk. */
const MOST_ENTRIES = 50_000;

/** Matches a definition that other files can use, from just before its name. */
const LEAD = /(?<!^(?:extern|static|typedef)\b[^;{}()]*)(?<=^(?:\w[\w \t*]*[ \t*])?)/.source;
const TAIL = /\s*(?:\((?![^{;]*\)\s*;)|(?:\[[^;=]*\])?\s*[=;])/.source;

function* sourcesUnder(folders: readonly string[]): Generator<string> {
  const waiting = new Set(folders);
  let left = MOST_ENTRIES;
  for (const folder of waiting) {
    try {
      for (
        const entry of readdirSync(folder, { withFileTypes: true }).sort((a, b) =>
          a.name < b.name ? -1 : 1
        )
      ) {
        if (left-- <= 0) return;
        if (entry.isDirectory()) waiting.add(join(folder, entry.name));
        else if (entry.isFile() && entry.name.endsWith(".c")) yield join(folder, entry.name);
      }
    } catch {
      // What cannot be read gives no hint.
    }
  }
}

function textOf(file: string): string {
  try {
    return readFileSync(file, "latin1");
  } catch {
    return "";
  }
}

/** The missing names, with a file that defines it for each that a run has reached. */
export function withDefinitions(missing: readonly MissingUse[], job: JobOptions): MissingUse[] {
  const names = missing.filter(({ name, reached }) => reached && /^\w+$/.test(name)).map((
    { name },
  ) => name);
  const folders = [job, ...job.fileFlags ?? []].flatMap(({ includes = [] }) => includes);
  const mention = new RegExp(`\\b(?:${names.join("|")})\\b`, "g");
  const files = new Map<string, string>();
  for (const file of sourcesUnder(names.length > 0 ? folders : [])) {
    const text = job.files.includes(file) ? "" : textOf(file);
    for (const { 0: name, index } of text.matchAll(mention)) {
      const definition = Object.assign(new RegExp(LEAD + name + TAIL, "my"), { lastIndex: index });
      if (!files.has(name) && definition.test(text)) files.set(name, file);
    }
    if (files.size === names.length) break;
  }
  return missing.map((each) =>
    files.has(each.name) ? { ...each, definedIn: files.get(each.name) } : each
  );
}
