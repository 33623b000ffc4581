/**
 * What a routine could do, going by the names in its source and in that of everything it mentions.
 * A run cannot tell a module that waits for a message from one that waits for nothing, as the message
 * may never have been sent; the code that would handle it can. When in doubt the answer is yes.
 *
 * @module
 */
import { dirname, resolve } from "node:path";
import { readSourceText, withoutComments } from "../../runtime/c/wasm/source_text.ts";
import { findRoutine, type Routine, routineTable } from "../../runtime/model/routine.ts";
import { settings } from "../../runtime/model/settings.ts";

/** The text of each function, table and macro, by name. */
type Definitions = Map<string, string>;

const STRING = /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g;
const NAME = /[A-Za-z_$][\w$]*/g;
const SCRIPT_DEFINITION =
  /\bfunction\s+([\w$]+)|^(?:export\s+)?const\s+([\w$]+)(?![^=\n]*=\s*(?:module|driver|scenario)\b)\b|\bconst\s+([\w$]+)\s*=\s*(?:async\s*)?\([^()]*\)[^=;]*=>/gm;

function codeOf(file: string): string | undefined {
  try {
    return withoutComments(readSourceText(file));
  } catch {
    // A built-in header, or a file that has gone.
    return undefined;
  }
}

function define(definitions: Definitions, name: string, text: string): void {
  definitions.set(name, `${definitions.get(name) ?? ""} ${text}`);
}

/** Where the statement at `start` ends: at a semicolon, or with `isBlock` a brace, outside brackets. */
function endOf(code: string, start: number, isBlock: boolean): number {
  for (let at = start, depth = 0; at < code.length; at++) {
    const letter = code[at];
    if ("({[".includes(letter)) depth++;
    else if (")}]".includes(letter)) depth--;
    if (depth < 0 || (depth === 0 && letter === (isBlock ? "}" : ";"))) return at + 1;
  }
  return code.length;
}

/** A file and the user's own files that it imports or includes. */
function withImports(file: string, pattern: RegExp, found: Map<string, string>): void {
  const code = found.has(file) ? undefined : codeOf(file);
  if (code === undefined) return;
  found.set(file, code.replace(STRING, '""'));
  for (const [, path] of code.matchAll(pattern)) {
    withImports(resolve(dirname(file), path), pattern, found);
  }
}

/** The functions and top-level constants of some TypeScript. */
export function scriptDefinitions(code: string, definitions: Definitions = new Map()): Definitions {
  for (const match of code.matchAll(SCRIPT_DEFINITION)) {
    const text = code.slice(match.index, endOf(code, match.index, match[1] !== undefined));
    define(definitions, match[1] ?? match[2] ?? match[3], text);
  }
  return definitions;
}

/** Drops the directives, and the branches that `defines` are sure to leave out. Macros are kept. */
function preprocess(code: string, defines: Set<string>, definitions: Definitions): string {
  /** For each open conditional: whether its present branch is taken, or undefined if that is unknown. */
  const branches: (boolean | undefined)[] = [];
  return code.split("\n").filter((line) => {
    const [, directive, rest] = /^\s*#\s*(\w+)\s*(.*)/.exec(line) ?? [];
    const isLive = !branches.includes(false);
    if (directive === undefined) return isLive;
    const [, not, name] = /^(!?)\s*(?:defined\s*\(?\s*)?(\w+)\s*\)?\s*$/.exec(rest) ?? [];
    if (directive.startsWith("if")) {
      // The compiler and the system's headers define names too, but those start with an underscore.
      const isKnown = /^[A-Z]/.test(name ?? "") && (directive !== "if" || /defined/.test(rest));
      const isWanted = directive !== "ifndef" && !not;
      branches.push(
        rest.trim() === "0" ? false : isKnown ? defines.has(name) === isWanted : undefined,
      );
    } else if (directive === "endif") branches.pop();
    else if (directive === "else" || directive === "elif") {
      const before = branches.pop();
      branches.push(before === true ? false : undefined);
    } else if (directive === "define" && isLive) {
      const macro = /^\w*/.exec(rest)![0];
      defines.add(macro);
      define(definitions, macro, rest);
    }
    return false;
  }).join("\n");
}

