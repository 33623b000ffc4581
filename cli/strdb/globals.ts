import type { Image } from "../core/image.ts";
import { type Place, typeOf } from "../core/places.ts";

/** The modules' global variables: those of C, and the named blocks at the bottom of the heap. */
export function globalsOf(image: Image): Place[] {
  const { variables, heap } = image.dictionary;
  const globals: Place[] = variables.map((each) => ({ ...each, start: each.address }));
  const headerBytes = image.layout("block")?.size ?? 0;
  const end = heap.start + image.bytes(heap.start, heap.end - heap.start).length;
  for (let at = heap.start + headerBytes; at < end; at += heap.grain) {
    const block = image.blockAt(at);
    if (block === undefined) continue;
    const { name, start, size, layout } = block;
    if (name === "") break;
    if (layout) globals.push({ name, start, size, type: typeOf(image, layout) });
    at = start + Math.floor((size - 1) / heap.grain) * heap.grain;
  }
  return globals;
}
