/**
 * Gives the structures of a vendor's headers the layouts that the kernel has for them. What differs is
 * known from the debug records of a compiled file.
 *
 * A structure's text is not parsed. It is wrapped whole in a `sizeof`, as a structure of another
 * name, and new members take their types from that one:
 *
 *     struct msgb { _Static_assert(sizeof(struct __vendor_1 { ...the vendor's text... }), "");
 *       __typeof__(((struct __vendor_1 *)0)->b_next) b_next; ... };
 *
 * @module
 */
import { posix } from "node:path";
import type { DebugInfo } from "./debug_info.ts";
import { type Field, fieldOf, namedTypes } from "./declared_types.ts";
import { closing, type Edit, type Files, offsetOf, withoutDirectives } from "./edits.ts";
import type { KernelAbi, SharedStruct } from "./kernel_abi.ts";

/** A definition that is not as the kernel has it. */
export interface Mismatch {
  /** Such as `struct queue` or `kmutex_t`. */
  readonly name: string;
  readonly path: string;
  readonly line: number;
  /** What mends it; none, if its text cannot be found. */
  readonly edits: readonly Edit[];
  /** The kernel's fields that the vendor lacks, and so may have made macros of. */
  readonly added: readonly string[];
}

/** Stands where members change order, so that an initializer that goes by position is an error. */
const ORDER_GUARD = "struct {} __reordered;";
/** How much a member that is itself a structure may grow when that is adapted too. */
const GROWTH_BYTES = 8;

const isPrivate = ({ name }: Field): boolean => name.startsWith("__");

/** The room that a structure has for other fields. Only one that the kernel allocates has any. */
function spareOf({ fields }: SharedStruct): Field | undefined {
  return fields.find(({ name }) => name === "__spare");
}

/** Compares the types that a compiled file has from `systemFiles` with the kernel's. */
export function findMismatches(
  debug: DebugInfo,
  abi: KernelAbi,
  files: Files,
  systemFiles: ReadonlySet<string>,
): Mismatch[] {
  const found = new Map<number, Mismatch>();
  function report(id: number, name: string, mend: Mend, added: string[] = []): void {
    const location = debug.location(id);
    const path = posix.normalize(location?.path ?? "");
    if (!location || !systemFiles.has(path) || found.has(id)) return;
    const code = withoutDirectives(files.get(path)!);
    const edits = mend(code, offsetOf(code, location.line)).map((edit) => ({ ...edit, path }));
    found.set(id, { name, path, line: location.line, edits, added });
  }
  for (const { name, id, type } of namedTypes(debug)) {
    const shared = abi.structs.get(name);
    const size = debug.sizeBytes(type);
    if (!shared || size === 0) continue;
    const members = debug.is(type, "structure_type") || debug.is(type, "union_type")
      ? debug.members(type).map((member) => fieldOf(debug, member))
      : undefined;
    if (shared.fields.every(isPrivate)) {
      if (size >= shared.size) continue;
      if (members) report(type, name, pad(debug, type, shared));
      else report(id, name, widen(name, shared));
    } else if (members && !conforms(members, size, shared)) {
      const added = shared.fields.map((field) => field.name)
        .filter((each) => !members.some((member) => member.name === each));
      report(type, name, rearrange(debug, type, shared), added);
    }
  }
  return [...found.values()];
}

/** Makes the edits for a definition whose line starts at `from` in masked text. */
type Mend = (code: string, from: number) => Omit<Edit, "path">[];

function conforms(members: readonly Field[], size: number, shared: SharedStruct): boolean {
  const spare = spareOf(shared);
  const fields = shared.fields.filter((field) => !isPrivate(field));
  const namesakeOf = (field: Field): Field | undefined =>
    members.find(({ name }) => name === field.name);
  // Nothing but the tag is the same, so this is some other structure.
  if (!spare && !fields.some(namesakeOf)) return true;
  const isInPlace = (field: Field): boolean =>
    // A table that is filled by position may call a field by another name.
    (namesakeOf(field) || spare ? [namesakeOf(field)] : members)
      .some((member) => member?.offset === field.offset && member.size === field.size);
  const intrudes = (member: Field): boolean =>
    !isPrivate(member) && member.size > 0 && !fields.some(({ name }) => name === member.name) &&
    (member.offset < spare!.offset || member.offset + member.size > spare!.offset + spare!.size);
  return fields.every(isInPlace) &&
    (spare ? size === shared.size && !members.some(intrudes) : size >= shared.size);
}

function search(code: string, from: number, pattern: string): RegExpExecArray | null {
  return Object.assign(new RegExp(pattern, "g"), { lastIndex: from }).exec(code);
}

