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
}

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
  const { defines = [], undefines = [], includes = [], forceIncludes = [] } = later;
  const replaced = new Set([...undefines, ...defines.map(macroName)]);
  return {
    defines: [
      ...earlier.defines?.filter((each) => !replaced.has(macroName(each))) ?? [],
      ...defines,
    ],
    undefines: [...earlier.undefines ?? [], ...undefines],
    includes: [...includes, ...earlier.includes ?? []],
    forceIncludes: [...earlier.forceIncludes ?? [], ...forceIncludes],
  };
}

/** Checks flags, and makes their paths, which start from `folder`, absolute. */
export function resolveFlags(flags: CFlags, folder: string = "."): Required<CFlags> {
  const { defines = [], undefines = [], includes = [], forceIncludes = [] } = flags;
  for (const define of defines) {
    if (!/^[A-Za-z_$][\w$]*(\(.*\))?(=|$)/.test(define)) {
      throw new InputError(`-D ${define}: a macro is given as NAME or NAME=VALUE`);
    }
  }
  for (const name of undefines) {
    if (!/^[A-Za-z_$][\w$]*$/.test(name)) throw new InputError(`-U ${name}: give a macro's name`);
  }
  return {
    defines,
    undefines,
    includes: includes.map((each) => resolve(folder, each)),
    forceIncludes: forceIncludes.map((each) =>
      existsSync(resolve(folder, each)) ? resolve(folder, each) : each
    ),
  };
}
