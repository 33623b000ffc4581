/**
 * Making a WebAssembly program take its memory from its caller, who can then limit it.
 *
 * @module
 */
import { Buffer } from "node:buffer";

const HEADER_BYTES = 8;
const IMPORT_SECTION = 2;
const MEMORY_SECTION = 5;
const MEMORY_KIND = 2;

/** A LEB128 number, and where it ends. */
function readNumber(bytes: Uint8Array, at: number): [value: number, end: number] {
  let value = 0;
  for (let scale = 1;; scale *= 0x80) {
    value += (bytes[at] & 0x7f) * scale;
    if (bytes[at++] < 0x80) return [value, at];
  }
}

function encoded(value: number): number[] {
  return value < 0x80 ? [value] : [value & 0x7f | 0x80, ...encoded(value >>> 7)];
}

/** The program with its memory imported as `env.memory`, and the pages that this must start with. */
export function importingMemory(
  wasm: Uint8Array,
): { bytes: Uint8Array<ArrayBuffer>; pages: number } {
  const section = (id: number): { start: number; body: Uint8Array; end: number } => {
    for (let start = HEADER_BYTES;;) {
      const [size, at] = readNumber(wasm, start + 1);
      if (wasm[start] === id) return { start, body: wasm.subarray(at, at + size), end: at + size };
      start = at + size;
    }
  };
  const [imports, memory] = [section(IMPORT_SECTION), section(MEMORY_SECTION)];
  const [count, entries] = readNumber(imports.body, 0);
  const limits = memory.body.subarray(1);
  const names = ["env", "memory"].flatMap((name) => [name.length, ...Buffer.from(name)]);
  const body = [
    ...[...encoded(count + 1), ...imports.body.subarray(entries)],
    ...[...names, MEMORY_KIND, ...limits],
  ];
  const bytes = Buffer.concat([
    wasm.subarray(0, imports.start),
    Buffer.from([IMPORT_SECTION, ...encoded(body.length), ...body]),
    wasm.subarray(imports.end, memory.start),
    wasm.subarray(memory.end),
  ]);
  return { bytes, pages: readNumber(limits, 1)[0] };
}
