/**
 * The layouts and names that go into a core.
 *
 * @module
 */
import { type Arch, ARCHES, type ArchName } from "../../cpu/arch.ts";
import type { Inventory, LayoutShape, TypeShape } from "../../props/job/inventory.ts";
import type { CSite } from "../../runtime/c/wasm/image.ts";
import type { Dictionary, Vocabulary } from "./core.ts";
import * as constants from "../../runtime/model/constants.ts";

const QUEUE_FLAGS = /^Q(READR|NOENB|FULL|WANT[RW]|USE|ENAB|BACK|OLD|SYNCH|SAFE|WELDED)$/;
const MOST_PUSHED = 8;

function vocabulary(field: string, isFlags: boolean, names: RegExp): Vocabulary {
  const words = Object.entries(constants).filter(([name]) => names.test(name))
    .map(([name, value]) => ({ name, value: Number(value) }));
  return { field, isFlags, words: words.sort((a, b) => a.value - b.value) };
}

/** The structures of HP's strdb that no part of this kernel keeps, for memory that a module does. */
function spareLayouts(
  layouts: readonly LayoutShape[],
  { wordBytes: size, isBigEndian }: Arch,
): LayoutShape[] {
  const pointer = (name: string): TypeShape => (
    { kind: "pointer", size, isBigEndian, target: layouts.findIndex((each) => each.name === name) }
  );
  const union = (name: string, types: Record<string, TypeShape>): LayoutShape => (
    {
      name,
      size,
      fields: Object.entries(types).map(([name, type]) => ({ name, offset: 0, type })),
    }
  );
  const name: TypeShape = {
    kind: "array",
    size: constants.FMNAMESZ + 1,
    element: { kind: "i8", size: 1 },
  };
  const numbers = ["sap_cmd", "sap_major", "sap_minor", "sap_lastminor", "sap_npush"];
  const list: TypeShape = { kind: "array", size: MOST_PUSHED * name.size, element: name };
  return [
    union("a__datab", { freep: pointer("datab"), frtnp: pointer("free_rtn") }),
    union("ioc_pad", {
      count: { kind: "u32", size: 4, isBigEndian },
      address: { kind: "address", size, isBigEndian },
    }),
    {
      name: "strapush",
      size: 4 * numbers.length + list.size,
      fields: [...numbers, "sap_list"].map((name, index) => (
        {
          name,
          offset: 4 * index,
          type: index < numbers.length ? { kind: "i32", size: 4, isBigEndian } : list,
        }
      )),
    },
  ];
}

/** The dictionary of a booted kernel, given the sites of its C and where its heap lies. */
export function dictionaryOf(
  { layouts, routines, variables }: Inventory,
  sites: readonly CSite[],
  heap: Dictionary["heap"],
  arch: ArchName = "i386",
): Dictionary {
  const spare = spareLayouts(layouts, ARCHES[arch]).filter(({ name }) =>
    !layouts.some((each) => each.name === name)
  );
  return {
    arch,
    layouts: [...layouts, ...spare],
    routines: routines.map(({ id, name }) => ({ id, name })),
    variables,
    accessed: [...new Set(sites.flatMap(({ name }) => name?.match(/^\w+(?=\.)/) ?? []))],
    vocabularies: [
      vocabulary("q_flag", true, QUEUE_FLAGS),
      vocabulary("qb_flag", true, /^QB_/),
      vocabulary("b_flag", true, /^MSG(MARK|NOLOOP|DELIM)$/),
      vocabulary("db_type", false, /^M_/),
    ],
    heap,
  };
}
