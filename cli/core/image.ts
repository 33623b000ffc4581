/**
 * Reading a core's memory through the core's own layouts. Every read is checked and every walk is
 * bounded, so that no address and no list can do harm.
 *
 * @module
 */
import { type Arch, ARCHES } from "../../cpu/arch.ts";
import { integerIn, UPPER_HALF } from "../../cpu/words.ts";
import type { LayoutShape, TypeShape } from "../../props/job/inventory.ts";
import type { Dictionary, Segment } from "./core.ts";

const LONGEST_TEXT = 4096;
const decoder = new TextDecoder();

/** A heap block. */
export interface HeapBlock {
  /** The address of its contents. */
  start: number;
  size: number;
  freed: boolean;
  /** "" if it has none. */
  name: string;
  layout?: LayoutShape;
  /** For a module's allocation with no layout: the structures of its C that have this size. */
  candidates: LayoutShape[];
}

/** The memory of a core. */
export class Image {
  readonly dictionary: Dictionary;
  readonly #segments: readonly Segment[];

  constructor(dictionary: Dictionary, segments: readonly Segment[]) {
    this.dictionary = dictionary;
    this.#segments = segments;
  }

  /** As many of the `length` bytes from an address as the core holds. */
  bytes(address: number, length: number): Uint8Array {
    const segment = this.#segments
      .find(({ start, bytes }) => address >= start && address < start + bytes.length);
    if (segment === undefined) return new Uint8Array();
    const offset = address - segment.start;
    return segment.bytes.subarray(offset, offset + Math.max(length, 0));
  }

  /** The machine that the core is of. */
  get arch(): Arch {
    return ARCHES[this.dictionary.arch ?? "i386"];
  }

  /** A scalar, whole, or 0 if the core does not hold it. A pointer to the kernel's memory gives its address. */
  integer(
    address: number,
    { kind, size, isBigEndian = false, bits }: Omit<TypeShape, "element">,
  ): bigint {
    const bytes = this.bytes(address, Math.min(size, 8));
    if (bytes.length < Math.min(size, 8)) return 0n;
    const { shift = 0, width = 8 * bytes.length } = bits ?? {};
    const value = BigInt.asUintN(width, integerIn(bytes, isBigEndian) >> BigInt(shift));
    if (/^i\d/.test(kind)) return BigInt.asIntN(width, value);
    return /address|pointer/.test(kind) && value >> 32n === BigInt(UPPER_HALF)
      ? BigInt.asUintN(32, value)
      : value;
  }

  /** The same, as nearly as a number can hold it. */
  number(address: number, type: Omit<TypeShape, "element">): number {
    return Number(this.integer(address, type));
  }

  /** Whether all of so many bytes are memory in use. */
  holds(address: number, size: number): boolean {
    return this.bytes(address, size).length === size;
  }

  /** An unsigned 32-bit word. */
  word(address: number): number {
    return this.number(address, { kind: "u32", size: 4 });
  }

  /** The text of a symbol. */
  symbol(symbol: number): string {
    return decoder.decode(this.bytes(symbol + 8, Math.min(this.word(symbol + 4), LONGEST_TEXT)));
  }

  /** A C string of at most `most` bytes. */
  string(address: number, most: number): string {
    const bytes = this.bytes(address, most);
    return decoder.decode(bytes.includes(0) ? bytes.subarray(0, bytes.indexOf(0)) : bytes);
  }

  /** The first layout with a name. The kernel's come before the user's. */
  layout(name: string): LayoutShape | undefined {
    return this.dictionary.layouts.find((each) => each.name === name);
  }

  /** The kernel's own layout, if this is how a C header declares it; otherwise the layout itself. */
  original(layout: LayoutShape): LayoutShape {
    const first = this.layout(layout.name)!;
    const isSame = layout.compiled && !first.compiled &&
      first.fields[0]?.name === layout.fields[0]?.name;
    return isSame ? first : layout;
  }

  /** The layout that a type embeds or points at. */
  target({ target }: TypeShape): LayoutShape | undefined {
    return this.dictionary.layouts[target ?? -1];
  }

  /** The structure at an address, if the core holds all of it. */
  at(layout: string | LayoutShape | undefined, address: number): Struct | undefined {
    const shape = typeof layout === "string" ? this.layout(layout) : layout;
    if (shape === undefined || this.bytes(address, shape.size).length < shape.size) {
      return undefined;
    }
    return new Struct(this, shape, address);
  }

  /** The name of a routine. */
  routine(id: number): string | undefined {
    return this.dictionary.routines.find((each) => each.id === id)?.name;
  }

  #compiledOfSize(size: number): LayoutShape[] {
    const { layouts, accessed = [] } = this.dictionary;
    const all = layouts.filter((each) =>
      each.compiled && each.size === size && this.original(each) === each
    );
    const likely = all.filter(({ name }) => accessed.includes(name));
    return likely.length > 0 ? likely : all;
  }

  /** The heap block whose contents cover an address. */
  blockAt(address: number): HeapBlock | undefined {
    const { heap, layouts } = this.dictionary;
    if (address < heap.start || address >= heap.end) return undefined;
    const slot = heap.shadow + 4 * Math.floor((address - heap.start) / heap.grain);
    const header = this.at("block", this.word(slot));
    if (header === undefined) return undefined;
    const start = header.address + header.layout.size;
    const size = header.number("size");
    if (address < start || address >= start + size) return undefined;
    const layout = layouts[header.number("layout") - 1];
    const isUntyped = layout === undefined && header.number("kind") === heap.moduleKind;
    return {
      start,
      size,
      freed: header.number("freed") !== 0,
      name: header.symbol("name"),
      layout,
      candidates: isUntyped ? this.#compiledOfSize(size) : [],
    };
  }
}

/** A structure in a core. A field that its layout lacks reads as 0. */
export class Struct {
  readonly image: Image;
  readonly layout: LayoutShape;
  readonly address: number;

  constructor(image: Image, layout: LayoutShape, address: number) {
    this.image = image;
    this.layout = layout;
    this.address = address;
  }

  #field(name: string): LayoutShape["fields"][number] | undefined {
    return this.layout.fields.find((each) => each.name === name);
  }

  /** The value of a scalar field. */
  number(name: string): number {
    const field = this.#field(name);
    return field ? this.image.number(this.address + field.offset, field.type) : 0;
  }

  /** The text of a field that holds a symbol. */
  symbol(name: string): string {
    return this.image.symbol(this.number(name));
  }

  /** The structure that a field points at. `as` names its layout if the field's type does not. */
  follow(name: string, as?: string): Struct | undefined {
    const field = this.#field(name);
    const address = this.number(name);
    if (field === undefined || address === 0) return undefined;
    return this.image.at(as ?? this.image.target(field.type), address);
  }

  /** The address of each element of an array field. */
  elements(name: string): number[] {
    const field = this.#field(name);
    const step = field?.type.element?.size;
    if (!field || !step) return [];
    const length = Math.min(field.type.size, this.layout.size) / step;
    return Array.from({ length }, (_, index) => this.address + field.offset + index * step);
  }

  /** The list that starts at a field, up to its end, a wild pointer or the point where it loops. */
  list(first: string, next: string = "next"): Struct[] {
    const seen = new Map<number, Struct>();
    for (let each = this.follow(first); each && !seen.has(each.address); each = each.follow(next)) {
      seen.set(each.address, each);
    }
    return [...seen.values()];
  }
}
