/**
 * The `name = value` lines of a structure.
 *
 * @module
 */
import { hex } from "../../cpu/memory.ts";
import type { TypeShape } from "../../props/job/inventory.ts";
import type { Image } from "../core/image.ts";
import { MOST_DEPTH } from "../core/places.ts";
import { padded } from "./hex_dump.ts";

/** A scalar, or an array of characters, somewhere in a structure. */
export interface Leaf {
  /** Such as `q_pad1[2]` or `stats.drops`. */
  path: string;
  address: number;
  type: TypeShape;
}

/** The most parts of one structure that are shown. */
const MOST_PARTS = 4096;

const IN_HEX = /^((q|qb|mi|so)_(hi|lo)wat|(ioc|cq|cp)_(cmd|flag)|(so|ms|db)_flags)$/;
const PADDING = /^[qb]_pad1/;
/** Room in the kernel's structures for the fields that vendors' headers add. */
const SPARE = /^(queue|msgb|datab|cred)\.(spare|padding)$/;
const ROUTINE = /^(qi_(putp|srvp|qopen|qclose|qadmin)|free_func)$/;
const LONGEST_STRING = 64;

/** Breaks a thing into its scalars. */
export function leavesOf(image: Image, whole: Leaf): Leaf[] {
  const leaves: Leaf[] = [];
  let parts = 0;
  const visit = (leaf: Leaf, depth: number): void => {
    const { path, address, type } = leaf;
    if (++parts > MOST_PARTS || depth > MOST_DEPTH) return;
    if (type.kind === "struct") {
      for (const { name, offset, type: inner } of image.target(type)?.fields ?? []) {
        if (SPARE.test(`${image.target(type)!.name}.${name}`)) continue;
        visit(
          { path: [path, name].filter(Boolean).join("."), address: address + offset, type: inner },
          depth + 1,
        );
      }
    } else if (type.element && !isString(image, leaf)) {
      const { element } = type;
      for (let index = 0; index < type.size / element.size && parts <= MOST_PARTS; index++) {
        visit(
          { path: `${path}[${index}]`, address: address + index * element.size, type: element },
          depth + 1,
        );
      }
    } else leaves.push(leaf);
  };
  visit(whole, 0);
  return leaves;
}

/** Whether an array of `char` holds a printable string and nothing after it. */
function isString(image: Image, { address, type }: Leaf): boolean {
  if (type.element?.kind !== "i8") return false;
  const bytes = image.bytes(address, type.size);
  const end = bytes.indexOf(0);
  return bytes.every((byte, at) =>
    end >= 0 && at >= end ? byte === 0 : byte >= 0x20 && byte < 0x7f
  );
}

/** The name of a value of a field, such as M_DATA, if it has one. */
export function wordFor(image: Image, field: string, value: number): string | undefined {
  return image.dictionary.vocabularies.find((each) => each.field === field)?.words
    .find((word) => word.value === value)?.name;
}

/** A scalar, as its type and its name say that it is best read. */
export function valueOf(image: Image, { path, address, type }: Leaf): string {
  if (type.element) return JSON.stringify(image.string(address, type.size));
  const value = image.number(address, type);
  const glossed = (gloss?: string): string => gloss ? `${hex(value)} (${gloss})` : hex(value);
  if (PADDING.test(path)) return padded(value, 2);
  if (ROUTINE.test(path)) return glossed(value === 0 ? "" : image.routine(value));
  if (path === "db_type") return glossed(wordFor(image, path, value));
  if (path === "mi_idname") return glossed(image.string(value, LONGEST_STRING));
  if (
    type.pointee?.size === 1 && /^[ -~]+$/.test(image.string(value, LONGEST_STRING)) &&
    type.pointee.kind === "i8"
  ) {
    return glossed(JSON.stringify(image.string(value, LONGEST_STRING)));
  }
  if (type.kind === "bool") return String(value !== 0);
  const isAddress = type.kind === "address" || type.kind === "pointer";
  const whole = image.integer(address, type);
  return isAddress || IN_HEX.test(path)
    ? `0x${BigInt.asUintN(8 * type.size, whole).toString(16)}`
    : String(whole);
}

/** The line of a scalar, and under it the name of each flag that is set. */
export function linesOf(image: Image, leaf: Leaf): string[] {
  const flags = image.dictionary.vocabularies.find(({ field, isFlags }) =>
    isFlags && field === leaf.path
  );
  if (flags === undefined) return [`${leaf.path} = ${valueOf(image, leaf)}`];
  const bits = image.number(leaf.address, leaf.type);
  const names = flags.words.filter(({ value }) => bits & value).map(({ name }) => `    ${name}`);
  return [`${leaf.path} = ${hex(bits)}`, ...names];
}

/** Whether a type is a pointer's. */
export function isPointer({ kind }: TypeShape): boolean {
  return kind === "pointer" || kind === "address";
}
