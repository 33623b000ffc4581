/**
 * Structures in shared memory. A layout is declared once, and gives typed accessors, the members of
 * its C declaration and the offsets that debuggers need. What modules see is laid out as the simulated
 * machine's C compiler would. What only the kernel sees is 32-bit and little-endian on every machine.
 *
 * @module
 */
import { compileViews } from "./accessors.ts";
import { arch } from "./arch.ts";

export { watch } from "./accessors.ts";

/** A structure at an address. Two views of one structure are the same object. */
export interface View {
  readonly addr: number;
}

type ScalarKind = "i8" | "u8" | "i16" | "u16" | "i32" | "u32" | "i64" | "u64";

/** The type of a field, whose values in TypeScript are `T`. */
export interface FieldType<T = unknown> {
  readonly kind: ScalarKind | "bool" | "address" | "pointer" | "array" | "struct";
  readonly size: number;
  readonly align: number;
  /** Its most significant byte comes first. */
  readonly isBigEndian?: boolean;
  /** How C declares it, if its kind does not say: a type, or a declaration with `$` for its name. */
  readonly inC?: string;
  /** It is the kernel's own, and C sees only padding. */
  readonly isHidden?: boolean;
  /** What a pointer points at. */
  readonly target?: () => Layout;
  /** What an array holds. */
  readonly element?: FieldType;
  /** Only carries `T` for the type checker. */
  readonly value?: T;
}

/** A field's place in its structure. */
export interface Field {
  readonly name: string;
  readonly offset: number;
  readonly type: FieldType;
}

/** A structure's shape. As a field type it embeds the structure. */
export interface Layout<T = View> extends FieldType<T> {
  readonly name: string;
  readonly fields: readonly Field[];
  /** The prototype of the views, for accessors that are not plain fields. */
  readonly prototype: object;
  /** The view of the structure at an address. */
  at(address: number): T;
  /** Whether a value is a view of this structure. */
  is(value: unknown): value is T;
  offsetOf(field: string): number;
}

/** A fixed-length array inside a structure. */
export interface ArrayView<T> extends View {
  readonly length: number;
  get(index: number): T;
  set(index: number, value: T): void;
}

/** The TypeScript values of a set of fields. */
export type Values<F> = { -readonly [K in keyof F]: F[K] extends FieldType<infer T> ? T : never };

/** The view type of a layout: `type Unit = ViewOf<typeof Unit>`. */
export type ViewOf<L> = L extends Layout<infer T> ? T : never;

function scalar<T = number>(kind: FieldType["kind"], size: number): FieldType<T> {
  return { kind, size, align: Math.min(size, arch.alignment), isBigEndian: arch.isBigEndian };
}

/** A signed byte. */
export const i8: FieldType<number> = scalar("i8", 1);
/** An unsigned byte. */
export const u8: FieldType<number> = scalar("u8", 1);
/** A signed 16-bit integer. */
export const i16: FieldType<number> = scalar("i16", 2);
/** An unsigned 16-bit integer. */
export const u16: FieldType<number> = scalar("u16", 2);
/** A signed 32-bit integer. */
export const i32: FieldType<number> = scalar("i32", 4);
/** An unsigned 32-bit integer. */
export const u32: FieldType<number> = scalar("u32", 4);
/** A signed 64-bit integer. It is exact up to 2^53. */
export const i64: FieldType<number> = scalar("i64", 8);
/** C's `long`: 32 or 64 bits, as the machine has it. */
export const long: FieldType<number> = inC("long", arch.wordBytes === 8 ? i64 : i32);
/** C's `size_t` or `unsigned long`. All ones is 0xffffffff on every machine. */
export const size_t: FieldType<number> = inC(
  "size_t",
  arch.wordBytes === 8 ? scalar("u64", 8) : u32,
);
/** A flag held in one byte. */
export const bool: FieldType<boolean> = scalar("bool", 1);
/** A pointer of no particular type, as a number. */
export const address: FieldType<number> = scalar("address", arch.wordBytes);

