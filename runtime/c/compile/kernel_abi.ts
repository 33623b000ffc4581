/**
 * What the kernel shares with modules, as clang reads it from the headers in include/.
 *
 * @module
 */
import type { Arch } from "../../../cpu/arch.ts";
import { InternalError } from "../../model/internal_error.ts";
import type { CPlatform } from "../wasm/image.ts";
import { runClang } from "./clang.ts";
import { DebugInfo } from "./debug_info.ts";
import { type Field, fieldOf, namedTypes, spell } from "./declared_types.ts";
import { builtInHeaders } from "./headers.ts";
import { parseIr } from "./ir.ts";
import { BUILT_IN } from "./tool_paths.ts";

/** A structure that the kernel and modules both read. */
export interface SharedStruct {
  readonly size: number;
  readonly fields: readonly Field[];
}

/** The part of qsafe's headers that holds whichever headers a module is compiled with. */
export interface KernelAbi {
  /** What follows the name in each shared macro's definition. */
  readonly macros: ReadonlyMap<string, string>;
  /** The shared macros and enumerators that are plain numbers. */
  readonly numbers: ReadonlyMap<string, number>;
  /** The kernel's routines and variables. */
  readonly externs: ReadonlyMap<string, "routine" | "variable">;
  /** By `struct TAG`, and by the name of each typedef. */
  readonly structs: ReadonlyMap<string, SharedStruct>;
  /** The line that gives each alias, and each macro that shared ones use, its meaning. */
  readonly prelude: ReadonlyMap<string, string>;
}

/** Headers whose names mean something else on the platforms that are not listed. */
const HOMES: Record<string, readonly CPlatform[]> = {
  "sys/list.h": ["solaris"],
  "sys/lock_def.h": ["aix", "tru64"],
  "sys/malloc.h": ["aix", "hpux", "tru64"],
  "sys/spinlock.h": ["hpux"],
  "sys/strsubr.h": ["solaris"],
  "sys/vnode.h": ["solaris"],
};

/** The name by which a routine or variable of the kernel's is reached, whatever hides its own. */
export function aliasOf(name: string): string {
  return `__kernel_${name}`;
}

/** The lines of the prelude that some texts need. With no others, more builds stay in the cache. */
export function preludeFor({ prelude }: KernelAbi, texts: readonly string[]): string[] {
  const namesIn = (text: string): string[] => text.match(/\b__(kernel|QSAFE)_\w+/g) ?? [];
  const used = new Set(texts.flatMap(namesIn));
  for (const name of used) namesIn(prelude.get(name) ?? "").forEach((inner) => used.add(inner));
  return [...used].sort().flatMap((name) => prelude.get(name) ?? []);
}

/** The value of a macro's body, if that is an integer literal. */
export function numberIn(body: string): number | undefined {
  const [, sign, digits] = /^[\s(]*(-?)(0x[\da-f]+|\d+)[ul]*[\s)]*$/i.exec(body) ?? [];
  return digits === undefined
    ? undefined
    : (sign ? -1 : 1) * Number(digits.replace(/^0(?=\d)/, "0o"));
}

