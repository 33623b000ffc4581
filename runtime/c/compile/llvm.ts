/**
 * Running clang and wasm-ld. What a run gives depends only on its arguments and files, so it is
 * cached by them, and a build repeats only the runs whose inputs have changed.
 *
 * @module
 */
import { AsyncLocalStorage } from "node:async_hooks";
import { Buffer } from "node:buffer";
import { setTimeout } from "node:timers/promises";
import { decodeText } from "../../model/user_file.ts";
import { digestOf, readCache, writeCache } from "./cache.ts";
import { importingMemory } from "./memory_import.ts";
import { type Limits, type Program, WasiProcess } from "./wasi.ts";

/** Files by their paths in the tool's own file system. */
export type ToolFiles = Record<string, string | Uint8Array>;

/** What one run of a tool left behind. */
export interface ToolResult {
  readonly ok: boolean;
  readonly diagnostics: string;
  /** It did not run to its end. The diagnostics then say why, and name no file. */
  readonly crash?: boolean;
  /** What it wrote to standard output, or else to the file `out`. */
  readonly output: Uint8Array<ArrayBuffer>;
}

/** What the runs of one build share. */
export interface ToolContext {
  /** The folder of the cache. */
  readonly cache: string | undefined;
  readonly onProgress?: (text: string) => void;
  /** Stops the build before its next run. */
  readonly signal?: AbortSignal;
  /** The step that is announced and has not yet needed a tool. */
  step?: string;
  /** Whether any tool has really run. */
  hasRun?: boolean;
}

/** The flags that every run of the compiler proper starts with. */
export const CC1 = [
  ...["clang", "-cc1", "-triple", "wasm32-unknown-unknown", "-O0"],
  ...["-mrelocation-model", "pic", "-pic-level", "2"],
];

/** All of LLVM's tools, as one WASI program. */
let program: Promise<Program> | undefined;

const TOO_DEEP = "ran out of stack, so the code nests too deeply. It allows about 1,000 levels, " +
  'and each "else if" of a chain is one';

const contexts = new AsyncLocalStorage<ToolContext>();

/** Runs a build, whose tools use a context. */
export function withTools<T>(context: ToolContext, build: () => Promise<T>): Promise<T> {
  return contexts.run(context, build);
}

/** Names the next step of the build. It is shown only if the cache does not spare it. */
export function announce(step: string): void {
  const context = contexts.getStore();
  if (context) context.step = step;
}

/** Runs clang or wasm-ld. The first run that is not cached loads them, which takes a second. */
export async function runTool(
  args: string[],
  files: ToolFiles,
  limits?: Limits,
): Promise<ToolResult> {
  const context: ToolContext = contexts.getStore() ?? { cache: undefined };
  const { version } = await import("@yowasp/clang") as unknown as { version: string };
  const key = digestOf([version, JSON.stringify(args), ...Object.entries(files).flat()]);
  const found = readCache<ToolResult>(context.cache, key);
  if (found) return found;
  if (context.step) context.onProgress?.(context.step);
  Object.assign(context, { step: undefined, hasRun: true });
  program ??= load();
  await program;
  await heed(context.signal);
  const contents = Object.entries(files)
    .map(([path, text]) => [path, typeof text === "string" ? Buffer.from(text) : text] as const);
  const process = new WasiProcess(["yowasp-llvm", ...args], contents);
  try {
    const { status, stdout, stderr } = process.run(await program, limits);
    const output = new Uint8Array(process.read("/out") ?? stdout);
    const result = { ok: status === 0, diagnostics: decodeText(stderr).trimEnd(), output };
    writeCache(context.cache, key, result);
    return result;
  } catch (error) {
    // It is not cached, since a crash may be for want of memory.
    if (!(error instanceof WebAssembly.RuntimeError || error instanceof RangeError)) throw error;
    const cause = /call stack/.test(error.message) ? TOO_DEEP : `crashed: ${error.message}`;
    return { ok: false, crash: true, diagnostics: `${args[0]} ${cause}`, output: new Uint8Array() };
  }
}

/** Throws if the build is to stop. A run holds the thread, so a signal needs a pause to be heard. */
export async function heed(signal: AbortSignal | undefined): Promise<void> {
  if (signal) await setTimeout(1);
  signal?.throwIfAborted();
}

async function load(): Promise<Program> {
  const wasm = await Deno.readFile(new URL("llvm.core.wasm", import.meta.resolve("@yowasp/clang")));
  const { bytes, pages } = importingMemory(wasm);
  return { module: await WebAssembly.compile(bytes), pages };
}