function insertion(at: number, text: string): Omit<Edit, "path"> {
  return { start: at, end: at, text };
}

/** The offsets of the braces of a structure. */
function bodyOf(code: string, from: number, tag: string | undefined): [number, number] | undefined {
  const head = search(code, from, tag ? `\\b${tag}\\s*\\{` : "\\{");
  const open = head ? head.index + head[0].length - 1 : -1;
  return head && closing(code, open) > 0 ? [open, closing(code, open)] : undefined;
}

/** A lock, or another type whose contents are the kernel's alone, need only be large enough. */
function pad(debug: DebugInfo, type: number, { size }: SharedStruct): Mend {
  return (code, from) => {
    const body = bodyOf(code, from, debug.string(type, "name"));
    const rest = debug.is(type, "union_type") ? size : size - debug.sizeBytes(type);
    return body ? [insertion(body[1], `char __rest[${rest}]; int __aligned[0];`)] : [];
  };
}

/** The same for a type that the vendor makes a plain integer. */
function widen(name: string, { size }: SharedStruct): Mend {
  return (code, from) => {
    const end = search(code, from, `\\b${name}\\s*;`);
    const text = `__vendor_${name}; typedef struct { int __private[${size / 4}]; } `;
    return end ? [insertion(end.index, text)] : [];
  };
}

/** Puts the kernel's fields first and in its order. The vendor's others follow, or use spare room. */
function rearrange(debug: DebugInfo, type: number, shared: SharedStruct): Mend {
  return (code, from) => {
    const body = bodyOf(code, from, debug.string(type, "name"));
    if (!body || debug.is(type, "union_type")) return [];
    const original = `struct __vendor_${shared.fields[0].name}`;
    const members = memberDeclarations(debug, type, original, shared);
    return [
      insertion(body[0] + 1, `_Static_assert(sizeof(${original} {`),
      { start: body[1], end: body[1] + 1, text: `}), ""); ${members.join(" ")} }` },
    ];
  };
}

function memberDeclarations(
  debug: DebugInfo,
  type: number,
  original: string,
  shared: SharedStruct,
): string[] {
  const isExtra = (member: number): boolean =>
    !shared.fields.some(({ name }) => name === debug.string(member, "name"));
  function typeOf(member: number): string {
    const { name, type: plain } = fieldOf(debug, member);
    if (name) return debug.isBitField(member) ? plain : `__typeof__(((${original} *)0)->${name})`;
    const inner = debug.number(member, "baseType");
    const body = debug.members(inner).filter(isExtra).map((each) => `${declare(each)};`).join(" ");
    return `${debug.is(inner, "union_type") ? "union" : "struct"} { ${body} }`;
  }
  const declare = (member: number): string => `${typeOf(member)} ${fieldOf(debug, member).name}`;
  const members = debug.members(type);
  const extras = members.filter(isExtra);
  const kernels = shared.fields.map((field) => {
    const member = members.find((each) => debug.string(each, "name") === field.name);
    const keepsType = member !== undefined && fieldOf(debug, member).size === field.size;
    return `${keepsType ? typeOf(member) : field.type} ${field.name};`;
  });
  const spare = spareOf(shared);
  if (!spare) {
    const all = [...kernels, ...extras.map((member) => `${declare(member)};`)];
    const names = [...shared.fields, ...extras.map((member) => fieldOf(debug, member))];
    const moved = members.findIndex((each, index) =>
      fieldOf(debug, each).name !== names[index].name
    );
    return moved < 0 ? all : all.toSpliced(Math.max(moved, 1), 0, ORDER_GUARD);
  }
  // No member may need more alignment than the spare room has.
  const grain = shared.fields.some(({ type, size }) => type.endsWith("*") && size === 8) ? 8 : 4;
  let room = spare.size;
  const placed: number[] = [];
  const refused: string[] = [];
  for (const member of extras) {
    const { name, size, type } = fieldOf(debug, member);
    const needed = grain * Math.ceil(size / grain) +
      (/^(struct|union) \w+$|\[/.test(type) ? GROWTH_BYTES : 0);
    if (needed <= room) {
      placed.push(member);
      room -= needed;
    } else if (name) {
      refused.push(
        `char ${name}[0] __attribute__((unavailable("qsafe's kernel has no room for it")));`,
      );
    }
  }
  const inSpare = placed.map((member) => `${declare(member)};`).join(" ");
  const union = `union { void *__spare[${spare.size / grain}]; struct { ${inSpare} }; };`;
  const packed = `_Pragma("pack(push, ${grain})") ${union} _Pragma("pack(pop)")`;
  return [...kernels.with(shared.fields.indexOf(spare), packed), ...refused];
}
