import type { Arch } from "../../../cpu/arch.ts";
import { InputError } from "../../model/input_error.ts";
import type { CImage } from "../wasm/image.ts";
import type { FoundEntry } from "./entry_points.ts";
import { ImageWriter } from "./image_writer.ts";
import { CC1, runTool, type ToolFiles, type ToolResult } from "./llvm.ts";
import type { Symbols } from "./symbols.ts";

const LINKER = [
  ...["wasm-ld", "-shared", "--experimental-pic", "-Bsymbolic", "--strip-debug"],
  ...["--import-memory", "--shared-memory", "--unresolved-symbols=import-dynamic"],
];

/** Instruments compiled files and links them into one image. */
export async function link(
  symbols: Symbols,
  entries: readonly FoundEntry[],
  arch: Arch,
): Promise<CImage> {
  const writer = new ImageWriter(symbols, arch);
  const objects: ToolFiles = {};
  for (const [index, unit] of symbols.units.entries()) {
    const name = `${index}.ll`;
    const args = [...CC1, "-w", "-disable-llvm-passes", "-emit-obj", "-o", "-", name];
    objects[`${name}.o`] = output(await runTool(args, { [name]: writer.rewrite(unit) }), symbols);
  }
  const linked = await runTool([...LINKER, "-o", "out", ...Object.keys(objects)], objects);
  const wasm = output(linked, symbols);
  return { wasm, ...readNeeds(wasm), ...writer.describe(entries) };
}

function output(result: ToolResult, symbols: Symbols): Uint8Array<ArrayBuffer> {
  if (result.ok) return result.output;
  const names = symbols.units.map((unit) => unit.source.name).join(", ");
  throw new InputError(`cannot generate code for ${names}:\n${result.diagnostics}`);
}

/** Reads the first part of the dylink.0 section, whose numbers are LEB128. */
function readNeeds(
  wasm: Uint8Array<ArrayBuffer>,
): Pick<CImage, "dataBytes" | "dataAlignment" | "tableSize"> {
  const [section] = WebAssembly.Module.customSections(new WebAssembly.Module(wasm), "dylink.0");
  const numbers = [0];
  let scale = 1;
  for (const byte of new Uint8Array(section)) {
    numbers[numbers.length - 1] += (byte & 0x7f) * scale;
    scale = byte & 0x80 ? scale * 0x80 : 1;
    if (scale === 1) numbers.push(0);
  }
  const [_kind, _length, dataBytes, alignmentBits, tableSize] = numbers;
  return { dataBytes, dataAlignment: 2 ** alignmentBits, tableSize };
}
