/**
 * Gives the macros and enumerators of a vendor's header the meanings that the kernel has for them.
 *
 * @module
 */
import { withoutComments } from "../wasm/source_text.ts";
import { COMMENT_OR_LITERAL, withoutDirectives } from "./edits.ts";
import { aliasOf, type KernelAbi, numberIn } from "./kernel_abi.ts";

const DEFINITION = new RegExp(
  String
    .raw`^[ \t]*#[ \t]*define[ \t]+(\w+)((?:\\\n|${COMMENT_OR_LITERAL}|.)*)|${COMMENT_OR_LITERAL}`,
  "gm",
);

/** Replaces each definition for which `bodyOf` gives what is to follow the name, or `null` for none. */
export function redefine(
  text: string,
  bodyOf: (name: string, body: string) => string | null | undefined,
): string {
  return text.replace(DEFINITION, (whole, name?: string, old?: string) => {
    const body = name && bodyOf(name, old!);
    if (body === undefined) return whole;
    return (body === null ? "" : `#define ${name}${body}`) + whole.replace(/.+/g, "");
  });
}

/**
 * A shared macro gets qsafe's definition. One that hides a routine or variable of the kernel's leads
 * to that, since what it would do in line, the kernel would not see.
 */
export function adaptMacros(text: string, abi: KernelAbi): string {
  const moved = movedConstants(text, abi.numbers);
  return redefine(withSharedEnumerators(text, abi.numbers), (name, body) => {
    const kind = abi.externs.get(name);
    if (kind === "routine" && body[0] === "(") return `(...) ${aliasOf(name)}(__VA_ARGS__)`;
    if (kind === "variable" && body[0] !== "(") return ` ${aliasOf(name)}`;
    return moved.has(name) ? ` ${moved.get(name)}` : abi.macros.get(name);
  });
}

/** The vendor's enumerator stays under another name, so that those after it keep their values. */
function withSharedEnumerators(text: string, shared: ReadonlyMap<string, number>): string {
  if (!text.includes("enum")) return text;
  const enumerations = [...withoutDirectives(text).matchAll(/\benum\b[\w\s]*(\{[^{}]*)\}/g)];
  for (const { 0: whole, 1: code, index } of enumerations.reverse()) {
    const names = new Set(code.match(/(?<=[{,]\s*)\w+/g)?.filter((name) => shared.has(name)));
    if (names.size === 0) continue;
    const end = index + whole.length - 1;
    const start = end - code.length;
    const renamed = text.slice(start, end).replace(
      /\w+/g,
      (word) => names.has(word) ? `__vendor_${word}` : word,
    );
    const added = [...names].map((name) => `${name} = ${shared.get(name)}`).join(", ");
    text = text.slice(0, start) + renamed + (/,\s*$/.test(code) ? "" : ", ") + added +
      text.slice(end);
  }
  return text;
}

/** What the names of related constants start with: `M_` for M_DATA, and `E` for EINVAL. */
function familyOf(name: string): string {
  return /^_*([A-Z\d]+_|.?)/.exec(name)![1];
}

/** The value of a constant such as `(1 << 4)` or `(STR | 016)`. One made of its own family has none. */
function valueOf(
  name: string,
  body: string,
  known: ReadonlyMap<string, number>,
): number | undefined {
  const term = (text: string): number =>
    /^'.'$/.test(text)
      ? text.charCodeAt(1)
      : numberIn(text) ?? (familyOf(text) === familyOf(name) ? NaN : known.get(text) ?? NaN);
  const parts = withoutComments(body).replace(/[()\s]/g, "").split("|")
    .map((part) => part.split("<<").map(term).reduce((value, shift) => value * 2 ** shift));
  return parts.some(Number.isNaN) ? undefined : parts.reduce((a, b) => (a | b) >>> 0);
}

function isBit(value: number): boolean {
  return value > 0 && Number.isInteger(Math.log2(value));
}

/**
 * New values for the vendor's own constants that would be mistaken for shared ones. If M_STOPI must
 * be 0x91, and only the vendor has an M_PCEVENT of 0x91, then that moves to a free number. A flag
 * moves to a free bit.
 */
function movedConstants(text: string, shared: ReadonlyMap<string, number>): Map<string, number> {
  const vendors = new Map<string, number>();
  for (const [, name, body] of text.matchAll(DEFINITION)) {
    const value = name && body[0] !== "(" ? valueOf(name, body, vendors) : undefined;
    // Of the definitions in the branches of an #if, one that differs from the kernel's counts.
    if (value !== undefined && (!vendors.has(name) || value !== shared.get(name))) {
      vendors.set(name, value);
    }
  }
  const moved = new Map<string, number>();
  for (const [family, members] of Map.groupBy(vendors, ([name]) => familyOf(name))) {
    if (members.every(([name, value]) => (shared.get(name) ?? value) === value)) continue;
    const imposed = [...shared]
      .filter(([name, value]) => familyOf(name) === family && vendors.get(name) !== value)
      .map(([, value]) => value);
    const taken = new Set([
      ...imposed,
      ...members.map(([name, value]) => shared.get(name) ?? value),
    ]);
    const isFlags = members.filter(([, value]) => isBit(value)).length > members.length / 2;
    const homes = new Map<number, number>();
    for (const [name, value] of members) {
      if (shared.has(name) || value <= 0 || !imposed.includes(value)) continue;
      if (!homes.has(value)) homes.set(value, freeValue(value, taken, isFlags && isBit(value)));
      taken.add(homes.get(value)!);
      moved.set(name, homes.get(value)!);
    }
  }
  return moved;
}

/** The next value that is not taken. A flag for which no bit is left is never set. */
function freeValue(from: number, taken: ReadonlySet<number>, isFlag: boolean): number {
  if (isFlag) {
    const bits = Array.from({ length: 31 }, (_, step) => 2 ** ((Math.log2(from) + step) % 31));
    return bits.find((bit) => !taken.has(bit)) ?? 0;
  }
  while (taken.has(from)) from++;
  return from;
}
