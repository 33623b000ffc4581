/**
 * The commands that take an address: `:x` and `:b`.
 *
 * @module
 */
import { hex } from "../../cpu/memory.ts";
import { didYouMean } from "../options/suggest.ts";
import { evaluate, numberIn } from "./expression.ts";
import { isPointer } from "./fields.ts";
import { globalsOf } from "./globals.ts";
import { hexDump, type Order } from "./hex_dump.ts";
import { addressOf, expect, numberOf } from "./operands.ts";
import { Refusal } from "./screen.ts";
import { PRIVATE_STATE, STRUCTURES } from "./structures.ts";
import { MOST_DUMPED, type Reading, type Subject } from "./view.ts";

const DUMP_BYTES = 256;

/** What `:x ?` shows. */
export const KNOWN_STRUCTURES: string[] = [
  "known data structure descriptions...",
  ...STRUCTURES.keys(),
  "(:x ?? lists the modules' and the kernel's own)",
];

/** The names of the core's structures that are not among HP's. */
export function otherStructures({ manifest }: Reading): string[] {
  return [...new Set(manifest.layouts.map(({ name }) => name))].filter((name) =>
    !STRUCTURES.has(name)
  ).sort();
}

function locate({ image }: Reading, text: string): number {
  return globalsOf(image).find(({ name }) => name === text)?.start ?? addressOf(text);
}

/** Where a structure is: at an address, in a variable, or where a pointer leads. */
function structureAt(reading: Reading, text: string): number {
  const isNamed = [
    ...globalsOf(reading.image),
    ...reading.manifest.backtraces?.flatMap(({ frames }) => frames).flatMap(({ locals }) =>
      locals
    ) ?? [],
  ]
    .some(({ name }) => name === text);
  if (!isNamed && /^\w+$/.test(text)) return addressOf(text);
  const value = evaluate(reading, text);
  return "address" in value && !isPointer(value.type) ? value.address : numberIn(reading, value);
}

/** What the operands of `:x` ask for. */
export function subjectOf(reading: Reading, operands: string[]): Subject {
  expect(operands, ":x 'name' 'addr', or :x ?", 1, 2);
  const [name, place] = operands;
  if (place === undefined) {
    if (STRUCTURES.has(name)) throw new Refusal(`Usage: :x ${name} 'addr'`);
    return { structure: PRIVATE_STATE, address: structureAt(reading, name) };
  }
  // Of namesakes the last is the user's own, but HP's names always mean the kernel's.
  const structure = STRUCTURES.has(name)
    ? name
    : reading.manifest.layouts.findLastIndex((each) => each.name === name);
  if (structure !== -1) return { structure, address: structureAt(reading, place) };
  const hint = didYouMean(name, [...STRUCTURES.keys(), ...otherStructures(reading)]);
  throw new Refusal(`Unknown structure "${name}".${hint || " :x ? lists them."}`);
}

/** The lines that the operands of `:b` ask for. */
export function dumpOf(reading: Reading, operands: string[], order: Order): string[] {
  expect(operands, ":b 'addr' 'len'", 1, 2);
  const address = locate(reading, operands[0]);
  const length = operands.length > 1 ? numberOf(operands[1], "a length") : DUMP_BYTES;
  if (length < 1 || length > MOST_DUMPED) {
    throw new Refusal(`A dump is of 1 to ${MOST_DUMPED} bytes`);
  }
  const bytes = reading.image.bytes(address, length);
  if (bytes.length === 0) {
    throw new Refusal(`Cannot read ${hex(address)}: that is not memory in use`);
  }
  const end = bytes.length < length ? [`Memory in use ends at ${hex(address + bytes.length)}`] : [];
  return [...hexDump(address, bytes, order, reading.image.arch.isBigEndian), ...end];
}
