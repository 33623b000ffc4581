import type { CompileError, Remark } from "./diagnostics.ts";
import { applyEdits, type Files } from "./edits.ts";
import { assertionEdits, OLD_C_MACROS, oldCEdits } from "./old_c.ts";
import { isBuiltInPath } from "./tool_paths.ts";

const CLASH =
  /^(conflicting types|redefinition|redeclaration|typedef redefinition|static decl|use of '\w+' with tag)/;
/** Errors that come of using, as a name, what a header has made a macro. */
const MISREAD =
  /^(expected (identifier|member name|parameter declarator)|too \w+ arguments provided)/;
const MACRO = /^(?:expanded from macro|macro) '(\w+)'/;
const EARLIER = /^previous (implicit )?(?:declaration|definition|use)/;
const UNDECLARED = /^use of undeclared identifier '(\w+)'/;

/**
 * What is given up so that a file compiles as it does with its vendor's compiler and headers.
 * qsafe's headers serve four systems and so declare more than any one of them. Where another name
 * clashes with one of theirs, theirs gives way.
 */
export class Workarounds {
  readonly flags: Set<string> = new Set();
  /** Lines that are read before the file. */
  readonly prelude: Set<string> = new Set(OLD_C_MACROS);
  /** The assertions that were turned off. */
  readonly unchecked: Remark[] = [];
  readonly #files: Files;
  readonly #systemFiles: ReadonlySet<string>;
  readonly #isDebug: boolean;
  #changes = 0;

  /** `files` are changed in place. `isDebug` says whether DEBUG is defined. */
  constructor(files: Files, systemFiles: ReadonlySet<string>, isDebug: boolean) {
    this.#files = files;
    this.#systemFiles = systemFiles;
    this.#isDebug = isDebug;
  }

  /** Answers the errors that can be answered. Returns whether another try is worth while. */
  concede(errors: readonly CompileError[]): boolean {
    const count = (): number => this.#changes + this.flags.size + this.prelude.size;
    const before = count();
    const edits = oldCEdits(this.#files, errors);
    applyEdits(this.#files, edits);
    for (const error of errors) this.#answer(error);
    if (edits.length > 0 || count() > before) return true;
    const assertions = this.#isDebug ? [] : assertionEdits(this.#files, errors);
    applyEdits(this.#files, assertions);
    this.unchecked.push(...assertions);
    return assertions.length > 0;
  }

  #answer(error: CompileError): void {
    const { message, notes } = error;
    const clash = CLASH.test(message) ? message : undefined;
    const macro = notes.find((note) => MACRO.test(note.message));
    if (macro && MISREAD.test(message) && isBuiltInPath(macro.path)) {
      this.#rename(MACRO.exec(macro.message)![1], false);
    }
    const undeclared = UNDECLARED.exec(message)?.[1];
    if (undeclared) this.#borrow(undeclared);
    const earlier = notes.find((note) => EARLIER.test(note.message));
    const isWithin = clash && earlier && isBuiltInPath(earlier.path) && isBuiltInPath(error.path);
    // Two systems' headers of qsafe's disagree. The later is the one that the code asked for.
    if (isWithin) return this.#giveWay(earlier, clash, true, error.path);
    // The other macro or declaration came first.
    if (isBuiltInPath(error.path)) this.#giveWay(error, clash, true);
    if (!clash || !earlier) return;
    if (isBuiltInPath(earlier.path)) {
      this.#giveWay(earlier, clash, this.#systemFiles.has(error.path));
    } // `int f();` and later `static int f() {}` is an error only since ANSI C.
    else if (clash.startsWith("static")) this.flags.add("-fms-extensions");
    // A void function may be called before it is defined.
    else if (earlier.message.includes("implicit")) this.prelude.add(`void ${nameIn(clash)}();`);
  }

  /** Another platform's constant is hidden from `#ifdef`, but code that simply uses it gets it. */
  #borrow(name: string): void {
    const definition = new RegExp(`^#define ${name} .*[^\\\\\n]$|^#define ${name} \\w$`, "m");
    for (const [path, text] of this.#files) {
      const line = isBuiltInPath(path) && definition.exec(text)?.[0];
      if (line) return void this.prelude.add(line);
    }
  }

  /** Blanks a declaration of a routine or variable; renames a type, which other lines need. */
  #giveWay(
    { path, line }: Remark,
    clash: string | undefined,
    mayReplaceKernel: boolean,
    except?: string,
  ): void {
    const lines = this.#files.get(path)?.split("\n");
    if (!lines) return;
    if (/^extern .*;$/.test(lines[line - 1])) {
      return this.#change(path, lines.with(line - 1, "").join("\n"));
    }
    const name = clash && (nameIn(clash) ?? lines[line - 1].match(/(\w+);$/)?.[1]);
    if (!name || !new RegExp(`\\b${name}\\b`).test(lines[line - 1])) return;
    const isTag = new RegExp(`\\b(struct|union|enum) ${name}\\b`).test(lines[line - 1]);
    // Code that redefines the kernel's own structures has the wrong header, and must hear of it.
    const isKernels = isTag && /^(msgb|datab|queue|qinit|streamtab|iocblk)$/.test(name);
    if (mayReplaceKernel || !isKernels) this.#rename(name, isTag, except);
  }

  #rename(name: string, isTag: boolean, except?: string): void {
    // Renaming what is already renamed could go on for ever.
    if (name.startsWith("__qsafe_")) return;
    const uses = isTag ? `(?<=\\b(?:struct|union|enum) )${name}\\b` : `(?<![\\w/<])${name}\\b`;
    for (const [path, text] of this.#files) {
      if (isBuiltInPath(path) && path !== except) {
        this.#change(path, text.replace(new RegExp(uses, "g"), `__qsafe_${name}`));
      }
    }
  }

  #change(path: string, text: string): void {
    if (text !== this.#files.get(path)) this.#changes++;
    this.#files.set(path, text);
  }
}

/** The name that an error is about. A clash of typedefs gives only their types. */
function nameIn(message: string): string | undefined {
  return message.startsWith("typedef") ? undefined : /'(\w+)'/.exec(message)?.[1];
}
