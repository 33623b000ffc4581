/**
 * Arguments as a Makefile gives them to gcc, Sun cc, xlc or HP cc.
 *
 * @module
 */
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

const ASKS_FOR_64_BITS = /^(-(m|q|maix|mlp)64|-xarch=(v9\w*|\w+64)|\+DD64|\+DA2\.0W)$/;

/** Flags that mean nothing here, and whose value is the next argument. */
const IGNORED_WITH_VALUE =
  /^(-(o|x|z|e|arch|tune|msg_\w+|target|isysroot|M[FTQ]|Xclang|Xlinker|Xassembler)|--(param|sysroot))$/;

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
    "\\+[A-Za-z].*|-A[ace]|-AC[89]9|-[zZ]",
  ].join("|")
})$`);

const MAX_FILE_DEPTH = 16;

/** Splits a command line into words as a shell does, expanding nothing. */
export function splitWords(line: string, source: string): string[] {
  const text = line.replace(/\\\r?\n/g, " ");
  const words = text.match(/(?:"(?:\\.|[^"\\])*"|'[^']*'|\\[^]?|[^\s"'\\])+|["']/g) ?? [];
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
  function read(pending: string[], depth: number): void {
    for (let arg = pending.shift(); arg !== undefined; arg = pending.shift()) {
      const flag = Object.keys(MEANINGS).find((each) => arg.startsWith(each) && arg !== "-I-");
      const [name] = arg.slice(1).split("=");
      if (arg === "--") result.push(arg, ...pending.splice(0));
      else if (arg.startsWith("--") && takesValue(arg.slice(2))) {
        result.push(arg, ...pending.splice(0, 1));
      } else if (arg.startsWith("@")) read(readWords(arg.slice(1), folder, depth), depth + 1);
      else if (arg.startsWith("-Wp,")) {
        read(arg.split(",").filter((it) => /^-[DUI]./.test(it)), depth);
      } else if (flag) {
        const value = arg.slice(flag.length) || pending.shift();
        if (!value || value.startsWith("--")) throw new InputError(`${flag} needs a value`);
        if (flag === "-U") result = result.filter((each) => macroIn(each) !== value);
        result.push(`--${MEANINGS[flag]}=${value}`);
      } else if (ASKS_FOR_64_BITS.test(arg)) result.push("--m64");
      // "-faults" is a slip for "--faults", and must not pass for one of gcc's -f flags.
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

function macroIn(option: string): string | undefined {
  return option.startsWith("--define=") ? macroName(option.slice("--define=".length)) : undefined;
}

function readWords(file: string, folder: string, depth: number): string[] {
  if (depth >= MAX_FILE_DEPTH) throw new InputError(`@${file} leads back to itself`);
  return splitWords(readUserText(resolve(folder, file), `@${file}`), `@${file}`);
}
