/**
 * The properties of Solaris's nodes. A node has the integers that its driver has set, and "ttymodes".
 * Whether it has any other, and what that holds, is asked for.
 *
 * @module
 */
import { utility } from "../../ddi/utility.ts";
import { allocateForStub } from "../../memory/stub_memory.ts";
import { KM_SLEEP } from "../../model/constants.ts";
import type { Library, Routine } from "../wasm/address_space.ts";
import type { Caller } from "./library.ts";
import { property, setProperty } from "./solaris.ts";
import { TTY_MODES } from "./terminals.ts";
import * as ddi from "../../ddi/mod.ts";

const DDI_PROP_NOT_FOUND = 1;
/** The operations of ddi_prop_op that give a value. */
const [PROP_LEN_AND_VAL_BUF, PROP_LEN_AND_VAL_ALLOC] = [1, 2];
/** The usual length of a property is a whole number of most structures that one holds. */
const USUAL_BYTES = 60;

/** The routines of <sys/sunddi.h> that work on properties. */
export function propertyRoutines({ space, outside: { questions, madeUp } }: Caller): Library {
  const sourceOf = (name: number): string => `property ${space.text(name)}`;
  const inKernel = utility("ddi_prop_op", (work: () => number): number => work());
  const exists = (source: string): boolean =>
    inKernel(() => +questions.whether(`${source} exists`, false)) !== 0;
  const ask = (source: string, fallback: number): number =>
    inKernel(() => questions.ask({ source, fallback, isUsual: true }));
  const contents = (source: string): number =>
    inKernel(() => allocateForStub(source, madeUp.bytes));

  const getInteger: Routine = (_dev, node, _flags, name, otherwise) =>
    property(node, space.text(name)) ?? ask(sourceOf(name), otherwise);

  /** Gives a property's address, and how many elements of a size it has. */
  const lookUp = (size: number): Routine => (_dev, _node, _flags, name, result, count) => {
    const source = sourceOf(name);
    if (space.text(name) === "ttymodes") {
      const modes = ddi.kmem_alloc(TTY_MODES.length, KM_SLEEP);
      space.writing(modes, TTY_MODES.length).set(TTY_MODES);
      space.storePointer(result, modes);
      return space.store(count, TTY_MODES.length);
    }
    if (!exists(source)) return DDI_PROP_NOT_FOUND;
    if (result !== 0) space.storePointer(result, contents(source));
    if (size !== 0) {
      space.store(count, ask(`the length of ${source}`, Math.floor(USUAL_BYTES / size)));
    }
  };
  const getLength: Routine = (dev, node, flags, name, length) =>
    lookUp(1)(dev, node, flags, name, 0, length);
  const getInto: Routine = (_dev, _node, _flags, name, buffer, length) => {
    const source = sourceOf(name);
    if (!exists(source)) return DDI_PROP_NOT_FOUND;
    const size = space.load(length);
    space.writing(buffer, size).fill(0);
    if (size === 4) space.store(buffer, ask(source, 0));
    else madeUp.lendText(source, buffer);
  };
  return {
    ddi_getprop: getInteger,
    ddi_prop_get_int: getInteger,
    ddi_prop_exists: (_dev, node, _flags, name) =>
      property(node, space.text(name)) !== undefined || exists(sourceOf(name)),
    ddi_prop_update_int: (_dev, node, name, value) => setProperty(node, space.text(name), value),
    ddi_getlongprop: lookUp(1),
    ddi_getlongprop_buf: getInto,
    ddi_getproplen: getLength,
    ddi_prop_op(dev, node, operation, flags, name, value, length): ReturnType<Routine> {
      if (operation === PROP_LEN_AND_VAL_BUF) return getInto(dev, node, flags, name, value, length);
      return lookUp(1)(
        dev,
        node,
        flags,
        name,
        operation === PROP_LEN_AND_VAL_ALLOC ? value : 0,
        length,
      );
    },
    ddi_prop_lookup_byte_array: lookUp(1),
    ddi_prop_lookup_int_array: lookUp(4),
    ddi_prop_lookup_int64_array: lookUp(8),
    ddi_prop_lookup_string: lookUp(0),
    ddi_prop_lookup_string_array: lookUp(USUAL_BYTES),
    ddi_prop_free: (memory) => ddi.kmem_free(memory),
  };
}
