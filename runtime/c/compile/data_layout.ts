/**
 * Where the simulated machine puts the parts of each type of one file's IR.
 *
 * @module
 */
import { splitOutside } from "./ir.ts";

/** The size and alignment of a type, in bytes, and its members or its one kind of element. */
export interface Extent {
  readonly size: number;
  readonly align: number;
  readonly members?: readonly { type: string; offset: number }[];
  readonly element?: string;
}

const FLOAT_BITS: Record<string, number> = { half: 16, float: 32, double: 64, fp128: 128 };

function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

/** The bits of an integer or floating type; nothing for any other. */
export function bitsOf(type: string): number | undefined {
  return /^i\d+$/.test(type) ? Number(type.slice(1)) : FLOAT_BITS[type];
}

/** Whether a type is a structure, an array or a vector. */
export function isAggregate(type: string): boolean {
  return "%{[<".includes(type[0]);
}

/** The layouts of one file. */
export class DataLayout {
  readonly pointerBytes: number;
  readonly isBigEndian: boolean;
  /** The bodies of the named types. */
  readonly named: ReadonlyMap<string, string>;
  readonly #extents = new Map<string, Extent>();

  /** `preamble` has the file's target and its named types. */
  constructor(preamble: readonly string[]) {
    const text = preamble.find((line) => line.startsWith("target datalayout")) ?? "";
    const bytesOf = (name: string, usual: number): number =>
      Number(new RegExp(`-${name}:(\\d+)`).exec(text)?.[1] ?? usual) / 8;
    this.pointerBytes = bytesOf("p", 64);
    this.isBigEndian = text.includes('"E');
    this.#extents.set("ptr", { size: this.pointerBytes, align: this.pointerBytes })
      .set("i64", { size: 8, align: bytesOf("i64", 32) })
      .set("double", { size: 8, align: bytesOf("f64", 64) });
    this.named = new Map(
      preamble.filter((line) => line[0] === "%").map((line) =>
        line.split(" = type ") as [string, string]
      ),
    );
  }

  /** The extent of a type. */
  of(type: string): Extent {
    return this.#extents.get(type) ?? this.#extents.set(type, this.#measure(type)).get(type)!;
  }

  #measure(type: string): Extent {
    if (this.named.has(type)) return this.of(this.named.get(type)!);
    const [, count, element] = /^[[<](\d+) x (.*).$/.exec(type) ?? [];
    if (element) {
      const size = Number(count) * this.of(element).size;
      return { size, align: type[0] === "<" ? size : this.of(element).align, element };
    }
    const [, packed, body] = /^(<?)\{(.*)\}>?$/.exec(type) ?? [];
    if (body === undefined) {
      const size = 2 ** Math.ceil(Math.log2(Math.ceil((bitsOf(type) ?? 8) / 8)));
      return size === 8 ? this.of("i64") : { size, align: size };
    }
    let [end, align] = [0, 1];
    const members = splitOutside(body, ",").map((type) => {
      const member = this.of(type);
      const offset = packed ? end : roundUp(end, member.align);
      [end, align] = [offset + member.size, packed ? 1 : Math.max(align, member.align)];
      return { type, offset };
    });
    return { size: roundUp(end, align), align, members };
  }

  /** A type that WebAssembly lays out as the machine does this one. */
  inMemory(type: string): string {
    return type.replace(/(?<![\w.%"$])(ptr|i64|double)\b/g, (scalar) => {
      const { size, align } = this.of(scalar);
      return size === 4 ? scalar : align === 4 ? "[2 x i32]" : scalar === "ptr" ? "i64" : scalar;
    });
  }
}
