import { Buffer } from "node:buffer";
import { resolve } from "node:path";
import { InputError } from "../model/input_error.ts";
import type { ArchWish } from "./compile/arch_choice.ts";
import { cacheFolder, digestOf, readCache, writeCache } from "./compile/cache.ts";
import type { Compiled } from "./compile/compile.ts";
import { type CFlags, combineFlags, type FileFlags, resolveFlags } from "./compile/flags.ts";
import { builtInHeaders } from "./compile/headers.ts";
import { heed, type ToolContext, withTools } from "./compile/llvm.ts";
import { type Source, SourceReader } from "./compile/sources.ts";
import type { CBuild, CPlatform } from "./wasm/image.ts";

const MAX_LINES = 100_000;
const MAX_BYTES = 8 << 20;

/** Who hears how a build goes. */
export interface BuildListener {
  /** Called as each slow step starts, and with whatever else the user should read. */
  readonly onNote?: (text: string) => void;
  /** The notes are to include clang's warnings. */
  readonly wantsWarnings?: boolean;
  /** Stops the build. */
  readonly signal?: AbortSignal;
}

/** The flags of a C build. */
export interface CBuildOptions extends CFlags, BuildListener, ArchWish {
  /** Flags for single files. The build's own are added to them. */
  readonly fileFlags?: readonly FileFlags[];
  /** A header that is not found is taken as empty. */
  readonly stubMissing?: boolean;
  /** The platform whose macros are predefined; by default, that of the entry points. */
  readonly platform?: CPlatform;
  /** Names of constants and types to look up, though the files may not mention them. */
  readonly wantedNames?: readonly string[];
  /** Where builds are kept; by default `QSAFE_CACHE`, or the user's cache folder. */
  readonly cache?: string;
}

/**
 * Builds C files: each with a `main` into a program, and the rest into one kernel image.
 * Only the files whose text, headers or flags are new to the cache are compiled.
 *
 * @throws {InputError} If a file cannot be read or does not compile.
 */
export async function buildC(
  files: readonly string[],
  options: CBuildOptions = {},
): Promise<CBuild> {
  const { platform, onNote, signal, wantsWarnings = false, stubMissing = false } = options;
  const { arch, isNative, wantedNames = [], cache = cacheFolder() } = options;
  const settings = {
    platform,
    arch,
    isNative,
    wantedNames,
    wantsWarnings,
    stubsHeaders: stubMissing,
  };
  const common = resolveFlags(options);
  const reader = new SourceReader();
  const inputs = files.map((file) => {
    const own = options.fileFlags?.find((each) => resolve(each.file) === resolve(file));
    return reader.open(file, combineFlags(resolveFlags(own ?? {}), common));
  });
  const plain = (): Source[] => inputs.map((input) => input.source("qsafe"));
  checkSize(plain());
  const sources = inputs.map((input) => input.source("both"));
  const key = digestOf([
    JSON.stringify([
      settings,
      sources.map(({ name, path, flags }) => [name, path, flags]),
    ]),
    ...[...new Map(sources.flatMap((source) => [...source.files]))].flat(),
    ...[...builtInHeaders()].flat(),
    ...toolchain(),
  ]);
  const context: ToolContext = { cache, onProgress: onNote, signal };
  let compiled = readCache<Compiled>(cache, key);
  try {
    if (!compiled) {
      const { compile } = await import("./compile/compile.ts");
      compiled = await withTools(context, () => compile(inputs, settings));
      // The key has only the headers that were known beforehand.
      if (!inputs.some((input) => input.hasLearnt)) writeCache(cache, key, compiled);
    }
    await heed(signal);
  } catch (error) {
    if (!signal?.aborted) throw error;
  }
  const digest = sourceDigest(plain(), common.defines);
  if (!compiled || signal?.aborted) {
    return { arch: arch ?? "i386", programs: [], digest, cached: false, wasStopped: true };
  }
  const { notes, ...images } = compiled;
  for (const note of notes) onNote?.(note);
  return { ...images, digest, cached: !context.hasRun };
}

/** A build takes time and memory in proportion to its code, so too much is refused at once. */
function checkSize(sources: readonly Source[]): void {
  const texts = sources.flatMap(({ files, userFiles }) =>
    userFiles.filter((path, index) => index === 0 || path.endsWith(".c")).map((path) =>
      files.get(path)!
    )
  );
  const lines = texts.reduce((sum, text) => sum + text.split("\n").length - 1, 0);
  const bytes = texts.reduce((sum, text) => sum + text.length, 0);
  if (lines <= MAX_LINES && bytes <= MAX_BYTES) return;
  const count = (value: number): string => value.toLocaleString("en-US");
  throw new InputError(
    `The C files have ${count(lines)} lines and ${count(bytes)} bytes, and qsafe builds at most ` +
      `${count(MAX_LINES)} lines and ${MAX_BYTES >> 20} MiB at once. Check one module at a time.`,
  );
}

/** A hash of the user's files and macros. Replay files hold it, so what goes into it must not change. */
function sourceDigest(sources: readonly Source[], defines: readonly string[]): string {
  return digestOf([
    JSON.stringify(defines),
    ...sources.flatMap(({ files, userFiles, flags }) => [
      String(userFiles.length),
      ...userFiles.map((path) => Buffer.from(files.get(path)!, "latin1")),
      ...flags.defines.slice(0, flags.defines.length - defines.length),
      ...flags.undefines.map((name) => `-U${name}`),
    ]),
  ]);
}

/** The code that makes a build, so that no release uses what another one built. */
function toolchain(): Uint8Array[] {
  const folder = new URL("./compile/", import.meta.url);
  const own = [...Deno.readDirSync(folder)].map(({ name }) => name)
    .filter((name) => !name.includes("_test.")).sort().map((name) => new URL(name, folder));
  return [
    ...own,
    new URL("../../cpu/arch.ts", import.meta.url),
    new URL("../../cpu/words.ts", import.meta.url),
    new URL("../../cpu/memory.ts", import.meta.url),
  ].map((url) => Deno.readFileSync(url));
}
