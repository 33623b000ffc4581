/**
 * C expressions that name something in a core: variables, `->`, `.`, `*`, `&`, `[]`, and casts to a
 * pointer to a structure.
 *
 * @module
 */
import { hex } from "../../cpu/memory.ts";
import type { LayoutShape, TypeShape } from "../../props/job/inventory.ts";
import { typeOf } from "../core/places.ts";
import { didYouMean } from "../options/suggest.ts";
import { isPointer } from "./fields.ts";
import { globalsOf } from "./globals.ts";
import { Refusal } from "./screen.ts";
import type { Reading } from "./view.ts";

/** What an expression comes to: something in memory, or a pointer or number that is not. */
export type Value = { type: TypeShape } & ({ address: number } | { number: number });

const TOKEN = /->|0x[\da-f]+|[\w$]+|\S/gi;

/** Evaluates one expression. */
class Evaluator {
  readonly #reading: Reading;
  readonly #tokens: string[];

  constructor(reading: Reading, text: string) {
    [this.#reading, this.#tokens] = [reading, text.match(TOKEN) ?? []];
  }

  whole(): Value {
    const value = this.#unary();
    if (this.#tokens.length > 0) {
      throw new Refusal(`Cannot read the expression from "${this.#tokens.join(" ")}"`);
    }
    return value;
  }

  #accept(token: string): boolean {
    return this.#tokens[0] === token && Boolean(this.#tokens.shift());
  }

  #expect(token: string): void {
    if (!this.#accept(token)) throw new Refusal(`The expression lacks a "${token}"`);
  }

  #pointer(number: number, pointee: TypeShape): Value {
    return { number, type: { kind: "address", size: this.#reading.image.arch.wordBytes, pointee } };
  }

  #layoutNamed(name: string): LayoutShape | undefined {
    return this.#reading.manifest.layouts.findLast((each) =>
      each.name === name || each.typedefs?.includes(name)
    );
  }

  #unary(): Value {
    if (this.#accept("*")) return this.#element(this.#unary(), 0);
    if (this.#accept("&")) {
      const value = this.#unary();
      if ("address" in value) return this.#pointer(value.address, value.type);
      throw new Refusal("& needs something in memory");
    }
    const [open, name, star] = this.#tokens.filter((token, at) =>
      at !== 1 || !/^(struct|union)$/.test(token)
    );
    if (open !== "(" || star !== "*") return this.#postfix(this.#primary());
    const layout = this.#layoutNamed(name);
    if (!layout) throw new Refusal(`Unknown structure "${name}". :x ?? lists them.`);
    this.#tokens.splice(0, this.#tokens.indexOf("*") + 1);
    this.#expect(")");
    return this.#pointer(
      numberIn(this.#reading, this.#unary()),
      typeOf(this.#reading.image, layout),
    );
  }

  #primary(): Value {
    const token = this.#tokens.shift();
    if (token === undefined) throw new Refusal("The expression ends too soon");
    if (token === "(") {
      const value = this.#unary();
      this.#expect(")");
      return value;
    }
    if (/^(\d+|0x[\da-f]+)$/i.test(token)) {
      return { number: Number(token) % 2 ** 32, type: { kind: "u32", size: 4 } };
    }
    const { manifest: { backtraces = [] }, image } = this.#reading;
    const variables = [
      ...backtraces.flatMap(({ frames }) => frames).flatMap(({ locals }) => locals),
      ...globalsOf(image).map((each) => ({ ...each, address: each.start })),
    ];
    const { address, type } = variables.find(({ name }) => name === token) ?? {};
    if (type) return { address: address!, type };
    throw new Refusal(
      `No variable is named "${token}".${didYouMean(token, variables.map(({ name }) => name))}`,
    );
  }

  #postfix(value: Value): Value {
    if (this.#accept("[")) {
      const index = numberIn(this.#reading, this.#unary());
      this.#expect("]");
      return this.#postfix(this.#element(value, index));
    }
    if (!this.#accept(".") && !this.#accept("->")) return value;
    const name = this.#tokens.shift() ?? "";
    const struct = value.type.kind === "struct" ? value : this.#element(value, 0, name);
    const member = "address" in struct && this.#member(struct.type, struct.address, name);
    if (member) return this.#postfix(member);
    const names = this.#reading.image.target(struct.type)?.fields.map((each) => each.name) ?? [];
    throw new Refusal(`It has no member "${name}".${didYouMean(name, names)}`);
  }

  #member(type: TypeShape, address: number, name: string): Value | undefined {
    for (
      const field of type.kind === "struct" ? this.#reading.image.target(type)?.fields ?? [] : []
    ) {
      const at = address + field.offset;
      if (field.name === name) return { address: at, type: field.type };
      const inner = field.name === "" && field.type.size < type.size + 1 &&
        field.type.target !== type.target &&
        this.#member(field.type, at, name);
      if (inner) return inner;
    }
  }

  /** What a `void *` leads to, if the allocation there tells. It must have a member, if one is named. */
  #guess(address: number, member?: string): TypeShape | undefined {
    const { image } = this.#reading;
    const block = image.blockAt(address);
    const layouts =
      (block?.start !== address ? [] : block.layout ? [block.layout] : block.candidates)
        .filter(({ fields }) => member === undefined || fields.some(({ name }) => name === member));
    return layouts.length === 1 ? typeOf(image, layouts[0]) : undefined;
  }

  #element(value: Value, index: number, member?: string): Value {
    const { image } = this.#reading;
    const { element, pointee, size } = value.type;
    if (element && "address" in value) {
      if (size > 0 && index * element.size >= size) {
        throw new Refusal(`The array has ${size / element.size} elements`);
      }
      return { address: value.address + index * element.size, type: element };
    }
    if (!isPointer(value.type)) throw new Refusal("That is neither a pointer nor an array");
    const address = numberIn(this.#reading, value);
    if (address === 0) throw new Refusal("That follows a NULL pointer");
    const layout = image.target(value.type);
    const type = pointee ?? (layout ? typeOf(image, layout) : this.#guess(address, member));
    if (type) return { address: address + index * type.size, type };
    throw new Refusal(
      `The type at ${hex(address)} is not known: cast it, as in *(struct NAME *)${hex(address)}`,
    );
  }
}

/** A value as a number. That of an array or a structure is its address. */
export function numberIn({ image }: Reading, value: Value): number {
  if ("number" in value) return value.number;
  const { address, type } = value;
  if (type.kind === "struct" || type.element) return address;
  if (image.holds(address, type.size)) return image.number(address, type);
  throw new Refusal(`Cannot read ${hex(address)}: that is not memory in use`);
}

/** Evaluates an expression. A name is looked for in each frame of the backtraces, and then among the globals. */
export function evaluate(reading: Reading, text: string): Value {
  return new Evaluator(reading, text).whole();
}
