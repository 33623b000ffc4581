import { posix, resolve } from "node:path";
import { cacheFolder, digestOf, readCache, writeCache } from "./compile/cache.ts";
import type { Compiled } from "./compile/compile.ts";
import { type CFlags, combineFlags, type FileFlags, resolveFlags } from "./compile/flags.ts";
import { builtInHeaders } from "./compile/headers.ts";
import { readSource } from "./compile/sources.ts";
import type { CBuild, CPlatform } from "./wasm/image.ts";

/** Who hears how a build goes. */
export interface BuildListener {
  /** Called with a line of text as each slow step starts. */
  readonly onProgress?: (text: string) => void;
  /** Called with clang's warnings for each file that has any. */
  readonly onWarnings?: (text: string) => void;
}

/** The flags of a C build. */
export interface CBuildOptions extends CFlags, BuildListener {
  /** Flags for single files. The build's own are added to them. */
  readonly fileFlags?: readonly FileFlags[];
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
  const { platform, onProgress, onWarnings, cache = cacheFolder() } = options;
  const common = resolveFlags(options);
  const headers = builtInHeaders();
  const isBuiltIn = (name: string): boolean => headers.has(posix.join("include", name));
  const sources = files.map((file) => {
    const own = options.fileFlags?.find((each) => resolve(each.file) === resolve(file));
    return readSource(file, combineFlags(resolveFlags(own ?? {}), common), isBuiltIn);
  });
  const digest = digestOf([
    JSON.stringify(common.defines),
    ...sources.flatMap(({ files, flags }) => [
      String(files.size),
      ...files.values(),
      ...flags.defines.slice(0, flags.defines.length - common.defines.length),
      ...flags.undefines.map((name) => `-U${name}`),
    ]),
  ]);
  const paths = sources.map((source) => [source.name, source.flags, ...source.files.keys()]);
  const key = digestOf([
    JSON.stringify([digest, platform, paths]),
    [...headers].flat().join("\0"),
    ...toolchain(),
  ]);
  const found = onWarnings ? undefined : readCache<Compiled>(cache, key);
  if (found) return { ...found, digest, cached: true };
  const { compile } = await import("./compile/compile.ts");
  const compiled = await compile(sources, { headers, platform, onProgress, onWarnings });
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
