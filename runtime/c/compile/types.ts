import type { CStruct, CType } from "../wasm/image.ts";
import type { DebugInfo } from "./debug_info.ts";

/** Gathers the structures of an image from its files' debug records, for the debugger. */
export class TypeTable {
  readonly structs: CStruct[] = [];
  readonly #indexes = new Map<string, number>();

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
      const target = this.#struct(debug, debug.number(id, "baseType"));
      return target === undefined ? { kind: "address", size } : { kind: "pointer", size, target };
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
      const offset = Math.floor((debug.number(member, "offset") ?? 0) / 8);
      // A bit-field shows as the byte that it starts in.
      const type: CType = debug.isBitField(member)
        ? { kind: "u8", size: 1 }
        : this.describe(debug, debug.number(member, "baseType"));
      fields.push({ name: debug.string(member, "name") ?? "", offset, type });
    }
    return index;
  }
}
