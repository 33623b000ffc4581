/**
 * The options that say how to build C.
 *
 * @module
 */
import { realpathSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { BuildListener } from "../../runtime/c/build.ts";
import { type CFlags, type FileFlags, resolveFlags } from "../../runtime/c/compile/flags.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { list, object, optional, readJson, string } from "../io/json_shape.ts";
import { plain, write } from "../io/terminal.ts";
import { asLongOptions, splitWords } from "./cc_arguments.ts";
import { flag, readArguments, repeated, text, type ValuesOf } from "./option.ts";

/** The options that stand for cc's flags, and for seeing its warnings. */
export const COMPILER_OPTIONS = {
  define: repeated("NAME[=VALUE]", "Defines a C macro", text, "D"),
  undefine: repeated("NAME", "Takes back an earlier -D, or a predefined macro", text, "U"),
  include: repeated("DIR", "Adds a folder of C headers", text, "I"),
  "system-include": repeated("DIR", "Or -isystem: adds a folder after those of -I", text),
  "force-include": repeated("FILE", "Or -include: reads a header before each C file", text),
  m64: flag("Or -m64, -q64, +DD64: the platform's 64-bit machine. @FILE holds more arguments"),
  dialect: repeated(
    "WORD",
    "What -m32, -funsigned-char, -fshort-enums and their like stand for",
    text,
  ),
  "compiler-warnings": flag("Shows clang's warnings"),
};

type CompilerValues = ValuesOf<typeof COMPILER_OPTIONS>;

/** The flags that the options give. */
export function flagsOf(values: CompilerValues): CFlags {
  return {
    defines: values.define,
    undefines: values.undefine,
    includes: [...values.include ?? [], ...values["system-include"] ?? []],
    forceIncludes: values["force-include"],
    dialect: [...values.dialect ?? [], ...values.m64 ? ["64"] : []],
  };
}

/** Shows a build's progress on standard error, and clang's warnings if they are asked for. */
export function buildListenerOf(values: CompilerValues): BuildListener {
  return { onNote: note, wantsWarnings: values["compiler-warnings"] };
}

function note(message: string): void {
  write("stderr", `${plain(message)}\n`);
}

const database = list(object({
  directory: string,
  file: string,
  command: optional(string),
  arguments: optional(list(string)),
}));

/** The flags that a `compile_commands.json` has for each of some files. Of several, the first counts. */
export function readCompileCommands(
  path: string,
  files: readonly string[],
  onNote: (text: string) => void = note,
): FileFlags[] {
  const entries = database(readJson(path, "a compilation database"), path).map((entry) => {
    const folder = resolve(dirname(path), entry.directory);
    return { ...entry, folder, file: realPath(resolve(folder, entry.file)) };
  });
  const sources = files.filter((file) => /\.c$/i.test(file));
  const found = sources.flatMap((file): FileFlags[] => {
    const real = realPath(file);
    const all = entries.filter((each) => each.file === real).map((entry) => {
      const words = entry.arguments ?? splitWords(entry.command ?? "", path);
      const known = asLongOptions(words, () => undefined, entry.folder)
        .filter((word) => Object.hasOwn(COMPILER_OPTIONS, /^--([^=]*)/.exec(word)?.[1] ?? ""));
      return resolveFlags(flagsOf(readArguments(known, COMPILER_OPTIONS).values), entry.folder);
    });
    if (new Set(all.map((flags) => JSON.stringify(flags))).size > 1) {
      onNote(
        `note: ${path} has ${all.length} commands for ${file}, whose flags differ. ` +
          "The first is used; -D and -U override it",
      );
    }
    return all.slice(0, 1).map((flags) => ({ file: resolve(file), ...flags }));
  });
  const absent = sources.filter((file) => !found.some((each) => each.file === resolve(file)));
  if (absent.length === 0) return found;
  const message = `${path} has no command for ${absent.join(", ")}`;
  if (found.length === 0) throw new InputError(message);
  onNote(`note: ${message}`);
  return found;
}

function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return resolve(path);
  }
}
