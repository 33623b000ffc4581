/**
 * The types in a file's debug records, as C would declare them.
 *
 * @module
 */
import type { DebugInfo } from "./debug_info.ts";

/** A member of a structure. Sizes are in bytes, and `type` needs no header. */
export interface Field {
  readonly name: string;
  readonly offset: number;
  readonly size: number;
  readonly type: string;
}

/** Each structure as `struct TAG`, and each typedef by its name, with the type that it comes to. */
export function namedTypes(debug: DebugInfo): { name: string; id: number; type: number }[] {
  return [...debug.recordsTagged("structure_type"), ...debug.recordsTagged("typedef")].flatMap(
    (id) => {
      const [name, type] = [debug.string(id, "name"), debug.underlying(id)];
      if (name === undefined || type === undefined) return [];
      return { name: id === type ? `struct ${name}` : name, id, type };
    },
  );
}

/** Describes a member. An anonymous one has "" as its name. */
export function fieldOf(debug: DebugInfo, member: number): Field {
  const type = debug.number(member, "baseType");
  return {
    name: debug.string(member, "name") ?? "",
    offset: (debug.number(member, "offset") ?? 0) / 8,
    size: debug.sizeBytes(type),
    type: spell(debug, type),
  };
}

/** A type in C, without typedefs, in a form that a declarator can follow. */
export function spell(debug: DebugInfo, declared: number | undefined): string {
  const type = debug.underlying(declared);
  if (type === undefined) return "void";
  const base = debug.number(type, "baseType");
  const name = debug.string(type, "name");
  if (debug.is(type, "pointer_type")) return `${spell(debug, base)} *`;
  if (debug.is(type, "enumeration_type")) return "int";
  if (debug.is(type, "array_type")) {
    return `__typeof__(${spell(debug, base)} [${
      debug.sizeBytes(type) / debug.sizeBytes(base) || 0
    }])`;
  }
  if (debug.is(type, "structure_type") || debug.is(type, "union_type")) {
    const keyword = debug.is(type, "union_type") ? "union" : "struct";
    return name
      ? `${keyword} ${name}`
      : `__typeof__(int [${Math.ceil(debug.sizeBytes(type) / 4)}])`;
  }
  return name ?? "__typeof__(int ())";
}
