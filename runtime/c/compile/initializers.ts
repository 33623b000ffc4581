/**
 * The first contents of a variable, as the bytes that the simulated machine would have. An address is
 * left to the linker, which writes 32 little-endian bits; the loader puts those right.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { bytesOfInteger } from "../../../cpu/words.ts";
import { bitsOf, type DataLayout } from "./data_layout.ts";
import { parseOperand, splitOutside } from "./ir.ts";
import { withConstants } from "./lowering.ts";

/** A constant of a packed type, and the offsets of the addresses in it. */
export interface Flattened {
  readonly constant: string;
  readonly offsets: number[];
}

const EMPTY = /^(zeroinitializer|null|undef|poison|false|0)$/;

/** The bits of a number. The IR writes a float as the double that it equals. */
function bitsIn(type: string, text: string): bigint {
  if (type[0] === "i") return text === "true" ? 1n : BigInt(text);
  const value = text.startsWith("0x")
    ? new Float64Array(BigUint64Array.of(BigInt(text)).buffer)[0]
    : +text;
  return type === "float"
    ? BigInt(new Uint32Array(Float32Array.of(value).buffer)[0])
    : new BigUint64Array(Float64Array.of(value).buffer)[0];
}

function bytesConstant(bytes: Uint8Array): string {
  const text = bytes.some(Boolean) && Buffer.from(bytes).toString("hex").replace(/../g, "\\$&");
  return `[${bytes.length} x i8] ${text ? `c"${text}"` : "zeroinitializer"}`;
}

/** Flattens `TYPE VALUE`, and adds so many zeros. */
export function flatten(typed: string, gapBytes: number, layout: DataLayout): Flattened {
  const bytes = new Uint8Array(layout.of(parseOperand(typed).type).size + gapBytes);
  const addresses = new Map<number, string>();
  function place(typed: string, at: number): void {
    const { type, value } = parseOperand(typed);
    if (EMPTY.test(value)) return;
    const { members, element } = layout.of(type);
    if (value.startsWith('c"')) {
      const text = value.slice(2, -1)
        .replace(
          /\\(\\|..)/g,
          (_, code) => code === "\\" ? code : String.fromCharCode(parseInt(code, 16)),
        );
      bytes.set(Buffer.from(text, "latin1"), at);
    } else if (members || element) {
      splitOutside(value.replace(/^(<\{|[[{<])|(\}>|[\]}>])$/g, ""), ",").forEach((part, index) =>
        place(part, at + (members?.[index].offset ?? index * layout.of(element!).size))
      );
    } else if (/^(-?\d|true)/.test(value)) {
      const size = Math.min(8, Math.ceil(bitsOf(type)! / 8));
      bytes.set(bytesOfInteger(bitsIn(type, value), size, layout.isBigEndian), at);
    } else {addresses.set(
        at,
        withConstants(type === "ptr" ? value : `inttoptr (${typed} to ptr)`, layout),
      );}
  }
  place(typed, 0);
  const offsets = [...addresses.keys()];
  const parts = [0, ...offsets.map((at) => at + 4)].flatMap((start, index) => [
    bytesConstant(bytes.subarray(start, offsets[index])),
    ...index < offsets.length ? [`ptr ${addresses.get(offsets[index])}`] : [],
  ]);
  const types = parts.map((part) => /^(ptr|\[.*?\])/.exec(part)![0]);
  return { constant: `<{ ${types.join(", ")} }> <{ ${parts.join(", ")} }>`, offsets };
}
