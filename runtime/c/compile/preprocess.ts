/**
 * Asking clang's preprocessor what a file holds and includes, whether or not it would compile.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { posix } from "node:path";
import { InputError } from "../../model/input_error.ts";
import { decodeText } from "../../model/user_file.ts";
import type { Annotation } from "../wasm/image.ts";
import { runClang, type Target } from "./clang.ts";
import type { Files } from "./edits.ts";
import type { Inclusion, Source } from "./sources.ts";
import { isBuiltInPath, realPath } from "./tool_paths.ts";

/** What the preprocessor made of a file. */
export interface Preprocessed {
  /** The code that is not from qsafe's headers. */
  readonly code: string;
  /** Its `_NOTE`s. */
  readonly notes: readonly Annotation[];
  readonly inclusions: readonly Inclusion[];
  /** The names of the headers that were not found. */
  readonly absent: readonly string[];
}

/** As many lines as qsafe builds, each with six macros, need 185 MiB and give 13 MB. */
const LIMITS = { memoryBytes: 256 << 20, outputBytes: 32 << 20 };
/** The target of the rule for make, which follows the code. */
const RULE = "qsafe-dependencies";
/** This has <sys/note.h> turn each note into a string, which the pattern finds. */
const SHOW_NOTES = "-D__QSAFE_NOTES";
const NOTE = /__qsafe_note "((?:\\.|[^"\\])*)"/g;

/** `input` is the arguments that name the file and give its flags. */
export async function preprocess(
  source: Source,
  input: readonly string[],
  files: Files,
  target: Target,
): Promise<Preprocessed> {
  // clang stops at the first missing header, unless it is listing dependencies.
  const args = ["-E", "-dI", "-MG", "-MT", RULE, "-dependency-file", "-", SHOW_NOTES, ...input];
  const { output, crash } = await runClang(args, files, target, LIMITS);
  if (crash) {
    throw new InputError(
      `${source.name}: its macros expand too far. qsafe allows the preprocessor ` +
        `${LIMITS.memoryBytes >> 20} MiB of memory and ${LIMITS.outputBytes >> 20} MiB of output.`,
    );
  }
  const [expanded, rule = ""] = decodeText(output).split(`\n${RULE}:`);
  const code: string[] = [];
  const notes: Annotation[] = [];
  const inclusions: Inclusion[] = [];
  let [path, line] = ["", 0];
  for (const text of expanded.split("\n")) {
    const marker = /^# (\d+) "(.*)"/.exec(text);
    const [, quoted, angled] = /^#(?:include\w*|import) (?:"(.*)"|<(.*)>) \/\* clang/.exec(text) ??
      [];
    if (marker) [path, line] = [posix.normalize(unescaped(marker[2])), Number(marker[1]) - 1];
    else if (quoted ?? angled) {
      inclusions.push({ path, line, header: quoted ?? angled, isQuoted: quoted !== undefined });
    } else if (!isBuiltInPath(path)) {
      code.push(text.replace(NOTE, (_, quoted: string) => {
        const text = quoted.replace(/\\(.)/g, "$1");
        notes.push({ file: realPath(path), line, text, isNote: true });
        return "";
      }));
    }
    line++;
  }
  const absent = (rule.match(/(?:\\ |[^\s\\])+/g) ?? []).filter((word) => !word.startsWith("/"))
    .map((word) => word.replaceAll("\\ ", " "));
  return { code: code.join("\n"), notes, inclusions, absent };
}

/** A path as a line marker gives it, with its odd bytes in octal. */
function unescaped(path: string): string {
  const bytes = path.replace(
    /\\(?:([0-7]{3})|(.))/g,
    (_, octal, other) => octal ? String.fromCharCode(parseInt(octal, 8)) : other,
  );
  return decodeText(Buffer.from(bytes, "latin1"));
}