/** The functions, tables and macros of some C. */
export function cDefinitions(
  source: string,
  defines: Set<string>,
  definitions: Definitions = new Map(),
): Definitions {
  const code = preprocess(source, defines, definitions);
  for (let at = 0, open; (open = code.indexOf("{", at)) >= 0;) {
    // Branches that are both kept can unbalance the braces, but one in column 0 still ends a body.
    const margin = code.indexOf("\n}", open);
    const end = Math.min(endOf(code, open, true), margin < 0 ? Infinity : margin + 2);
    const heading = code.slice(at, open).replace(/\[[^\]]*\]/g, "");
    const table = /(\w+)\s*(?:\)\s*\([^()]*\)\s*)?=\s*$/.exec(heading);
    const name = table?.[1] ?? [...heading.matchAll(/(\w+)\s*\((?!\s*\*)/g)].at(-1)?.[1];
    if (name !== undefined) define(definitions, name, code.slice(open, end));
    at = end;
  }
  return definitions;
}

/** The names that some code mentions, directly or through the definitions. */
export function namesReached(code: string, definitions: Definitions): Set<string> {
  const names = new Set(code.match(NAME));
  for (const name of names) {
    for (const next of definitions.get(name)?.match(NAME) ?? []) names.add(next);
  }
  return names;
}

/** Answers for the routines of one booted kernel. Source is read only when it is first asked. */
export class Reach {
  readonly #answers = new Map<string, boolean>();
  readonly #definitions = new Map<string, Definitions>();

  /** Whether a routine, or anything that it mentions, has a name that matches. */
  mentions(id: number, pattern: RegExp): boolean {
    const routine = findRoutine(id);
    if (routine === undefined) return false;
    const question = `${id} ${pattern.source}`;
    if (!this.#answers.has(question)) {
      const names = this.#read(routine);
      this.#answers.set(question, names?.values().some((name) => pattern.test(name)) ?? true);
    }
    return this.#answers.get(question)!;
  }

  /** The names that a routine reaches, unless its source cannot be found. */
  #read({ name, compiled, site, call }: Routine): Set<string> | undefined {
    // A utility that serves as a procedure does what its name says.
    if (site === undefined) return new Set([name]);
    const key = compiled ? "" : site.file;
    if (!this.#definitions.has(key)) {
      this.#definitions.set(key, compiled ? readCompiled() : readScript(site.file));
    }
    const definitions = this.#definitions.get(key)!;
    if (compiled && !definitions.has(name)) return undefined;
    const code = compiled ? name : withoutComments(String(call)).replace(STRING, '""');
    return namesReached(code, definitions);
  }
}

function readScript(file: string): Definitions {
  const files = new Map<string, string>();
  withImports(file, /\bfrom\s*["'](\.\.?\/[^"']+)["']/g, files);
  const definitions: Definitions = new Map();
  const ownFolders = ["../../runtime/", "../../cpu/"].map((each) =>
    resolve(import.meta.dirname!, each)
  );
  for (const [path, code] of files) {
    const isKernels = path !== file && ownFolders.some((folder) => path.startsWith(folder));
    if (!isKernels) scriptDefinitions(code, definitions);
  }
  return definitions;
}

function readCompiled(): Definitions {
  const files = new Map<string, string>();
  for (const { compiled, site } of routineTable()) {
    if (compiled && site) withImports(site.file, /#\s*include\s*"([^"]+)"/g, files);
  }
  const { defines = [] } = settings.options as { defines?: readonly string[] };
  const macros = new Set(defines.map((each) => /^\w*/.exec(each)![0]));
  const definitions: Definitions = new Map();
  // Headers come after the file that includes them, and their macros are needed first.
  for (const code of [...files.values()].reverse()) cDefinitions(code, macros, definitions);
  return definitions;
}
