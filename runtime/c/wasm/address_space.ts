import { decodeText } from "../../model/user_file.ts";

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

  /** Reads an int or a pointer. */
  load(address: number): number {
    this.touch(address, 4, false);
    return this.data.getInt32(address, true);
  }

  /** Writes an int or a pointer. */
  store(address: number, value: number): void {
    this.touch(address, 4, true);
    this.data.setInt32(address, value, true);
  }

  /** The number in some bytes, cut to 32 bits. It is no access. */
  peek(address: number, size: number): number {
    return this.u8.subarray(address, address + size).reduceRight((sum, byte) => sum << 8 | byte, 0);
  }

  /** Puts a number in some bytes. It is no access. */
  poke(address: number, size: number, value: number): void {
    for (let at = 0; at < size; at++) this.u8[address + at] = value >> Math.min(8 * at, 31);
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

  /** The next int, long or pointer. */
  int(): number {
    return this.#space.data.getInt32(this.#advance(4), true);
  }

  /** The next long long. */
  wide(): bigint {
    return this.#space.data.getBigInt64(this.#advance(8), true);
  }

  /** The next double. */
  double(): number {
    return this.#space.data.getFloat64(this.#advance(8), true);
  }

  #advance(size: number): number {
    this.#address = ((this.#address + size - 1) & -size) + size;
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
 * A routine that C can call. It gets the first eight words of the arguments, unless it is
 * {@linkcode variadic}.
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
