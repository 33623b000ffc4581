/**
 * Arguments as a Makefile gives them to gcc, Sun cc, xlc or HP cc.
 *
 * @module
 */
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { macroName } from "../../runtime/c/compile/flags.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { readUserText } from "../../runtime/model/user_file.ts";

/** The options that flags stand for. The value follows the flag, with or without a space. */
const MEANINGS: Readonly<Record<string, string>> = {
  "-D": "define",
  "-U": "undefine",
  "-I": "include",
  "-iquote": "include",
  "-isystem": "system-include",
  "-idirafter": "system-include",
  "-YI,": "system-include",
  "-include": "force-include",
  "-imacros": "force-include",
  "-qinclude=": "force-include",
};

/** gcc's long spellings of those flags. The value follows "=" or a space. */
const LONG_FLAGS: Readonly<Record<string, string>> = {
  "--define-macro": "-D",
  "--undefine-macro": "-U",
  "--include-directory": "-I",
  "--include-directory-after": "-idirafter",
  "--imacros": "-imacros",
  "--include": "-include",
};

/** The flags that choose the machine or change C's types, each with the words of a dialect that it stands for. */
const DIALECTS: [flags: RegExp, words: string][] = [
  [/^(-(m|maix|mlp)64|-q64|\+DD64|-xarch=(generic|native)64)$/, "64"],
  [/^(-(m|maix|milp)32|-q32|\+DD32)$/, "32"],
  [/^-xarch=v9\w*$/, "sparc 64"],
  [/^-xarch=v[78]\w*$/, "sparc 32"],
  [/^(-xarch=sparc\w*|-mcpu=(v[789]|ultrasparc\w*))$/, "sparc"],
  [/^-xarch=amd64\w*$/, "x86 64"],
  [/^-xarch=(386|pentium\w*)$/, "x86 32"],
  [/^\+DA2\.0W$/, "hppa 64"],
  [/^(-f(no-un)?signed-char|-qchars?=signed|-xchar=s(igned)?|-signed)$/, "signed-char"],
  [
    /^(-f(un|no-)signed-char|-qchars?=unsigned|-xchar=u(nsigned)?|-unsigned|\+uc)$/,
    "unsigned-char",
  ],
  [/^(-fshort-enums|-qenum=small)$/, "short-enums"],
  [/^(-fno-short-enums|-qenum=(int|4))$/, "int-enums"],
  [/^-fshort-wchar$/, "short-wchar"],
  [/^(-fpack-struct|-qalign=packed|-Zp|-nomember_alignment)$/, "pack=1"],
  [/^(?:-fpack-struct=|-Zp)(1|2|4|8|16)$/, "pack=$1"],
  [/^-qalign=(power|full)$/, "pack=0"],
];

/** The other flags that would change what the code means. */
const REFUSED =
  /^(-mx32|-m16|-m(big|little)-endian|-EB|-mms-bitfields|-malign-(double|natural)|-funsigned-bitfields|-fno-signed-bitfields|-fpack-struct=.*|-fsso-struct.*|-fshort-double|-q(align|enum|chars?)=.*|-xchar_byte_order=.*|-xchar=.*|-x?taso\w*|-Zp\d+)$/;

/** Flags that mean nothing here, and whose value is the next argument. */
const IGNORED_WITH_VALUE =
  /^(-(o|x|z|e|arch|tune|msg_\w+|target|isysroot|M[FTQ]|include-pch|Xlinker|Xassembler)|--(param|sysroot))$/;

/** What can be such a value. HP's -z has none, so it must not swallow a flag or a source. */
const VALUE = /^(?![-+@]|.*\.(c|m?[jt]s)$)./i;

/** Flags for optimisation, warnings, debugging, the dialect, code and linking. A number may follow. */
const IGNORED = new RegExp(`^(${
  [
    // gcc and clang
    "-[OWfgmLlM].*|-[cCpPrsSv]|-w[a-z\\d]*|-pg|-pipe|-ansi|-pedantic.*|-traditional.*|-trigraphs|-no.+",
    "--?std=.+|-static|-shared|-pthreads?|-save-temps.*|--(param|sysroot|target)=.+|-I-",
    // Sun cc
    "-[xXK].+|-err.+|-d[ny]|-dalign|-B.+|-Q[ny]|-G\\d*|-Y.,.+|-[RN_].+",
    // xlc, and Tru64's cc
    "-[qb].+|-std[01]?|-(un)?signed|-compress|-verbose|-readonly_strings|-portable|-Hf|-EL",
    // HP cc
    "\\+[A-Za-z].*|-A[ace]|-AC[89]9|-[bnNqQVyYzZ]",
  ].join("|")
})$`);

const MAX_FILE_DEPTH = 16;
const MAX_LINE_LENGTH = 1 << 20;
const MAX_WORDS = 20_000;

