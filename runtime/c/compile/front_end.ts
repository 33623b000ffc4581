import { dirname, isAbsolute, posix } from "node:path";
import { InputError } from "../../model/input_error.ts";
import { typeFlags } from "./arch_choice.ts";
import { runClang, type Target } from "./clang.ts";
import { PROBE_FLAGS, type Probed, probeNames } from "./constants.ts";
import { abridged, displayPath, errorsIn, readable, type Remark } from "./diagnostics.ts";
import type { Files } from "./edits.ts";
import { macroName } from "./flags.ts";
import type { ToolResult } from "./llvm.ts";
import { preprocess, type Preprocessed } from "./preprocess.ts";
import type { HeaderChoice, Input, Source } from "./sources.ts";
import { BUILT_IN, toolPath } from "./tool_paths.ts";
import type { VendorHeaders } from "./vendor_headers.ts";
import { Workarounds } from "./workarounds.ts";

/** What the user asks of the front end. */
export interface Preferences {
  readonly wantsWarnings: boolean;
  /** A header that is not found is taken as empty. */
  readonly stubsHeaders: boolean;
  /** The names of constants and types that the job's TypeScript may ask for. */
  readonly wantedNames: readonly string[];
}

/** How one file is to be compiled. */
export interface FrontEndOptions extends Target, Preferences {
  /** Given if the source has system headers of a vendor's. */
  readonly vendor: VendorHeaders | undefined;
}

/** A compiled file. */
export interface Translation {
  readonly ir: string;
  /** A program's are not asked for. */
  readonly probed?: Probed;
  /** clang's warnings if they were wanted, and what qsafe has to say of the file. */
  readonly notes: readonly string[];
}

/** A header that is not found, and the file and line that include it. */
interface MissingHeader {
  readonly header: string;
  readonly place: string;
}

const MISSING_HELP = "help: give their folders with -I, or take them as empty with --stub-missing";
const ORDER_HELP =
  "help: qsafe's kernel has this structure's members in another order; name each, as in .member = value";

const EMIT_IR = ["-emit-llvm", "-debug-info-kind=limited"];
const WARNINGS = ["-Wall", "-Wno-unknown-pragmas", "-Wno-deprecated-non-prototype"];
const PRELUDE = "/prelude";
const MAX_TRIES = 24;

/**
 * The code of a file once it is preprocessed, without strings, and its notes. Headers whose names a
 * macro makes are added to the input as they come to light.
 */
