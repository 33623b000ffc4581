const ERROR = /^(.+):(\d+):\d+: error: (.*)/;
const CLASH =
  /^(conflicting types|redefinition|redeclaration|typedef redefinition|static decl|use of '\w+' with tag)/;
/** Errors that come of using, as a name, what a header has made a macro. */
const MISREAD =
  /^(expected (identifier|member name|parameter declarator)|too \w+ arguments provided)/;
const MACRO = /^(.+):\d+:\d+: note: (?:expanded from macro|macro) '(\w+)'/;
const EARLIER = /^(.+):(\d+):\d+: note: previous (implicit )?(?:declaration|definition|use)/;

/**
 * What is given up so that a file compiles as it does with its vendor's compiler and headers.
 * qsafe's headers serve three systems and so declare more than any one of them. Where a name of the
 * user's clashes with one of theirs, theirs gives way.
 */
export class Workarounds {
  readonly headers: Map<string, string>;
  readonly flags: Set<string> = new Set();
  /** Declarations of void functions that are called before they are defined. */
  readonly prelude: Set<string> = new Set();
  readonly #folder: string;

  /** `folder` is where the compiler sees the headers. */
  constructor(headers: ReadonlyMap<string, string>, folder: string) {
    this.headers = new Map(headers);
    this.#folder = folder;
  }

  /** Answers the errors that can be answered. Returns whether another try is worth while. */
  concede(diagnostics: string): boolean {
    const before = this.#state();
    let clash: string | undefined;
    let isMisread = false;
    for (const line of diagnostics.split("\n")) {
      const error = ERROR.exec(line);
      const earlier = EARLIER.exec(line);
      const macro = MACRO.exec(line);
      if (macro) {
        if (isMisread && macro[1].startsWith(this.#folder)) this.#rename(macro[2], false);
        isMisread = false;
      } else if (error) {
        const [, file, lineNumber, message] = error;
        clash = CLASH.test(message) ? message : undefined;
        isMisread = MISREAD.test(message);
        // The user's macro or declaration came first.
        if (file.startsWith(this.#folder)) this.#giveWay(file, Number(lineNumber), clash);
      } else if (earlier && clash) {
        const [, file, lineNumber, isImplicit] = earlier;
        if (file.startsWith(this.#folder)) this.#giveWay(file, Number(lineNumber), clash, true);
        // `int f();` and later `static int f() {}` is an error only since ANSI C.
        else if (clash.startsWith("static")) this.flags.add("-fms-extensions");
        else if (isImplicit) this.prelude.add(`void ${nameIn(clash)}();`);
      }
    }
    return this.#state() !== before;
  }

  /** Blanks a declaration of a routine or variable; renames a type, which other lines need. */
  #giveWay(file: string, line: number, clash: string | undefined, isEarlier = false): void {
    const path = file.slice(this.#folder.length);
    const lines = this.headers.get(path)?.split("\n");
    if (!lines) return;
    if (/^extern .*;$/.test(lines[line - 1])) {
      this.headers.set(path, lines.with(line - 1, "").join("\n"));
      return;
    }
    const name = clash && (nameIn(clash) ?? lines[line - 1].match(/(\w+);$/)?.[1]);
    if (!name || !new RegExp(`\\b${name}\\b`).test(lines[line - 1])) return;
    const isTag = new RegExp(`\\b(struct|union|enum) ${name}\\b`).test(lines[line - 1]);
    // Code that redefines the kernel's own structures has the wrong header, and must hear of it.
    if (isTag && isEarlier && /^(msgb|datab|queue|qinit|streamtab|iocblk)$/.test(name)) return;
    this.#rename(name, isTag);
  }

  #rename(name: string, isTag: boolean): void {
    // Renaming what is already renamed could go on for ever.
    if (name.startsWith("__qsafe_")) return;
    const uses = isTag ? `(?<=\\b(?:struct|union|enum) )${name}\\b` : `(?<![\\w/<])${name}\\b`;
    for (const [other, text] of this.headers) {
      this.headers.set(other, text.replace(new RegExp(uses, "g"), `__qsafe_${name}`));
    }
  }

  #state(): string {
    return [...this.headers.values(), ...this.flags, ...this.prelude].join();
  }
}

/** The name that an error is about. A clash of typedefs gives only their types. */
function nameIn(message: string): string | undefined {
  return message.startsWith("typedef") ? undefined : /'(\w+)'/.exec(message)?.[1];
}