/** A type that C declares in some other way than the usual one for its kind. */
export function inC<T>(declaration: string, type: FieldType<T>): FieldType<T> {
  return { ...type, inC: declaration };
}

/** A type as the kernel has it for its own use. */
function plain(type: FieldType): FieldType {
  if (type.element) return array(plain(type.element), type.size / type.element.size);
  if (type.kind === "struct") return type;
  const isPointer = type.kind === "address" || type.kind === "pointer";
  return { ...type, isBigEndian: false, ...isPointer && { size: 4, align: 4 } };
}

function mapFields<F extends Record<string, FieldType>>(
  fields: F,
  change: (type: FieldType) => FieldType,
): F {
  return Object.fromEntries(
    Object.entries(fields).map(([name, type]) => [name, change(type)]),
  ) as F;
}

/** Fields that are the kernel's own, in a structure that modules see. */
export function hidden<F extends Record<string, FieldType>>(fields: F): F {
  return mapFields(fields, (type) => ({ ...plain(type), isHidden: true }));
}

/** A pointer to a structure, or null. Pass a function if the layout is declared further down. */
export function pointer<T>(
  target: Layout<T> | (() => Layout<T>),
): FieldType<T | null> {
  const resolve = typeof target === "function" ? target : (): Layout<T> => target;
  return { ...scalar("pointer", arch.wordBytes), target: resolve as unknown as () => Layout };
}

/** A fixed-length array, read and written with `get` and `set`. */
export function array<T>(element: FieldType<T>, length: number): FieldType<ArrayView<T>> {
  if (!(Number.isInteger(length) && length >= 0)) {
    throw new RangeError(`Cannot declare an array of length ${length}`);
  }
  return { kind: "array", size: element.size * length, align: element.align, element };
}

/** Every layout declared on this thread. Threads that load the same files agree on the order. */
export const layouts: Layout[] = [];

/** Declares a structure that modules share. The checkers see each access that a module makes. */
export function struct<F extends Record<string, FieldType>>(
  name: string,
  fields: F,
): Layout<View & Values<F>> {
  return declare(name, fields, true);
}

/** Declares a structure of the machine's or the kernel's own, whose accesses nobody sees. */
export function unwatchedStruct<F extends Record<string, FieldType>>(
  name: string,
  fields: F,
): Layout<View & Values<F>> {
  return declare(name, mapFields(fields, plain), false);
}

function declare<T extends View>(
  name: string,
  types: Record<string, FieldType>,
  watched: boolean,
): Layout<T> {
  const fields: Field[] = [];
  let size = 0;
  let align = 1;
  for (const [field, type] of Object.entries(types)) {
    if (field === "addr" || typeof type?.size !== "number") {
      throw new TypeError(
        `Cannot declare ${name}.${field}: ` +
          (field === "addr" ? "that name is reserved" : "its type is not a field type such as i32"),
      );
    }
    const offset = roundUp(size, type.align);
    fields.push({ name: field, offset, type });
    size = offset + type.size;
    align = Math.max(align, type.align);
  }
  size = roundUp(Math.max(size, 1), align);
  const layout = {
    kind: "struct",
    name,
    size,
    align,
    fields,
    offsetOf: (field: string): number => fields.find((each) => each.name === field)!.offset,
    ...compileViews(name, fields, size, align, watched),
  } as unknown as Layout<T>;
  layouts.push(layout as unknown as Layout);
  return layout;
}

function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

/** Names the field at an offset, such as `unit.tail` or `table.slots[3]`. It does not look inside `wholes`. */
export function fieldPath(
  type: FieldType,
  offset: number,
  prefix: string,
  wholes: readonly FieldType[] = [],
): string {
  if (wholes.includes(type)) return prefix;
  if (type.kind === "array") {
    const index = Math.floor(offset / type.element!.size);
    return fieldPath(type.element!, offset % type.element!.size, `${prefix}[${index}]`, wholes);
  }
  const field = (type as Layout).fields?.findLast((each) => each.offset <= offset);
  if (field === undefined) return prefix;
  return fieldPath(field.type, offset - field.offset, `${prefix}.${field.name}`, wholes);
}
