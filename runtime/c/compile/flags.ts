/**
 * The compiler flags that change what a C file means.
 *
 * @module
 */
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { InputError } from "../../model/input_error.ts";

/** Flags as for cc. */
export interface CFlags {
  /** -D: macros, each `NAME` or `NAME=VALUE`. */
  readonly defines?: readonly string[];
  /** -U: predefined macros to do without. `defines` may define them anew. */
  readonly undefines?: readonly string[];
  /** -I and -isystem: folders of headers. */
  readonly includes?: readonly string[];
  /** -include: headers that are read first, each a file or a name to search for. */
  readonly forceIncludes?: readonly string[];
  /** What other flags say of the machine and of C's types, as in {@linkcode DIALECT}. The last counts. */
  readonly dialect?: readonly string[];
}

/** A word size, a family of processors, the sign of `char`, the size of an enum, or packing. */
export const DIALECT =
  /^(32|64|x86|sparc|power|hppa|(un)?signed-char|(short|int)-enums|short-wchar|pack=(0|1|2|4|8|16))$/;

/** Flags for one file only. */
export interface FileFlags extends CFlags {
  readonly file: string;
}

/** The name that `NAME`, `NAME=VALUE` or `NAME(x)=VALUE` defines. */
export function macroName(define: string): string {
  return /^[^=(]*/.exec(define)![0];
}

/** Both sets of flags. Where they disagree, the later wins. */
export function combineFlags(earlier: CFlags, later: CFlags): Required<CFlags> {
  const { defines = [], undefines = [], includes = [], forceIncludes = [], dialect = [] } = later;
  const replaced = new Set([...undefines, ...defines.map(macroName)]);
  return {
    defines: [
      ...earlier.defines?.filter((each) => !replaced.has(macroName(each))) ?? [],
      ...defines,
    ],
    undefines: [...earlier.undefines ?? [], ...undefines],
    includes: [...includes, ...earlier.includes ?? []],
    forceIncludes: [...earlier.forceIncludes ?? [], ...forceIncludes],
    dialect: [...earlier.dialect ?? [], ...dialect],
  };
}

/** Checks flags, and makes their paths, which start from `folder`, absolute. */
export function resolveFlags(flags: CFlags, folder: string = "."): Required<CFlags> {
  const { defines = [], undefines = [], includes = [], forceIncludes = [], dialect = [] } = flags;
  for (const define of defines) {
    if (!/^[A-Za-z_$][\w$]*(\(.*\))?(=|$)/.test(define)) {
      throw new InputError(`-D ${define}: a macro is given as NAME or NAME=VALUE`);
    }
  }
  for (const name of undefines) {
    if (!/^[A-Za-z_$][\w$]*$/.test(name)) throw new InputError(`-U ${name}: give a macro's name`);
  }
  const odd = dialect.find((word) => !DIALECT.test(word));
  if (odd !== undefined) {
    throw new InputError(`--dialect ${odd}: see the manual for the words that it takes`);
  }
  return {
    defines,
    undefines,
    dialect,
    includes: includes.map((each) => resolve(folder, each)),
    forceIncludes: forceIncludes.map((each) =>
      existsSync(resolve(folder, each)) ? resolve(folder, each) : each
    ),
  };
}
