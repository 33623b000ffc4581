/**
 * The C's own names for numbers and for the bytes of a structure, in both directions.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { bytesOfInteger, integerIn } from "../../../cpu/words.ts";
import { InputError } from "../../model/input_error.ts";
import type { CConstant, CField, CImage, CStruct, CType } from "./image.ts";

/** What a member can be given: a number or a constant's name; text or a list for an array; members. */
export type Member = number | bigint | string | readonly Member[] | Members;

/** Some members of a structure, by name. */
export interface Members {
  readonly [name: string]: Member;
}

/** A smaller number than this has many names, and so is taken for a command only if the code tests for it by one. */
const SMALL = 256;
const MOST_SHOWN = 6;

/** The names of one image. */
export class Names {
  readonly #constants: readonly CConstant[];
  readonly #types: readonly CStruct[];
  readonly #isBigEndian: boolean;

  constructor(image?: Pick<CImage, "constants" | "types">, isBigEndian: boolean = false) {
    [this.#constants, this.#types, this.#isBigEndian] = [
      image?.constants ?? [],
      image?.types ?? [],
      isBigEndian,
    ];
  }

  #struct(name: string): CStruct | undefined {
    return this.#types.find((each) => each.name === name || each.typedefs.includes(name));
  }

  /** The name of an ioctl's command, if it has just one. */
  command(value: number): string | undefined {
    const all = this.#constants.filter((each) => (each.value | 0) === (value | 0));
    const tested = all.filter(({ isTested }) => isTested);
    if (value >>> 0 < SMALL) return tested.length === 1 ? tested[0].name : undefined;
    return (tested[0] ?? all.at(-1))?.name;
  }

  /** The members of a structure that are not 0, as `name: value`. */
  #shown({ fields }: CStruct, bytes: Uint8Array): string[] {
    return fields.flatMap(({ name, offset, type: { kind, size, bits } }) => {
      if (!/^[iu]\d/.test(kind) || offset + size > bytes.length) return [];
      const { shift = 0, width = 8 * size } = bits ?? {};
      const unit = integerIn(bytes.subarray(offset, offset + size), this.#isBigEndian);
      const value = (kind[0] === "i" ? BigInt.asIntN : BigInt.asUintN)(
        width,
        unit >> BigInt(shift),
      );
      return value === 0n ? [] : `${name}: ${value}`;
    });
  }

  /**
   * A control part as `T_BIND_REQ { ADDR_length: 16 }`, if its first word has a name that a structure
   * shares, whatever the case. Of several, the largest that the part can hold is taken.
   */
  primitive(control: readonly number[]): string | undefined {
    const bytes = Uint8Array.from(control);
    const first = Number(integerIn(bytes.subarray(0, 4), this.#isBigEndian));
    const plain = (name: string): string => name.toLowerCase().replace(/_t$/, "");
    const [best] = this.#constants.filter(({ value }) => value === first && bytes.length >= 4)
      .flatMap(({ name }) =>
        this.#types.filter((each) =>
          [each.name, ...each.typedefs].some((own) => plain(own) === plain(name))
        )
          .map((struct) => ({
            name,
            struct,
            rank: struct.size <= bytes.length ? struct.size : -struct.size,
          }))
      ).sort((a, b) => b.rank - a.rank);
    if (best === undefined) return undefined;
    const members = this.#shown({ ...best.struct, fields: best.struct.fields.slice(1) }, bytes);
    const shown = members.length > MOST_SHOWN ? [...members.slice(0, MOST_SHOWN), "..."] : members;
    return best.name + (shown.length > 0 ? ` { ${shown.join(", ")} }` : "") +
      (best.rank < 0 ? ` cut to ${bytes.length} bytes` : "");
  }

  /** The value of a macro or an enumerator. */
  value(name: string): number {
    const found = this.#constants.find((each) => each.name === name);
    if (found) return found.value;
    throw new InputError(`the C files have no integer macro or enumerator ${name}`);
  }

  #numberOf(given: Member, path: string): bigint {
    const value = typeof given === "string" ? this.value(given) : given;
    if (typeof value === "bigint" || Number.isInteger(value)) return BigInt(value as number);
    throw new InputError(`${path} takes a whole number, or the name of one`);
  }

  /** The members of a structure, with those of the unions and structures in it that have no name. */
  #fieldsOf({ target }: CType): CField[] {
    return this.#types[target!].fields.flatMap((field) =>
      field.name || field.type.kind !== "struct"
        ? field
        : this.#fieldsOf(field.type).map((each) => ({
          ...each,
          offset: field.offset + each.offset,
        }))
    );
  }

  #put(bytes: Uint8Array, type: CType, given: Member, path: string): void {
    const { kind, size, element, bits } = type;
    if (kind === "struct") {
      if (typeof given !== "object" || Array.isArray(given)) {
        throw new InputError(`${path} takes its members, as an object`);
      }
      const fields = this.#fieldsOf(type);
      for (const [name, value] of Object.entries(given)) {
        const field = fields.find((each) => each.name === name);
        if (!field) {
          throw new InputError(
            `${path} has no member ${name}, but ${fields.map((each) => each.name).join(", ")}`,
          );
        }
        this.#put(bytes.subarray(field.offset), field.type, value, `${path}.${name}`);
      }
    } else if (element) {
      const items = typeof given === "string" ? [...Buffer.from(given)] : given;
      if (!Array.isArray(items) || items.length * element.size > size) {
        throw new InputError(
          `${path} takes text or a list, of at most ${size / element.size} elements`,
        );
      }
      items.forEach((item, at) =>
        this.#put(bytes.subarray(at * element.size), element, item, `${path}[${at}]`)
      );
    } else {
      const { shift = 0, width = 8 * size } = bits ?? {};
      const others = bits ? integerIn(bytes.subarray(0, size), this.#isBigEndian) : 0n;
      const value = BigInt.asUintN(width, this.#numberOf(given, path)) << BigInt(shift);
      bytes.set(bytesOfInteger(others | value, size, this.#isBigEndian));
    }
  }

  /** The bytes of a structure or union, by its tag or typedef. The members that are not given are 0. */
  struct(name: string, members: Members): Uint8Array {
    const struct = this.#struct(name);
    if (struct === undefined) throw new InputError(`the C files have no structure ${name}`);
    const bytes = new Uint8Array(struct.size);
    this.#put(
      bytes,
      { kind: "struct", size: struct.size, target: this.#types.indexOf(struct) },
      members,
      name,
    );
    return bytes;
  }
}

/** The names of the C that this thread, as a CPU, runs. */
export const loadedNames: { current: Names } = { current: new Names() };

/** The value of a macro or an enumerator of the C files. Write the name out, in quotes. */
export function cValue(name: string): number {
  return loadedNames.current.value(name);
}

/** The bytes of one of the C files' structures, as the simulated machine lays it out. Write its name out, in quotes. */
export function cStruct(name: string, members: Members = {}): Uint8Array {
  return loadedNames.current.struct(name, members);
}
