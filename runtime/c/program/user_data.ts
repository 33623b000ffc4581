/**
 * The arguments of system calls, in a program's memory. A bad pointer here fails the call with
 * EFAULT, where one that the program follows itself stops the run.
 *
 * @module
 */
import { type PartLimits, type Received, SysError, type UserMemory } from "../../head/mod.ts";
import { EFAULT } from "../../model/errno.ts";
import type { ProgramMemory } from "./memory.ts";

/** The size of a `struct strbuf`, whose words are maxlen, len and buf. */
export const STRBUF_BYTES = 12;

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

  /** Consecutive ints or pointers. */
  words(address: number, count: number): number[] {
    this.bytes(address, 4 * count);
    return Array.from({ length: count }, (_, index) => this.#memory.load(address + 4 * index));
  }

  /** Stores consecutive ints. */
  storeWords(address: number, ...words: number[]): void {
    this.bytes(address, 4 * words.length);
    words.forEach((word, index) => this.#memory.store(address + 4 * index, word));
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
    const [, length, buffer] = this.words(strbuf, 3);
    return length < 0 ? null : this.bytes(buffer, length);
  }

  /** How much of a message two strbufs have room for. */
  limits(control: number, data: number): PartLimits {
    const room = (strbuf: number): number => {
      const [most, , buffer] = strbuf === 0 ? [-1] : this.words(strbuf, 3);
      if (most > 0) this.bytes(buffer, 1);
      return most;
    };
    return { control: room(control), data: room(data) };
  }

  /** Fills two strbufs with a message. */
  storeMessage(control: number, data: number, message: Received): void {
    for (const [strbuf, part] of [[control, message.control], [data, message.data]] as const) {
      if (strbuf === 0) continue;
      if (part !== null) this.bytes(this.words(strbuf, 3)[2], part.length).set(part);
      this.storeWords(strbuf + 4, part?.length ?? -1);
    }
  }
}
