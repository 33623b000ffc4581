import { isAbsolute, relative, resolve, sep } from "node:path";
import { InputError } from "../../model/input_error.ts";
import type { CPlatform } from "../wasm/image.ts";
import { CC1, runTool, type ToolFiles } from "./llvm.ts";
import type { Source } from "./sources.ts";
import { Workarounds } from "./workarounds.ts";

/** How one file is to be compiled. */
export interface FrontEndOptions {
  readonly onWarnings?: (text: string) => void;
  readonly headers: ReadonlyMap<string, string>;
  readonly platform: CPlatform;
  readonly isProgram: boolean;
}

/** Where the compiler sees qsafe's headers, and the user's disk. */
const BUILT_IN = "/qsafe/";
const DISK = "/disk";

const LANGUAGE = [
  ...["-std=gnu17", "-fgnu89-inline", "-fgnuc-version=4.2.1", "-ffreestanding", "-fcommon"],
  ...["-mlong-double-64", "-target-feature", "+atomics", "-target-feature", "+bulk-memory"],
  ...["-nostdsysteminc", "-nobuiltininc", "-ferror-limit", "20"],
  // A stack holds what earlier schedules left on it, which a replay would not find there.
  "-ftrivial-auto-var-init=zero",
  // What the vendors' compilers let pass, and clang rejects by default.
  ...["-Wno-implicit-int", "-Wno-implicit-function-declaration", "-Wno-int-conversion"],
  ...["-Wno-incompatible-function-pointer-types", "-Wno-incompatible-pointer-types"],
  ...["-Wno-return-mismatch", "-Wno-return-type"],
];

const PLATFORM_MACROS: Record<CPlatform, string[]> = {
  aix: ["_AIX"],
  hpux: ["__hpux", "_HPUX_SOURCE"],
  solaris: ["__sun", "__SVR4"],
  tru64: ["__osf__"],
};

/** Compiles one file to LLVM IR, or throws clang's own errors as an {@link InputError}. */
export async function compileToIr(source: Source, options: FrontEndOptions): Promise<string> {
  const workarounds = new Workarounds(options.headers, BUILT_IN);
  const macros = [
    ...["__qsafe__", "__unix", "__unix__", ...PLATFORM_MACROS[options.platform]],
    ...(options.isProgram ? [] : ["_KERNEL"]),
  ];
  const { defines, undefines, includes, forceIncludes } = source.flags;
  const readable = (diagnostics: string): string =>
    diagnostics.replace(
      /^(In file included from )?(\/disk\/.*?)(?=:\d+:)/gm,
      (_, lead = "", path) => lead + displayPath(path, source),
    );
  let errors = "";
  while (true) {
    const result = await runTool([
      ...[...CC1, ...LANGUAGE, ...workarounds.flags, "-debug-info-kind=limited", "-emit-llvm"],
      ...["-ivfsoverlay", "/overlay", "-include", "/prelude", "-I", `${BUILT_IN}include`],
      `-fmacro-prefix-map=${toolPath(source.path)}=${source.name}`,
      ...includes.flatMap((folder) => ["-I", toolPath(folder)]),
      ...["-I", `${BUILT_IN}fallback`],
      ...macros.flatMap((macro) => ["-D", macro]),
      ...undefines.flatMap((macro) => ["-U", macro]),
      ...defines.flatMap((macro) => ["-D", macro]),
      ...forceIncludes.flatMap((each) => ["-include", isAbsolute(each) ? toolPath(each) : each]),
      options.onWarnings ? "-Wall" : "-w",
      ...["-o", "-", "-x", "c", toolPath(source.path)],
    ], fileSystem(source, workarounds));
    if (result.ok && result.diagnostics) options.onWarnings?.(readable(result.diagnostics));
    if (result.ok) return new TextDecoder().decode(result.output);
    // A guess at a declaration that proves wrong is no error of the user's.
    if (!/^\/prelude:/m.test(result.diagnostics)) errors = result.diagnostics;
    if (!workarounds.concede(result.diagnostics)) {
      throw new InputError(readable(errors));
    }
  }
}

/** Whether a path in the compiler's output is one of qsafe's headers. */
export function isBuiltInPath(path: string): boolean {
  return path.startsWith(BUILT_IN);
}

/** The absolute path on the disk of a path in the compiler's output. */
export function realPath(path: string): string {
  return resolve(
    path.startsWith(`${DISK}/`) ? path.slice(DISK.length + (sep === "/" ? 0 : 1)) : path,
  );
}

/** A path in the compiler's output, spelled as the user spelled the source. */
function displayPath(path: string, source: Source): string {
  const real = realPath(path);
  if (real === source.path) return source.name;
  const near = relative(".", real);
  return isAbsolute(source.name) || near.length > real.length ? real : near;
}

function toolPath(path: string): string {
  return sep === "/" ? DISK + path : `${DISK}/${path.replaceAll(sep, "/")}`;
}

/** The tool's file system ignores "..", so its files are flat and an overlay gives them paths. */
function fileSystem(source: Source, { headers, prelude }: Workarounds): ToolFiles {
  const files: ToolFiles = { prelude: [...prelude].join("\n") };
  const roots: object[] = [];
  function add(name: string, contents: string | Uint8Array): void {
    files[roots.length] = contents;
    roots.push({ type: "file", name, "external-contents": `/${roots.length}` });
  }
  for (const [name, text] of headers) add(BUILT_IN + name, text);
  for (const [path, bytes] of source.files) add(toolPath(path), bytes);
  files.overlay = JSON.stringify({ version: 0, "use-external-names": false, roots });
  return files;
}
