/**
 * The shape that a core's manifest must have. A field added in a later release must be optional.
 *
 * @module
 */
import { ARCH_NAMES } from "../../cpu/arch.ts";
import type { TypeShape } from "../../props/job/inventory.ts";
import {
  among,
  boolean,
  list,
  object,
  optional,
  type Shape,
  string,
  whole,
} from "../io/json_shape.ts";
import type { Manifest } from "./core.ts";

const KINDS = [
  "i8",
  "u8",
  "i16",
  "u16",
  "i32",
  "u32",
  "i64",
  "u64",
  "bool",
  "address",
  "pointer",
  "array",
  "struct",
] as const;

const unsigned = whole(0, 2 ** 32 - 1);
const signed = whole(-(2 ** 31), 2 ** 32 - 1);

const type: Shape<TypeShape> = object({
  kind: among(KINDS),
  size: unsigned,
  isBigEndian: optional(boolean),
  target: optional(signed),
  element: optional((value, path) => type(value, path)),
  pointee: optional((value, path) => type(value, path)),
  bits: optional(object({ shift: whole(0, 64), width: whole(0, 64) })),
});
const variable = { name: string, address: unsigned, size: unsigned, type };

const pair = object({ name: string, rq: unsigned, wq: unsigned });

const links = list(object({ driver: string, major: signed, minor: signed }));

/** Checks the JSON of a core. */
export const manifestShape: Shape<Manifest> = object({
  release: string,
  platform: string,
  arch: optional(among(ARCH_NAMES)),
  cpus: unsigned,
  findings: list(string),
  backtraces: optional(list(object({
    cpu: optional(unsigned),
    task: string,
    frames: list(
      object({
        function: string,
        file: string,
        line: unsigned,
        locals: list(object({ ...variable, isArgument: optional(boolean) })),
      }),
    ),
  }))),
  layouts: list(object({
    name: string,
    size: unsigned,
    fields: list(object({ name: string, offset: unsigned, type })),
    compiled: optional(boolean),
    typedefs: optional(list(string)),
  })),
  routines: list(object({ id: signed, name: string })),
  variables: list(object(variable)),
  accessed: optional(list(string)),
  vocabularies: list(object({
    field: string,
    isFlags: boolean,
    words: list(object({ name: string, value: signed })),
  })),
  heap: object({
    start: unsigned,
    end: unsigned,
    shadow: unsigned,
    grain: whole(4, 4096),
    moduleKind: unsigned,
  }),
  step: signed,
  tick: signed,
  drivers: list(object({ name: string, major: signed, links })),
  modules: list(string),
  streams: list(object({
    driver: string,
    minor: signed,
    address: unsigned,
    head: pair,
    modules: list(pair),
    bottom: optional(pair),
    links,
  })),
  tables: list(
    object({ name: string, title: string, columns: list(string), rows: list(list(string)) }),
  ),
});
