/**
 * Standard output and error, which are not buffered, and sscanf.
 *
 * @module
 */
import { bytesOfInteger, integerIn } from "../../../cpu/words.ts";
import { utility } from "../../ddi/utility.ts";
import { output } from "../../os/output.ts";
import { describeError } from "../library/errors.ts";
import { format, integerBytes, latin1 } from "../library/format.ts";
import { parseInteger } from "../library/strings.ts";
import {
  type AddressSpace,
  ArgumentList,
  type Library,
  type Routine,
  variadic,
} from "../wasm/address_space.ts";
import type { ProgramMemory } from "./memory.ts";

const EOF = -1;
/** A FILE pointer is its descriptor plus one. */
const STDOUT = 2;
const STDERR = 3;

const print = utility("print", output);

/** Writes to descriptor 1 or 2. Returns the count, or -1 for any other descriptor. */
export function printTo(fd: number, bytes: Uint8Array): number {
  if (fd !== 1 && fd !== 2) return -1;
  print(fd === 1 ? "stdout" : "stderr", bytes);
  return bytes.length;
}

/** The routines of <stdio.h>. */
export function stdioRoutines(memory: ProgramMemory): Library {
  const vfprintf = (file: number, pattern: number, list: ArgumentList): number =>
    printTo(file - 1, format(memory, pattern, list));
  const putc: Routine = (character, file) =>
    printTo(file - 1, Uint8Array.of(character)) < 0 ? EOF : character & 0xff;
  return {
    printf: variadic(memory, (list) => vfprintf(STDOUT, list.int(), list)),
    fprintf: variadic(memory, (list) => vfprintf(list.int(), list.int(), list)),
    vprintf: (pattern, list) => vfprintf(STDOUT, pattern, new ArgumentList(memory, list)),
    vfprintf: (file, pattern, list) => vfprintf(file, pattern, new ArgumentList(memory, list)),
    puts: (string) => printTo(STDOUT - 1, Uint8Array.from([...memory.string(string), 0x0a])),
    fputs: (string, file) => printTo(file - 1, memory.string(string)),
    putc,
    fputc: putc,
    putchar: (character) => putc(character, STDOUT),
    fwrite: (buffer, size, count, file) =>
      printTo(file - 1, memory.reading(buffer, size * count)) > 0 ? count : 0,
    perror(string): void {
      const label = string === 0 ? "" : memory.text(string);
      const cause = describeError(memory.load(memory.variable("errno")));
      printTo(STDERR - 1, new TextEncoder().encode(`${label && `${label}: `}${cause}\n`));
    },
    fileno: (file) => file - 1,
    fflush: () => 0,
    setbuf: () => 0,
    setvbuf: () => 0,
    getchar: () => EOF,
    getc: () => EOF,
    fgetc: () => EOF,
    fgets: () => 0,
    sscanf: variadic(memory, (list) => scan(memory, list.int(), list.int(), list)),
  };
}

const DIRECTIVE = /%(\*?)(\d*)(hh|h|ll|l|)(\[\^?\]?[^\]]*\]|[^%])|\s+|%%|[^]/g;
const BASES: Record<string, number> = { d: 10, u: 10, i: 0, o: 8, x: 16, X: 16, p: 16 };

function scan(space: AddressSpace, string: number, pattern: number, list: ArgumentList): number {
  const input = latin1(space.string(string));
  let rest = input;
  let assigned = 0;
  for (
    const [whole, skips, width, size, kind] of latin1(space.string(pattern)).matchAll(DIRECTIVE)
  ) {
    const isBlank = kind === undefined && whole.trim() === "";
    if (isBlank || (kind !== undefined && !"cn[".includes(kind[0]))) rest = rest.trimStart();
    if (isBlank) continue;
    if (kind === "n") {
      space.store(list.int(), input.length - rest.length);
      continue;
    }
    if (rest === "") return assigned || EOF;
    const field = rest.slice(0, Number(width) || (kind === "c" ? 1 : undefined));
    const length = kind === undefined ? Number(rest[0] === whole[0]) : measure(field, kind);
    if (length === 0) break;
    rest = rest.slice(length);
    if (kind === undefined || skips) continue;
    assign(space, list.int(), field.slice(0, length), kind, size);
    assigned++;
  }
  return assigned;
}

/** How much of a field a conversion takes. */
function measure(field: string, kind: string): number {
  if (kind in BASES) return parseInteger(field, BASES[kind]).length;
  if (kind === "c") return field.length;
  const set = kind === "s" ? "\\S" : kind[0] === "[" && kind.replace(/\\|\](?!$)/g, "\\$&");
  const pattern = set ? new RegExp(`^${set}+`) : /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?/i;
  return pattern.exec(field)?.[0].length ?? 0;
}

function assign(
  space: AddressSpace,
  target: number,
  text: string,
  kind: string,
  size: string,
): void {
  const bytes = Uint8Array.from(text, (character) => character.charCodeAt(0));
  const put = (value: Uint8Array): void => space.writing(target, value.length).set(value);
  if (kind in BASES) {
    put(bytesOfInteger(parseInteger(text, BASES[kind]).value, integerBytes(size, kind)));
  } else if (kind === "c") put(bytes);
  else if (kind === "s" || kind[0] === "[") space.storeString(target, bytes);
  else {
    const bits = new Uint8Array((size === "l" ? Float64Array : Float32Array).of(+text).buffer);
    put(bytesOfInteger(integerIn(bits, false), bits.length));
  }
}