export async function survey(
  input: Input,
  choice: HeaderChoice,
  target: Target,
): Promise<Pick<Preprocessed, "code" | "notes">> {
  for (;;) {
    const source = input.source(choice);
    const files = new Map(source.files).set(PRELUDE, "");
    const args = inputArguments(source, target, choice !== "qsafe");
    const { code, notes, inclusions } = await preprocess(source, args, files, target);
    if (!input.learn(inclusions)) return { code: code.replace(/"[^"\n]*"/g, ""), notes };
  }
}

/** Compiles one file to LLVM IR, or throws clang's own errors as an {@link InputError}. */
export async function compileToIr(source: Source, options: FrontEndOptions): Promise<Translation> {
  const { vendor } = options;
  const files: Files = new Map(source.files);
  const isDebug = source.flags.defines.some((define) => macroName(define) === "DEBUG");
  const workarounds = new Workarounds(files, source.systemFiles, isDebug);
  const input = inputArguments(source, options, vendor !== undefined);
  const warnings = options.wantsWarnings ? WARNINGS : ["-w"];
  const path = toolPath(source.path);
  const prelude = vendor?.prepare(files, source) ?? [];
  const missing: MissingHeader[] = [];
  const account = ({ place, header }: MissingHeader): string =>
    options.stubsHeaders
      ? `${place}: note: '${header}' is not found, and is taken as empty`
      : `${place}: error: '${header}' file not found`;
  let shown = "";
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    files.set(PRELUDE, [...prelude, ...workarounds.prelude].join("\n"));
    const isFirstLook = vendor?.isFresh ?? false;
    const args = [
      ...workarounds.flags,
      ...isFirstLook ? ["-skip-function-bodies"] : [],
      ...warnings,
      ...input,
    ];
    const probed = vendor
      ? new Map(files).set(path, `${files.get(path)}\n\n${vendor.probes}`)
      : files;
    const { ok, crash, output, diagnostics } = await runClang(
      [...EMIT_IR, ...args],
      probed,
      options,
    );
    if (crash) throw new InputError(`${source.name}: ${diagnostics}`);
    if (ok) {
      const text = new TextDecoder().decode(output);
      const ir = vendor ? vendor.accept(text, files, source) : text;
      if (ir === undefined || isFirstLook) continue;
      const notes = [
        ...missing.map(account),
        ...uncheckedNotes(workarounds.unchecked, source),
        readable(diagnostics, source),
      ];
      const compile = (after: string): Promise<ToolResult> =>
        runClang(
          [...EMIT_IR, ...args, ...PROBE_FLAGS],
          new Map(files).set(path, `${files.get(path)}\n\n${after}`),
          options,
        );
      const names = options.isProgram
        ? undefined
        : await probeNames(source, options.wantedNames, compile);
      return { ir, probed: names, notes: notes.filter(Boolean) };
    }
    const errors = errorsIn(diagnostics);
    if (errors.some(({ message }) => /^'.*' file not found/.test(message))) {
      const absent = await missingHeaders(source, input, files, options);
      missing.push(...absent);
      shown = absent.length > 0 ? "" : diagnostics;
      if (!options.stubsHeaders || absent.length === 0) break;
      // The folder itself must exist, for a name such as "../config.h" to lead out of it.
      for (const { header } of [...absent, { header: "none" }]) {
        files.set(posix.join(BUILT_IN, "fallback", header), "");
      }
      continue;
    }
    // A guess at a declaration that proves wrong is no error of the user's.
    const isOfGuess = errors.some(({ notes: [note] }) =>
      note?.path === PRELUDE && note.message.startsWith("previous")
    );
    if (!isOfGuess || !shown) shown = diagnostics;
    if (!workarounds.concede(errors)) break;
  }
  throw new InputError(
    [
      ...missing.map(account),
      readable(abridged(shown), source),
      missing.length > 0 && !options.stubsHeaders && MISSING_HELP,
      vendor && shown.includes("initializer for aggregate with no elements") && ORDER_HELP,
    ].filter(Boolean).join("\n"),
  );
}

async function missingHeaders(
  source: Source,
  input: readonly string[],
  files: Files,
  target: Target,
): Promise<MissingHeader[]> {
  const { absent, inclusions } = await preprocess(source, input, files, target);
  return absent.map((header) => {
    const at = inclusions.find((each) => posix.normalize(each.header) === posix.normalize(header));
    const isInFile = at && files.has(at.path);
    return { header, place: isInFile ? `${displayPath(at.path, source)}:${at.line}` : source.name };
  });
}

function inputArguments(source: Source, { platform, arch }: Target, isVendors: boolean): string[] {
  const { defines, undefines, includes, forceIncludes } = source.flags;
  const headers = forceIncludes.map((header) => isAbsolute(header) ? toolPath(header) : header);
  const predefined = isVendors && platform === "solaris" ? ["sun"] : [];
  return [
    // So that __FILE__, and with it the cache, does not depend on how the file was named.
    `-fmacro-prefix-map=${toolPath(dirname(source.path))}/=`,
    ...typeFlags(source.flags, arch),
    ...includes.flatMap((folder) => ["-I", toolPath(folder)]),
    ...predefined.map((macro) => `-D${macro}`),
    ...undefines.map((macro) => `-U${macro}`),
    ...defines.map((macro) => `-D${macro}`),
    ...[PRELUDE, ...headers].flatMap((header) => ["-include", header]),
    toolPath(source.path),
  ];
}

function uncheckedNotes(assertions: readonly Remark[], source: Source): string[] {
  return [...Map.groupBy(assertions, ({ path }) => displayPath(path, source))].map(
    ([file, group]) => {
      const lines = [...new Set(group.map(({ line }) => line))].join(", ");
      return `${file}: note: assertions that do not compile without DEBUG are off, at line ${lines}`;
    },
  );
}
