import { arch } from "../../../cpu/arch.ts";
import {
  addressOf,
  bytesOfInteger,
  LOWER_AT,
  pointerFor,
  UPPER_AT,
  UPPER_HALF,
  WORD_BYTES,
} from "../../../cpu/words.ts";
import { decodeText } from "../../model/user_file.ts";

const IS_LITTLE = !arch.isBigEndian;

/** The number that a routine gets for a 64-bit integer: an address if it is one, or the nearest int. */
export function numberOf(upper: number, lower: number): number {
  if (upper === 0 || upper === lower >> 31 || upper === UPPER_HALF) return lower;
  return upper < 0 ? -(2 ** 31) : 2 ** 31 - 1;
}

/** The memory that some C code runs in, as the routines that serve that code see it. */
export abstract class AddressSpace {
  readonly u8: Uint8Array;
  readonly i32: Int32Array;
  readonly data: DataView;

  constructor(memory: WebAssembly.Memory) {
    this.u8 = new Uint8Array(memory.buffer);
    this.i32 = new Int32Array(memory.buffer);
    this.data = new DataView(memory.buffer);
  }

  /** Announces an access made on the C code's behalf. Throws if it may not be made. */
  abstract touch(address: number, size: number, isWrite: boolean): void;

  /** Some bytes, in place, after announcing that they will be read. */
  reading(address: number, size: number): Uint8Array {
    if (size !== 0) this.touch(address, size >>> 0, false);
    return this.u8.subarray(address, address + size);
  }

  /** Some bytes, in place, after announcing that they will be written. */
  writing(address: number, size: number): Uint8Array {
    if (size !== 0) this.touch(address, size >>> 0, true);
    return this.u8.subarray(address, address + size);
  }

  /** Copies bytes, after announcing both ends. The two may overlap. */
  copy(to: number, from: number, size: number): void {
    if (size === 0) return;
    this.touch(from, size >>> 0, false);
    this.touch(to, size >>> 0, true);
    this.u8.copyWithin(to, from, from + size);
  }

  /** Reads an int. */
  load(address: number): number {
    this.touch(address, 4, false);
    return this.data.getInt32(address, IS_LITTLE);
  }

  /** Writes an int. */
  store(address: number, value: number): void {
    this.touch(address, 4, true);
    this.data.setInt32(address, value, IS_LITTLE);
  }

  /** Reads a pointer. */
  loadPointer(address: number): number {
    if (WORD_BYTES === 4) return this.load(address);
    this.touch(address, WORD_BYTES, false);
    const half = (at: number): number => this.data.getInt32(address + at, IS_LITTLE);
    return addressOf(half(UPPER_AT), half(LOWER_AT));
  }

  /** Writes a pointer. */
  storePointer(address: number, value: number): void {
    this.storeLong(address, pointerFor(value));
  }

  /** Writes a long. */
  storeLong(address: number, value: number | bigint): void {
    this.writing(address, WORD_BYTES).set(bytesOfInteger(value, WORD_BYTES));
  }

  /** The number in some bytes, cut to 32 bits. It is no access. */
  peek(address: number, size: number): number {
    const bytes = this.u8.subarray(address, address + size);
    return (IS_LITTLE ? bytes.toReversed() : bytes).reduce((sum, byte) => sum << 8 | byte, 0);
  }

  /** Puts a number in some bytes. It is no access. */
  poke(address: number, size: number, value: number | bigint): void {
    this.u8.set(bytesOfInteger(value, size), address);
  }

  /** The bytes of a string before its NUL, in place, or the first `limit` of them. */
  string(address: number, limit: number = Infinity): Uint8Array {
    let length = 0;
    while (length < limit && this.u8[address + length]) length++;
    return this.reading(address, Math.min(length + 1, limit)).subarray(0, length);
  }

  /** A string as text. */
  text(address: number, limit: number = Infinity): string {
    return decodeText(this.string(address, limit).slice());
  }

  /** Writes bytes and a NUL after them. */
  storeString(address: number, bytes: Uint8Array): void {
    const copy = bytes.slice();
    const target = this.writing(address, copy.length + 1);
    target.set(copy);
    target[copy.length] = 0;
  }
}

/** Reads the arguments of a call in order, as `va_arg` does. */
export class ArgumentList {
  readonly #space: AddressSpace;
  #address: number;

  constructor(space: AddressSpace, address: number) {
    this.#space = space;
    this.#address = address;
  }

  /** The next int or pointer; or a long, if it is small. */
  int(): number {
    const { data } = this.#space;
    const at = this.#advance(WORD_BYTES);
    if (WORD_BYTES === 4) return data.getInt32(at, IS_LITTLE);
    return numberOf(
      data.getInt32(at + UPPER_AT, IS_LITTLE),
      data.getInt32(at + LOWER_AT, IS_LITTLE),
    );
  }

  /** The next long, whole. */
  long(): bigint {
    return WORD_BYTES === 8 ? this.wide() : BigInt(this.int());
  }

  /** The next long long. */
  wide(): bigint {
    return this.#space.data.getBigInt64(this.#advance(8), IS_LITTLE);
  }

  /** The next double. */
  double(): number {
    return this.#space.data.getFloat64(this.#advance(8), IS_LITTLE);
  }

  #advance(size: number): number {
    this.#address += size;
    return this.#address - size;
  }
}

/** What a routine can give back to C. A view stands for its address. */
export type Result =
  | number
  | bigint
  | boolean
  | { readonly addr: number }
  | null
  | undefined
  | void;

/**
 * A routine that C can call. It gets its first eight arguments as 32-bit numbers, unless it is
 * {@linkcode variadic}, as one that takes a long long must be.
 */
export type Routine = ((...words: number[]) => Result | Promise<Result>) & { takesList?: true };

/** Routines by their C names. */
export type Library = Record<string, Routine>;

/** The routine with a name, which may be one that every object has, such as `constructor`. */
export function findIn(library: Library, name: string): Routine | undefined {
  return Object.hasOwn(library, name) ? library[name] : undefined;
}

/** Makes a routine that reads its own arguments, because their number or size varies. */
export function variadic(
  space: AddressSpace,
  routine: (list: ArgumentList) => Result | Promise<Result>,
): Routine {
  const read = (address: number): Result | Promise<Result> =>
    routine(new ArgumentList(space, address));
  return Object.assign(read, { takesList: true as const });
}