/** Splits a command line into words as a shell does, expanding nothing. */
export function splitWords(line: string, source: string): string[] {
  if (line.length > MAX_LINE_LENGTH) throw new InputError(`${source} has over 1 MiB of arguments`);
  const text = line.replace(/\\\r?\n/g, " ");
  const words = text.match(/(?:"(?:\\.|[^"\\])*"|'[^']*'|\\[^]?|[^\s"'\\])+|["']/g) ?? [];
  if (words.length > MAX_WORDS) throw new InputError(`${source} has over ${MAX_WORDS} arguments`);
  return words.map((word) => {
    if (word === '"' || word === "'") throw new InputError(`${source} has an unclosed ${word}`);
    return word.replace(
      /"((?:\\.|[^"\\])*)"|'([^']*)'|\\([^\w.])/g,
      (_, double, single, escaped) => double?.replace(/\\(["\\$`])/g, "$1") ?? single ?? escaped,
    );
  });
}

/** Whether a long option takes a value, or undefined if there is no such option. */
export type TakesValue = (name: string) => boolean | undefined;

/**
 * Spells a compiler's flags as long options, drops those that mean nothing here, and reads each
 * `@FILE`, whose path starts from `folder`. All other arguments stay as they are.
 */
export function asLongOptions(
  args: readonly string[],
  takesValue: TakesValue,
  folder: string = ".",
): string[] {
  let result: string[] = [];
  /** Words that are passed on to the preprocessor can be neither operands nor options of qsafe's. */
  function read(pending: string[], depth: number, isPassedOn: boolean = false): void {
    while (pending.length > 0) {
      const passedOn = takePassedOn(pending);
      if (passedOn.length > 0) {
        read(passedOn, depth, true);
        continue;
      }
      const arg = shortened(pending.shift()!, pending, folder);
      const flag = Object.keys(MEANINGS)
        .find((each) => arg.startsWith(each) && !/^(-I-|-include-pch)$/.test(arg));
      const [name] = arg.slice(1).split("=");
      const dialect = DIALECTS.find(([flags]) => flags.test(arg));
      if (isPassedOn && !flag && !dialect) continue;
      if (arg === "--") result.push(arg, ...pending.splice(0));
      else if (arg.startsWith("--") && takesValue(arg.slice(2))) {
        result.push(arg, ...pending.splice(0, 1));
      } else if (arg.startsWith("@")) {
        read(readWords(arg.slice(1), folder, depth), depth + 1);
      } else if (flag) {
        const value = arg.slice(flag.length) || pending.shift();
        if (!value || value.startsWith("--")) throw new InputError(`${flag} needs a value`);
        if (flag === "-U") result = result.filter((each) => macroIn(each) !== value);
        result.push(`--${MEANINGS[flag]}=${value}`);
      } else if (dialect) {
        result.push(...arg.replace(...dialect).split(" ").map((word) => `--dialect=${word}`));
      } else if (REFUSED.test(arg)) {
        throw new InputError(
          `${arg} changes what the code means, in a way that qsafe cannot follow`,
        );
      } // "-faults" is a slip for "--faults", and must not pass for one of gcc's -f flags.
      else if (arg[0] === "-" && takesValue(name) !== undefined) {
        throw new InputError(`Unknown option -${name}. Did you mean --${name}?`);
      } else if (IGNORED_WITH_VALUE.test(arg) || IGNORED.test(arg)) {
        const value = IGNORED_WITH_VALUE.test(arg) ? VALUE : /^\d+$/;
        if (value.test(pending[0] ?? "")) pending.shift();
      } else result.push(arg);
    }
  }
  read([...args], 0);
  return result;
}

/** Takes, from the front of the arguments, the words that a driver passes on to its preprocessor. */
function takePassedOn(pending: string[]): string[] {
  const words: string[] = [];
  for (;;) {
    if (pending[0]?.startsWith("-Wp,")) words.push(...pending.shift()!.split(",").slice(1));
    else if (/^-X(clang|preprocessor)$/.test(pending[0])) words.push(pending.splice(0, 2)[1] ?? "");
    else return words;
  }
}

/** A long flag of gcc's as the short one, with its value. Any other argument stays as it is. */
function shortened(arg: string, pending: string[], folder: string): string {
  const [name] = arg.split("=");
  if (!Object.hasOwn(LONG_FLAGS, name)) return arg;
  const value = arg === name ? pending.shift() : arg.slice(name.length + 1);
  if (!value || value.startsWith("--")) throw new InputError(`${name} needs a value`);
  // qsafe's own --include is -I, and gcc's names a header.
  const path = resolve(folder, value);
  const isFolder = existsSync(path) ? Deno.statSync(path).isDirectory : !/\.h$/i.test(value);
  return (name === "--include" && isFolder ? "-I" : LONG_FLAGS[name]) + value;
}

function macroIn(option: string): string | undefined {
  return option.startsWith("--define=") ? macroName(option.slice("--define=".length)) : undefined;
}

function readWords(file: string, folder: string, depth: number): string[] {
  if (depth >= MAX_FILE_DEPTH) throw new InputError(`@${file} leads back to itself`);
  return splitWords(readUserText(resolve(folder, file), `@${file}`), `@${file}`);
}
