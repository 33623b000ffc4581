import type { CStruct, CType } from "../wasm/image.ts";
import type { DebugInfo } from "./debug_info.ts";

/** Gathers the structures of an image from its files' debug records, for the debugger. */
export class TypeTable {
  readonly structs: CStruct[] = [];
  readonly #indexes = new Map<string, number>();
  readonly #isBigEndian: boolean;

  constructor(isBigEndian: boolean) {
    this.#isBigEndian = isBigEndian;
  }

  /** Adds every structure and union that a file uses. */
  addAll(debug: DebugInfo): void {
    // A structure with no tag is known by its typedef, so those go first.
    for (const tag of ["typedef", "structure_type", "union_type"]) {
      for (const id of debug.recordsTagged(tag)) {
        const { kind, target } = this.describe(debug, id);
        if (tag !== "typedef" || kind !== "struct") continue;
        const [{ typedefs }, name] = [this.structs[target!], debug.string(id, "name")!];
        if (!typedefs.includes(name)) typedefs.push(name);
      }
    }
  }

  /** The shape of a type. */
  describe(debug: DebugInfo, declared: number | undefined): CType {
    const id = debug.underlying(declared);
    const size = debug.sizeBytes(id);
    if (debug.is(id, "pointer_type")) {
      const base = debug.number(id, "baseType");
      const target = this.#struct(debug, base);
      if (target !== undefined) return { kind: "pointer", size, target };
      return {
        kind: "address",
        size,
        ...debug.sizeBytes(base) > 0 && { pointee: this.describe(debug, base) },
      };
    }
    if (debug.is(id, "array_type")) {
      return { kind: "array", size, element: this.describe(debug, debug.number(id, "baseType")) };
    }
    const target = this.#struct(debug, declared);
    if (target !== undefined) return { kind: "struct", size, target };
    if ([1, 2, 4, 8].includes(size)) {
      return { kind: `${debug.isSigned(id) ? "i" : "u"}${8 * size}` as CType["kind"], size };
    }
    return { kind: "array", size, element: { kind: "u32", size: 4 } };
  }

  /** The index of a structure or union, if the type is one and has a body. */
  #struct(debug: DebugInfo, declared: number | undefined): number | undefined {
    const id = debug.underlying(declared);
    const members = debug.members(id);
    const isStruct = debug.is(id, "structure_type") || debug.is(id, "union_type");
    if (!isStruct || members.length === 0) return undefined;
    const size = debug.sizeBytes(id);
    const key = [
      debug.string(id, "name"),
      size,
      ...members.map((each) => debug.string(each, "name")),
    ].join();
    if (this.#indexes.has(key)) return this.#indexes.get(key);
    const fields: CStruct["fields"][number][] = [];
    const name = debug.string(id, "name") ?? debug.string(declared, "name") ?? "anonymous";
    const index = this.structs.push({ name, typedefs: [], size, fields }) - 1;
    this.#indexes.set(key, index);
    for (const member of members) {
      const start = debug.number(member, "offset") ?? 0;
      let type = this.describe(debug, debug.number(member, "baseType"));
      if (debug.isBitField(member)) {
        const width = debug.number(member, "size") ?? 0;
        const size = Math.ceil((start % 8 + width) / 8);
        const shift = this.#isBigEndian ? 8 * size - start % 8 - width : start % 8;
        type = { kind: type.kind, size, bits: { shift, width } };
      }
      fields.push({
        name: debug.string(member, "name") ?? "",
        offset: Math.floor(start / 8),
        type,
      });
    }
    return index;
  }
}
