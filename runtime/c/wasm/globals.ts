import { blockAt, contentsOf } from "../../memory/heap.ts";
import type { Annotation, CField, CLoad, CStruct, CType } from "./image.ts";

/** A variable of the kernel's C code. */
export interface CompiledGlobal {
  readonly name: string;
  readonly address: number;
  readonly size: number;
  /** Its `target`s are indexes into {@linkcode compiledData}'s `types`. */
  readonly type: CType;
}

/** What the debugger and the rules can know of the C code that this thread has loaded. */
export const compiledData = {
  globals: [] as readonly CompiledGlobal[],
  types: [] as readonly CStruct[],
  loads: [] as readonly CLoad[],
  annotations: [] as readonly Annotation[],
};

/** The path from a type to what lies at an offset in it, such as `.stats.bytes`. Indexes are left out. */
function memberPath(type: CType, offset: number): string {
  if (type.kind === "array") return memberPath(type.element!, offset % type.element!.size || 0);
  if (type.kind !== "struct") return "";
  const field = compiledData.types[type.target!].fields.findLast((each) => each.offset <= offset);
  // Such a name is private to a type of the system's, as in a mutex.
  if (field === undefined || field.name.startsWith("_")) return "";
  return (field.name && `.${field.name}`) + memberPath(field.type, offset - field.offset);
}

/** The first member of a structure, at any depth, that has one of some names. */
export function memberOf(struct: string, names: readonly string[]): CField | undefined {
  const within = ({ fields }: CStruct): CField[] =>
    fields.flatMap((field) => {
      if (names.includes(field.name)) return field;
      const inner = field.type.kind === "struct"
        ? within(compiledData.types[field.type.target!])
        : [];
      return inner.map((each) => ({ ...each, offset: field.offset + each.offset }));
    });
  return compiledData.types.filter(({ name }) => name === struct).flatMap(within)[0];
}

/** What C calls the bytes at an address, in a global variable or an allocation of a known type. */
export function compiledName(at: number): string | undefined {
  const variable = compiledData.globals.find(({ address, size }) =>
    at >= address && at < address + size
  );
  if (variable) return variable.name + memberPath(variable.type, at - variable.address);
  const block = blockAt(at);
  if (!block?.struct) return undefined;
  const target = block.struct - 1;
  const { name, size } = compiledData.types[target];
  return name + memberPath({ kind: "struct", size, target }, (at - contentsOf(block)) % size);
}