/** Asks clang what qsafe's headers hold for a platform's kernel. */
export async function readKernelAbi(platform: CPlatform, arch: Arch): Promise<KernelAbi> {
  const headers = [...builtInHeaders()].map(([path, text]) => [BUILT_IN + path, text] as const);
  const names = headers.flatMap(([path]) => headerName(path) ?? []).filter((name) =>
    !name.startsWith("h/")
  );
  async function read(text: string, ...args: string[]): Promise<string> {
    const all = names.map((name) => `#include <${name}>\n`).join("") + text;
    const result = await runClang(
      [...args, "-w", "/all"],
      new Map([...headers, ["/all", all]]),
      { platform, arch, isProgram: false },
    );
    if (!result.ok) {
      throw new InternalError(`qsafe's headers do not compile:\n${result.diagnostics}`);
    }
    return new TextDecoder().decode(result.output);
  }
  const isShared = (path: string = ""): boolean => {
    const name = headerName(path);
    return name !== undefined && (HOMES[name]?.includes(platform) ?? true);
  };
  const { all, shared, declared } = readDirectives(await read("", "-E", "-dD"), isShared);
  const probes = declared.map((name) => `__typeof__(${name}) *${aliasOf(name)};\n`).join("");
  const ir = parseIr(await read(probes, "-emit-llvm", "-debug-info-kind=unused-types"));
  const debug = new DebugInfo(ir.metadata);
  const externs = new Map<string, "routine" | "variable">();
  const prelude = new Map<string, string>();
  for (const name of declared) {
    const pointer = debug.variable(ir.variables.get(aliasOf(name))!.debugId).type;
    const type = debug.number(pointer, "baseType");
    // A routine's type lists that of its result first, as "null" if it is void.
    const signature = ir.metadata.get(debug.number(type, "types") ?? -1);
    const result = signature && Number(/^!\{!(\d+)/.exec(signature)?.[1]) || undefined;
    externs.set(name, signature ? "routine" : "variable");
    const declaration = signature
      ? `${spell(debug, result)} ${aliasOf(name)}()`
      : `${spell(debug, type)} ${aliasOf(name)}`;
    prelude.set(aliasOf(name), `extern ${declaration} __asm__("${name}");`);
  }
  // A shared macro must work where none of qsafe's headers is read.
  const expand = (body: string, depth: number = 0): string =>
    body.replace(/\b[A-Za-z_]\w*/g, (word) => {
      if (externs.has(word)) return aliasOf(word);
      const inner = all.get(word);
      return inner?.startsWith(" ") && depth < 8 ? expand(inner, depth + 1).trim() : word;
    });
  for (const [name, body] of all) {
    if (name.startsWith("__QSAFE_") && body[0] === "(") {
      prelude.set(name, `#define ${name}${expand(body)}`);
    }
  }
  const macros = new Map(shared.map((name) => [name, expand(all.get(name)!)]));
  const isSharedRecord = (id: number): boolean => isShared(debug.location(id)?.path);
  const numbers = new Map([
    ...[...macros].map(([name, body]) => [name, numberIn(body)]),
    ...debug.recordsTagged("enumeration_type").filter(isSharedRecord)
      .flatMap((id) => debug.members(id))
      .map((id) => [debug.string(id, "name"), debug.number(id, "value")]),
  ].filter((entry): entry is [string, number] => entry[1] !== undefined));
  const structs = new Map(
    namedTypes(debug)
      .filter(({ id, type }) => isSharedRecord(id) && isSharedRecord(type))
      .filter(({ type }) => debug.is(type, "structure_type") && debug.sizeBytes(type) > 0)
      .map((
        { name, type },
      ) => [name, { size: debug.sizeBytes(type), fields: sharedFields(debug, type) }]),
  );
  return { macros, numbers, externs, structs, prelude };
}

function headerName(path: string): string | undefined {
  const folder = `${BUILT_IN}include/`;
  return path.startsWith(folder) ? path.slice(folder.length) : undefined;
}

/** Reads the output of the preprocessor, which has kept each definition in its place. */
function readDirectives(
  output: string,
  isShared: (path: string) => boolean,
): { all: Map<string, string>; shared: string[]; declared: string[] } {
  const all = new Map<string, string>();
  const shared: string[] = [];
  const declared = new Set<string>();
  let path = "";
  let isMarked = false;
  for (const line of output.split("\n")) {
    path = /^# \d+ "(.*)"/.exec(line)?.[1] ?? path;
    if (line.startsWith("#pragma qsafe ")) isMarked = line.endsWith("shared");
    const [, name, body] = /^#define (\w+)(.*)/.exec(line) ?? [];
    if (name && headerName(path)) all.set(name, body);
    if (!isShared(path)) continue;
    if (name && isMarked) shared.push(name);
    // The other headers are those of a program's C library.
    if (line.startsWith("extern ") && /\/(sys\/.*|pse\/.*|string\.h)$/.test(path)) {
      for (const [, routine, variable] of line.matchAll(/(\w+)\((?!\*)|(\w+);/g)) {
        declared.add(routine ?? variable);
      }
    }
  }
  return { all, shared, declared: [...declared] };
}

/** The members of a structure. One with no name is a union that gives names to spare room. */
function sharedFields(debug: DebugInfo, type: number): Field[] {
  return debug.members(type).map((member) => {
    const field = fieldOf(debug, member);
    return field.name
      ? field
      : { ...field, name: "__spare", type: `__typeof__(char [${field.size}])` };
  });
}
