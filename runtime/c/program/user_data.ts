/**
 * The arguments of system calls, in a program's memory. A bad pointer here fails the call with
 * EFAULT, where one that the program follows itself stops the run.
 *
 * @module
 */
import type { FieldType, Layout } from "../../../cpu/layout.ts";
import { bytesOfInteger, integerIn } from "../../../cpu/words.ts";
import { type PartLimits, type Received, SysError, type UserMemory } from "../../head/mod.ts";
import { EFAULT } from "../../model/errno.ts";
import { StrBuf } from "../library/user_structs.ts";
import type { ProgramMemory } from "./memory.ts";

/** The fields of a structure that are numbers. */
type Numbers<T> = { [K in keyof T as T[K] extends number ? K : never]: number };

function isScalar({ kind }: FieldType): boolean {
  return kind !== "struct" && kind !== "array";
}

/** A program's memory, as the kernel reaches it. */
export class UserData implements UserMemory {
  readonly #memory: ProgramMemory;

  constructor(memory: ProgramMemory) {
    this.#memory = memory;
  }

  bytesAt(address: number, size: number): Uint8Array | null {
    const memory = this.#memory;
    return memory.isMapped(address, size) ? memory.u8.subarray(address, address + size) : null;
  }

  /** Some bytes, in place. */
  bytes(address: number, size: number): Uint8Array {
    const bytes = this.bytesAt(address, size);
    if (bytes === null) throw new SysError(EFAULT);
    return bytes;
  }

  /** Consecutive ints. */
  words(address: number, count: number): number[] {
    this.bytes(address, 4 * count);
    return Array.from({ length: count }, (_, index) => this.#memory.load(address + 4 * index));
  }

  /** Stores consecutive ints. */
  storeWords(address: number, ...words: number[]): void {
    this.bytes(address, 4 * words.length);
    words.forEach((word, index) => this.#memory.store(address + 4 * index, word));
  }

  /** The numbers and pointers in a structure. */
  read<T>(layout: Layout<T>, address: number): Numbers<T> {
    const bytes = this.bytes(address, layout.size);
    const values = layout.fields.filter(({ type }) => isScalar(type)).map((field) => {
      const { name, offset, type: { kind, size } } = field;
      const value = integerIn(bytes.subarray(offset, offset + size));
      return [name, Number(kind[0] === "u" ? value : BigInt.asIntN(8 * size, value))];
    });
    return Object.fromEntries(values);
  }

  /** Sets some of those. */
  write<T>(layout: Layout<T>, address: number, values: Partial<Numbers<T>>): void {
    const bytes = this.bytes(address, layout.size);
    for (const { name, offset, type } of layout.fields) {
      const value = (values as Record<string, number | undefined>)[name];
      if (value !== undefined) bytes.set(bytesOfInteger(value, type.size), offset);
    }
  }

  /** A string. */
  text(address: number): string {
    this.bytes(address, 1);
    return this.#memory.text(address);
  }

  /** Stores a string, cut to fit `size` bytes with its NUL. */
  storeText(address: number, text: string, size: number): void {
    const bytes = new TextEncoder().encode(text).subarray(0, size - 1);
    this.bytes(address, bytes.length + 1).set([...bytes, 0]);
  }

  /** The part of a message that a strbuf holds, if any. */
  partToSend(strbuf: number): Uint8Array | null {
    if (strbuf === 0) return null;
    const { len, buf } = this.read(StrBuf, strbuf);
    return len < 0 ? null : this.bytes(buf, len);
  }

  /** How much of a message two strbufs have room for. */
  limits(control: number, data: number): PartLimits {
    const room = (strbuf: number): number => {
      if (strbuf === 0) return -1;
      const { maxlen, buf } = this.read(StrBuf, strbuf);
      if (maxlen > 0) this.bytes(buf, 1);
      return maxlen;
    };
    return { control: room(control), data: room(data) };
  }

  /** Fills two strbufs with a message. */
  storeMessage(control: number, data: number, message: Received): void {
    for (const [strbuf, part] of [[control, message.control], [data, message.data]] as const) {
      if (strbuf === 0) continue;
      if (part !== null) this.bytes(this.read(StrBuf, strbuf).buf, part.length).set(part);
      this.write(StrBuf, strbuf, { len: part?.length ?? -1 });
    }
  }
}
