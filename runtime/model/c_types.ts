/**
 * The types of field that the structures shared with C are made of.
 *
 * @module
 */
import { arch } from "../../cpu/arch.ts";
import {
  address,
  array,
  type ArrayView,
  type FieldType,
  i8,
  inC,
  type Layout,
  long,
  struct,
  u8,
  type Values,
  type View,
} from "../../cpu/layout.ts";

type Fields = Record<string, FieldType>;

/** Pointers: to bytes, to anything, and to functions that do and do not return a value. */
export const bytes: FieldType<number> = inC("unsigned char *", address);
export const opaque: FieldType<number> = inC("void *", address);
export const procedure: FieldType<number> = inC("int (*$)()", address);
export const callback: FieldType<number> = inC("void (*$)()", address);

/** A `size_t` that the kernel does signed arithmetic on, and an `ssize_t`. */
export const count: FieldType<number> = inC("size_t", long);
export const limit: FieldType<number> = inC("ssize_t", long);

/** An array of `char`. */
export function characters(length: number): FieldType<ArrayView<number>> {
  return array(i8, length);
}

/** Room for as many words of a vendor's own members. The field must be named `spare`. */
export function spare(words: number): FieldType<ArrayView<number>> {
  return { ...array(u8, words * address.size), align: address.align, inC: `void *$[${words}]` };
}

/** By tag: the members of an ioctl's structure as System V has them, and as 64-bit Solaris does. */
export const OVERLAYS: Map<string, [systemV: Fields, solaris64: Fields]> = new Map();

/** Declares one of the structures that an ioctl's first block passes through. */
export function overlaid<F extends Fields>(
  name: string,
  systemV: F,
  solaris64: Partial<F>,
): Layout<View & Values<F>> {
  OVERLAYS.set(name, [systemV, solaris64 as F]);
  const isSolaris64 = arch.system === "solaris" && arch.wordBytes === 8;
  return struct(name, isSolaris64 ? solaris64 as F : systemV);
}
