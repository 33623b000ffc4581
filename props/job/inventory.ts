/**
 * What a booted kernel holds, as plain data for threads that have not loaded the user's files.
 *
 * @module
 */
import { type Arch, arch } from "../../cpu/arch.ts";
import { type FieldType, type Layout, layouts } from "../../cpu/layout.ts";
import { compiledData } from "../../runtime/c/wasm/globals.ts";
import { moduleName } from "../../runtime/guards/describe.ts";
import { Trait } from "../../runtime/model/kernel_structs.ts";
import type { PlatformName } from "../../runtime/model/platform.ts";
import { type RoutineInfo, routineTable } from "../../runtime/model/routine.ts";
import { settings } from "../../runtime/model/settings.ts";
import { type Site, siteOf } from "../../runtime/model/site.ts";
import { installed } from "../../runtime/streams/switch.ts";

/** A field's type. `target` is the index of a layout: the one pointed at, or the one embedded. */
export interface TypeShape {
  kind: FieldType["kind"];
  size: number;
  isBigEndian?: boolean;
  target?: number;
  element?: TypeShape;
  pointee?: TypeShape;
  bits?: { shift: number; width: number };
}

/** A layout. A heap block's `layout` is one more than its index. */
export interface LayoutShape {
  name: string;
  size: number;
  fields: { name: string; offset: number; type: TypeShape }[];
  /** It was declared in C, so no heap block names it. */
  compiled?: boolean;
  typedefs?: string[];
}

/** A global variable of C code. */
export interface VariableShape {
  name: string;
  address: number;
  size: number;
  type: TypeShape;
}

/** An entry of a switch table. */
export interface InstalledModule {
  name: string;
  isDriver: boolean;
  stock: boolean;
  level: number;
  /** Trait bits. */
  traits: number;
  site?: Site;
}

/** What boot came to. */
export interface Inventory {
  platform: PlatformName;
  modules: InstalledModule[];
  routines: RoutineInfo[];
  /** Those of the kernel, then of the user's TypeScript, then of the user's C. */
  layouts: LayoutShape[];
  variables: VariableShape[];
}

function shapeOf(type: FieldType): TypeShape {
  const target = type.kind === "struct" ? type as Layout : type.target?.();
  return {
    kind: type.kind,
    size: type.size,
    isBigEndian: type.isBigEndian || undefined,
    target: target && layouts.indexOf(target),
    element: type.element && shapeOf(type.element),
  };
}

/** A type of C code, whose structures follow all other layouts, from `first` on. */
export function renumbered(
  type: TypeShape,
  first: number = layouts.length,
  machine: Arch = arch,
): TypeShape {
  const { target, element, pointee } = type;
  return {
    ...type,
    isBigEndian: machine.isBigEndian || undefined,
    target: target === undefined ? undefined : first + target,
    element: element && renumbered(element, first, machine),
    pointee: pointee && renumbered(pointee, first, machine),
  };
}

/** Describes the kernel that this thread has booted. */
export function takeInventory(): Inventory {
  return {
    platform: settings.platform.name,
    modules: [...installed(true), ...installed(false)].map((module) => ({
      name: moduleName(module),
      isDriver: (module.traits & Trait.Driver) !== 0,
      stock: (module.traits & Trait.Stock) !== 0,
      level: module.level,
      traits: module.traits,
      site: siteOf(module.site),
    })),
    routines: routineTable(),
    layouts: [
      ...layouts.map(({ name, size, fields }) => ({
        name,
        size,
        fields: fields.map(({ name, offset, type }) => ({ name, offset, type: shapeOf(type) })),
      })),
      ...compiledData.types.map(({ name, typedefs, size, fields }) => ({
        name,
        typedefs,
        size,
        fields: fields.map((field) => ({ ...field, type: renumbered(field.type) })),
        compiled: true,
      })),
    ],
    variables: compiledData.globals.map((each) => ({ ...each, type: renumbered(each.type) })),
  };
}
