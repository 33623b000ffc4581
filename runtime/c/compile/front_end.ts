import { dirname, isAbsolute, relative } from "node:path";
import { InputError } from "../../model/input_error.ts";
import { errorsIn, runClang, type Target } from "./clang.ts";
import { type Files, masked } from "./edits.ts";
import { macroName } from "./flags.ts";
import { INCLUDE, type Source } from "./sources.ts";
import { realPath, toolPath } from "./tool_paths.ts";
import { VendorHeaders } from "./vendor_headers.ts";
import { Workarounds } from "./workarounds.ts";

export { isBuiltInPath, realPath } from "./tool_paths.ts";

/** How one file is to be compiled. */
export interface FrontEndOptions extends Target {
  readonly wantsWarnings: boolean;
  /** Given if the source has system headers of a vendor's. */
  readonly vendor: VendorHeaders | undefined;
}

/** A compiled file. */
export interface Translation {
  readonly ir: string;
  /** clang's warnings if they were wanted, and what qsafe has to say of the file. */
  readonly notes: readonly string[];
}

const PRELUDE = "/prelude";
const MAX_TRIES = 24;
const MAX_ERRORS_SHOWN = 20;

/** Compiles one file to LLVM IR, or throws clang's own errors as an {@link InputError}. */
export async function compileToIr(source: Source, options: FrontEndOptions): Promise<Translation> {
  const { vendor } = options;
  const files: Files = new Map(source.files);
  const isDebug = source.flags.defines.some((define) => macroName(define) === "DEBUG");
  const workarounds = new Workarounds(files, source.systemFiles, isDebug);
  const input = inputArguments(source, options);
  vendor?.prepare(files, source, toolPath(source.path));
  let shown = "";
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    files.set(PRELUDE, [...vendor?.abi.prelude ?? [], ...workarounds.prelude].join("\n"));
    const args = [...workarounds.flags, "-debug-info-kind=limited", "-emit-llvm", ...input];
    const { ok, output, diagnostics } = await runClang(args, files, options);
    if (ok) {
      const text = new TextDecoder().decode(output);
      const ir = vendor ? vendor.accept(text, files, source) : text;
      if (ir === undefined) continue;
      const unchecked = workarounds.unchecked.map(({ path, line }) =>
        `${displayPath(path, source)}:${line}: note: this assertion is off, as it needs -DDEBUG`
      );
      return { ir, notes: [...new Set(unchecked), readable(diagnostics, source)].filter(Boolean) };
    }
    const errors = errorsIn(diagnostics);
    if (errors.some(({ message }) => /^'.*' file not found/.test(message))) {
      throw new InputError(
        await missingHeaders(source, files, options) || readable(diagnostics, source),
      );
    }
    // A guess at a declaration that proves wrong is no error of the user's.
    const isOfGuess = errors.some(({ notes }) =>
      notes[0]?.path === PRELUDE && notes[0].message.startsWith("previous")
    );
    if (!isOfGuess || !shown) shown = diagnostics;
    if (!workarounds.concede(errors)) break;
  }
  throw new InputError(readable(abridged(shown), source) + orderHint(shown, options));
}

function inputArguments(source: Source, options: FrontEndOptions): string[] {
  const { defines, undefines, includes, forceIncludes } = source.flags;
  const headers = forceIncludes.map((header) => isAbsolute(header) ? toolPath(header) : header);
  const predefined = options.vendor ? VendorHeaders.macros(source, options.platform) : [];
  return [
    ...options.wantsWarnings
      ? ["-Wall", "-Wno-unknown-pragmas", "-Wno-deprecated-non-prototype"]
      : ["-w"],
    // So that __FILE__, and with it the cache, does not depend on how the file was named.
    `-fmacro-prefix-map=${toolPath(dirname(source.path))}/=`,
    ...includes.flatMap((folder) => ["-I", toolPath(folder)]),
    ...predefined.map((macro) => `-D${macro}`),
    ...undefines.map((macro) => `-U${macro}`),
    ...defines.map((macro) => `-D${macro}`),
    ...[PRELUDE, ...headers].flatMap((header) => ["-include", header]),
    toolPath(source.path),
  ];
}

/** clang stops at the first header that is missing, unless it is only listing dependencies. */
async function missingHeaders(
  source: Source,
  files: Files,
  options: FrontEndOptions,
): Promise<string> {
  const args = ["-Eonly", "-MG", "-MT", "all", "-dependency-file", "-"];
  const { output } = await runClang([...args, ...inputArguments(source, options)], files, options);
  const words = new TextDecoder().decode(output).match(/(?:\\ |[^\s\\])+/g) ?? [];
  const paths = words.slice(1).map((word) => word.replaceAll("\\ ", " "));
  const read = paths.filter((path) => files.has(path));
  const lines = paths.filter((path) => !path.startsWith("/")).map((header) => {
    const place = read.flatMap((path) => {
      const text = files.get(path)!;
      const directive = [...text.matchAll(INCLUDE)].find(({ 1: quoted, 2: angled, index }) =>
        (quoted ?? angled) === header && masked(text)[index] === text[index]
      );
      if (!directive) return [];
      return `${displayPath(path, source)}:${text.slice(0, directive.index).split("\n").length}`;
    })[0];
    return `${place ?? source.name}: error: '${header}' file not found\n`;
  });
  return lines.length > 0 ? `${lines.join("")}help: give the folders of these headers with -I` : "";
}

/** The first errors, each with its notes. */
function abridged(diagnostics: string): string {
  const starts = [...diagnostics.matchAll(/^(?:In file included.*\n)*\S.*: error: /gm)];
  if (starts.length <= MAX_ERRORS_SHOWN) return diagnostics;
  return `${diagnostics.slice(0, starts[MAX_ERRORS_SHOWN].index)}There are more errors.`;
}

function orderHint(diagnostics: string, { vendor }: FrontEndOptions): string {
  return vendor && diagnostics.includes("initializer for aggregate with no elements")
    ? "\nhelp: qsafe's kernel has this structure's members in another order; name each, as in .member = value"
    : "";
}

function readable(diagnostics: string, source: Source): string {
  return diagnostics.replace(
    /^(In file included from )?(\/disk\/.*?)(?=:\d+:)/gm,
    (_, lead = "", path) => lead + displayPath(path, source),
  );
}

/** A path in the compiler's output, spelled as the user spelled the source. */
function displayPath(path: string, source: Source): string {
  const real = realPath(path);
  if (real === source.path) return source.name;
  const near = relative(".", real);
  return isAbsolute(source.name) || near.length > real.length ? real : near;
}
