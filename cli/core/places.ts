/**
 * What lies at an address in a core.
 *
 * @module
 */
import { hex } from "../../cpu/memory.ts";
import type { LayoutShape, TypeShape } from "../../props/job/inventory.ts";
import type { Image } from "./image.ts";

/** A variable, an allocation, or a part of one. */
export interface Place {
  name: string;
  start: number;
  size: number;
  type?: TypeShape;
}

/** Deeper than any real structure nests, for a damaged layout that contains itself. */
export const MOST_DEPTH = 12;

/** A layout as the type of a field that embeds it. */
export function typeOf(image: Image, layout: LayoutShape): TypeShape {
  return { kind: "struct", size: layout.size, target: image.dictionary.layouts.indexOf(layout) };
}

function outermost(image: Image, address: number): Place | undefined {
  const variable = image.dictionary.variables
    .find((each) => address >= each.address && address < each.address + each.size);
  if (variable) return { ...variable, start: variable.address };
  const block = image.blockAt(address);
  if (block === undefined) return undefined;
  const { start, size, name, candidates } = block;
  const layout = block.layout ?? (candidates.length === 1 ? candidates[0] : undefined);
  return { start, size, name: name || layout?.name || "", type: layout && typeOf(image, layout) };
}

function partAt(image: Image, { name, start, type }: Place, address: number): Place | undefined {
  const offset = address - start;
  if (type?.element?.size) {
    const { size } = type.element;
    const index = Math.floor(offset / size);
    return { name: `${name}[${index}]`, start: start + index * size, size, type: type.element };
  }
  const field = type?.kind !== "struct" ? undefined : image.target(type)?.fields
    .find((each) => offset >= each.offset && offset < each.offset + each.type.size);
  return field &&
    {
      name: `${name}.${field.name}`,
      start: start + field.offset,
      size: field.type.size,
      type: field.type,
    };
}

/** Everything that covers an address, from the whole variable or allocation down to one field. */
export function placesAt(image: Image, address: number): Place[] {
  const places: Place[] = [];
  let place = outermost(image, address);
  for (; place && places.length < MOST_DEPTH; place = partAt(image, place, address)) {
    places.push(place);
  }
  return places;
}

/** The name of the thing of at most `size` bytes that starts at an address, such as `unit.lock`. */
export function placeName(image: Image, address: number, size: number): string {
  const places = placesAt(image, address);
  const place = places.find((each) => each.start === address && each.size <= size) ?? places.at(-1);
  if (!place?.name) return hex(address);
  return place.start === address ? place.name : `${place.name}+${address - place.start}`;
}
