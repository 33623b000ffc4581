import { posix, resolve } from "node:path";
import { InputError } from "../model/input_error.ts";
import { cacheFolder, digestOf, readCache, writeCache } from "./compile/cache.ts";
import type { Compiled } from "./compile/compile.ts";
import { builtInHeaders } from "./compile/headers.ts";
import { readSource } from "./compile/sources.ts";
import type { CBuild, CPlatform } from "./wasm/image.ts";

/** The flags of a C build. */
export interface CBuildOptions {
  /** Macros, each `NAME` or `NAME=VALUE`. */
  readonly defines?: readonly string[];
  /** Folders to search for headers, after qsafe's own. */
  readonly includes?: readonly string[];
  /** The platform whose macros are predefined; by default, that of the entry points. */
  readonly platform?: CPlatform;
  /** Where builds are kept; by default `QSAFE_CACHE`, or the user's cache folder. */
  readonly cache?: string;
}

/**
 * Builds C files: each with a `main` into a program, and the rest into one kernel image.
 * A build that was made before, from the same text and flags, does not load the compiler.
 *
 * @throws {InputError} If a file cannot be read or does not compile.
 */
export async function buildC(
  files: readonly string[],
  options: CBuildOptions = {},
): Promise<CBuild> {
  const { defines = [], platform, cache = cacheFolder() } = options;
  for (const define of defines) {
    if (!/^[A-Za-z_$][\w$]*(\(.*\))?(=|$)/.test(define)) {
      throw new InputError(`-D ${define}: a macro is given as NAME or NAME=VALUE`);
    }
  }
  const includes = (options.includes ?? []).map((folder) => resolve(folder));
  const headers = builtInHeaders();
  const isBuiltIn = (name: string): boolean => headers.has(posix.join("include", name));
  const sources = files.map((file) => readSource(file, { includes, defines, isBuiltIn }));
  const digest = digestOf([
    JSON.stringify(defines),
    ...sources.flatMap((source) => [String(source.files.size), ...source.files.values()]),
  ]);
  const paths = sources.map((source) => [source.name, ...source.files.keys()]);
  const key = digestOf([
    JSON.stringify([digest, platform, includes, paths]),
    [...headers].flat().join("\0"),
    ...toolchain(),
  ]);
  const found = readCache<Compiled>(cache, key);
  if (found) return { ...found, digest, cached: true };
  const { compile } = await import("./compile/compile.ts");
  const compiled = await compile(sources, { defines, includes, headers, platform });
  writeCache(cache, key, compiled);
  return { ...compiled, digest, cached: false };
}

/** The code that makes a build, so that no release uses what another one built. */
function toolchain(): Uint8Array[] {
  const folder = new URL("./compile/", import.meta.url);
  return [...Deno.readDirSync(folder)].map(({ name }) => name)
    .filter((name) => !name.includes("_test.")).sort()
    .map((name) => Deno.readFileSync(new URL(name, folder)));
}
