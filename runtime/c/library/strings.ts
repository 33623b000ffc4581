import { arch } from "../../../cpu/arch.ts";
import {
  bytesOfInteger,
  inOrder,
  integerIn,
  swap16,
  swap32,
  WORD_BYTES,
} from "../../../cpu/words.ts";
import { declareEffects, Effect } from "../../model/effects.ts";
import { type AddressSpace, type Library, variadic } from "../wasm/address_space.ts";
import { latin1 } from "./format.ts";

const CLASSES: Record<string, RegExp> = {
  isalnum: /[0-9A-Za-z]/,
  isalpha: /[A-Za-z]/,
  isascii: /[^\x80-\xff]/,
  isblank: /[ \t]/,
  iscntrl: /[^ -~\x80-\xff]/,
  isdigit: /[0-9]/,
  isgraph: /[!-~]/,
  islower: /[a-z]/,
  isprint: /[ -~]/,
  ispunct: /[!-/:-@[-`{-~]/,
  isspace: /[ \t-\r]/,
  isupper: /[A-Z]/,
  isxdigit: /[0-9A-Fa-f]/,
};

/** Who hears of each comparison of bytes: before it with their limit, and after it with their count. */
export type ComparisonHooks = Record<
  "before" | "after",
  (first: number, second: number, size: number) => void
>;

/** The routines on bytes, strings and characters that the kernel and programs share. */
export function stringRoutines(space: AddressSpace, hooks?: ComparisonHooks): Library {
  const { u8 } = space;
  const text = (address: number): string => latin1(space.string(address));
  const found = (address: number, index: number): number => index < 0 ? 0 : address + index;

  function memmove(to: number, from: number, size: number): number {
    space.copy(to, from, size);
    return to;
  }
  function memset(to: number, value: number, size: number): number {
    space.writing(to, size).fill(value);
    return to;
  }
  function memcmp(a: number, b: number, size: number): number {
    const [first, second] = [space.reading(a, size), space.reading(b, size)];
    hooks?.after(a, b, size);
    return compare(first, second);
  }
  function strncmp(a: number, b: number, size: number, fold?: typeof lower): number {
    hooks?.before(a, b, size);
    const [first, second] = [space.string(a, size >>> 0), space.string(b, size >>> 0)];
    hooks?.after(a, b, Math.min(Math.max(first.length, second.length) + 1, size >>> 0));
    return fold ? compare(first.map(fold), second.map(fold)) : compare(first, second);
  }
  function append(to: number, from: number, limit: number): number {
    space.storeString(to + space.string(to).length, space.string(from, limit));
    return to;
  }
  function strlcpy(to: number, from: number, size: number): number {
    const bytes = space.string(from);
    if (size !== 0) space.storeString(to, bytes.subarray(0, (size >>> 0) - 1));
    return bytes.length;
  }
  function span(address: number, set: number, isInSet: boolean): number {
    const [bytes, members] = [space.string(address), space.string(set)];
    const index = bytes.findIndex((byte) => members.includes(byte) !== isInSet);
    return index < 0 ? bytes.length : index;
  }
  const strchr = (address: number, character: number): number =>
    found(address, `${text(address)}\0`.indexOf(String.fromCharCode(character & 0xff)));
  const strrchr = (address: number, character: number): number =>
    found(address, `${text(address)}\0`.lastIndexOf(String.fromCharCode(character & 0xff)));

  const forWire16 = (value: number): number => arch.isBigEndian ? value & 0xffff : swap16(value);
  const forWire32 = (value: number): number => swap32(inOrder(value)) >>> 0;
  const forWire64 = variadic(space, (list) => integerIn(bytesOfInteger(list.wide(), 8, true)));

  declareEffects("bzero", Effect.HasSubject);
  const library: Library = {
    memcpy: memmove,
    memmove,
    memset,
    memcmp,
    memchr(address, value, size): number {
      const index = u8.subarray(address, address + (size >>> 0)).indexOf(value & 0xff);
      space.reading(address, index < 0 ? size : index + 1);
      return found(address, index);
    },
    bcopy: (from, to, size) => void memmove(to, from, size),
    ovbcopy: (from, to, size) => void memmove(to, from, size),
    bzero: (to, size) => void memset(to, 0, size),
    bcmp: (a, b, size) => memcmp(a, b, size) !== 0,
    strlen: (address) => space.string(address).length,
    strnlen: (address, size) => space.string(address, size >>> 0).length,
    strcpy: (to, from) => (space.storeString(to, space.string(from)), to),
    strncpy(to, from, size): number {
      const bytes = space.string(from, size >>> 0).slice();
      space.writing(to, size).fill(0).set(bytes);
      return to;
    },
    strlcpy,
    strcat: (to, from) => append(to, from, Infinity),
    strncat: (to, from, size) => append(to, from, size >>> 0),
    strlcat(to, from, size): number {
      const used = space.string(to, size >>> 0).length;
      return used + strlcpy(to + used, from, size - used);
    },
    strcmp: (a, b) => strncmp(a, b, -1),
    strncmp: (a, b, size) => strncmp(a, b, size),
    strcasecmp: (a, b) => strncmp(a, b, -1, lower),
    strncasecmp: (a, b, size) => strncmp(a, b, size, lower),
    strchr,
    strrchr,
    index: strchr,
    rindex: strrchr,
    strstr: (address, part) => found(address, text(address).indexOf(text(part))),
    strspn: (address, set) => span(address, set, true),
    strcspn: (address, set) => span(address, set, false),
    strpbrk(address, set): number {
      const end = address + span(address, set, false);
      return u8[end] === 0 ? 0 : end;
    },
    tolower: lower,
    toupper: (character) => character >= 0x61 && character <= 0x7a ? character - 0x20 : character,
    atoi: (address) => Number(BigInt.asIntN(32, parseInteger(text(address), 10).value)),
    abs: (value) => Math.abs(value),
    ffs: (value) => 32 - Math.clz32(value & -value),
    atol: (address) => BigInt.asIntN(64, parseInteger(text(address), 10).value),
    labs: variadic(space, (list) => ((value) => value < 0 ? -value : value)(list.long())),
    htons: forWire16,
    ntohs: forWire16,
    htonl: forWire32,
    ntohl: forWire32,
    htonll: forWire64,
    ntohll: forWire64,
  };
  for (const [name, pattern] of Object.entries(CLASSES)) {
    library[name] = (code) => code >= 0 && code < 256 && pattern.test(String.fromCharCode(code));
  }
  return library;
}

/** Reads an integer as strtol does. `length` is 0 if the text does not start with one. */
export function parseInteger(text: string, base: number): { value: bigint; length: number } {
  const [lead, sign] = /^[ \t-\r]*([-+]?)/.exec(text)!;
  let index = lead.length;
  if ((base === 0 || base === 16) && /^0x[0-9a-f]/i.test(text.slice(index))) {
    [base, index] = [16, index + 2];
  }
  base ||= text[index] === "0" ? 8 : 10;
  const start = index;
  let value = 0n;
  for (let digit; index < text.length && (digit = parseInt(text[index], 36)) < base; index++) {
    value = value * BigInt(base) + BigInt(digit);
  }
  return { value: sign === "-" ? -value : value, length: index > start ? index : 0 };
}

/** strtol or strtoul: the value, held to its range, and whether it had to be. */
export function stringToLong(
  space: AddressSpace,
  [string, end, base]: number[],
  isSigned: boolean,
): { value: bigint; length: number; overflows: boolean } {
  const { value, length } = parseInteger(latin1(space.string(string)), base);
  if (end !== 0) space.storePointer(end, string + length);
  const range = 1n << BigInt(8 * WORD_BYTES);
  const [low, high] = isSigned ? [-range / 2n, range / 2n - 1n] : [1n - range, range - 1n];
  const overflows = value < low || value > high;
  const limit = isSigned && value < 0 ? low : high;
  return { value: overflows ? limit : value, length, overflows };
}

/** Sorts in place. Every comparison is of elements where they first stood. */
export function qsort(
  space: AddressSpace,
  [base, count, size]: number[],
  compare: (a: number, b: number) => number,
): void {
  const original = space.reading(base, count * size).slice();
  const order = Array.from({ length: count }, (_, index) => index * size)
    .sort((a, b) => compare(base + a, base + b));
  const target = space.writing(base, count * size);
  order.forEach((from, index) => target.set(original.subarray(from, from + size), index * size));
}

function compare(a: Uint8Array, b: Uint8Array): number {
  for (let index = 0; index < a.length || index < b.length; index++) {
    if (a[index] !== b[index]) return (a[index] ?? 0) - (b[index] ?? 0);
  }
  return 0;
}

function lower(character: number): number {
  return character >= 0x41 && character <= 0x5a ? character + 0x20 : character;
}
