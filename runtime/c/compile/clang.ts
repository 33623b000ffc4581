/**
 * Running clang's front end.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import type { CPlatform } from "../wasm/image.ts";
import { CC1, runTool, type ToolResult } from "./llvm.ts";
import { BUILT_IN } from "./tool_paths.ts";
import type { Limits } from "./wasi.ts";

/** What decides the predefined macros. */
export interface Target {
  readonly platform: CPlatform;
  readonly isProgram: boolean;
}

/** What the vendors' compilers let pass, and clang rejects by default. */
const TOLERATED = [
  ...["implicit-int", "implicit-function-declaration", "int-conversion", "return-mismatch"],
  ...["incompatible-function-pointer-types", "incompatible-pointer-types", "return-type"],
];

const LANGUAGE = [
  ...["-std=gnu17", "-fgnu89-inline", "-fgnuc-version=4.2.1", "-ffreestanding", "-fcommon"],
  ...["-mlong-double-64", "-target-feature", "+atomics", "-target-feature", "+bulk-memory"],
  ...["-nostdsysteminc", "-nobuiltininc", "-ferror-limit", "200", "-fmacro-backtrace-limit=0"],
];

const PLATFORM_MACROS: Record<CPlatform, string[]> = {
  aix: ["_AIX"],
  hpux: ["__hpux", "_HPUX_SOURCE"],
  solaris: ["__sun", "__SVR4"],
  tru64: ["__osf__"],
};

/** Runs clang on files that it sees at their paths. qsafe's headers come first and last. */
export function runClang(
  args: readonly string[],
  files: ReadonlyMap<string, string>,
  { platform, isProgram }: Target,
  limits?: Limits,
): Promise<ToolResult> {
  const macros = ["__qsafe__", "__unix", "__unix__", ...PLATFORM_MACROS[platform]];
  const bytes = [...files].map(([path, text]) => [path, Buffer.from(text, "latin1")]);
  return runTool(
    [
      ...[...CC1, ...LANGUAGE, "-o", "-", "-x", "c"],
      ...[...macros, ...isProgram ? [] : ["_KERNEL"]].map((macro) => `-D${macro}`),
      ...["-I", `${BUILT_IN}include`, ...args, "-I", `${BUILT_IN}fallback`],
      ...TOLERATED.map((name) => `-Wno-error=${name}`),
    ],
    Object.fromEntries(bytes),
    limits,
  );
}
