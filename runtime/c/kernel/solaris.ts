/**
 * Solaris's device tree. Each driver has one node, instance 0.
 *
 * @module
 */
import { address, i32, unwatchedStruct, type ViewOf } from "../../../cpu/layout.ts";
import { mem } from "../../../cpu/memory.ts";
import { intern, symbolText } from "../../../cpu/symbols.ts";
import { storePointer, WORD_BYTES } from "../../../cpu/words.ts";
import { utility } from "../../ddi/utility.ts";
import { checkNotInHandler } from "../../guards/context_rules.ts";
import { checkQueue } from "../../guards/validate.ts";
import { allocate, blockAt, BlockKind, create } from "../../memory/heap.ts";
import { fault } from "../../model/complaint.ts";
import { ENXIO } from "../../model/errno.ts";
import { running, who } from "../../model/frame.ts";
import { kernel } from "../../model/kernel_structs.ts";
import { Queue } from "../../model/structs.ts";
import { addMinorNode, type MinorNode, removeMinorNodes } from "../../streams/minor_nodes.ts";
import { findModule } from "../../streams/switch.ts";
import { StData, VNode } from "../library/kernel_structs.ts";
import type { Library, Routine } from "../wasm/address_space.ts";
import { unseen, viewAt } from "./kernel_memory.ts";
import type { Caller } from "./library.ts";
import * as tables from "./tables.ts";

const DevInfo = unwatchedStruct("dev_info", {
  self: address,
  /** The driver's name, as a symbol and as a C string. */
  name: i32,
  string: address,
  data: address,
  /** A table of integer properties, by the symbols of their names. */
  properties: address,
});
type DevInfo = ViewOf<typeof DevInfo>;

const DDI_FAILURE = -1;
const CLONE_DEV = 1;

function newNode(name: string): number {
  const node = create(DevInfo);
  const bytes = new TextEncoder().encode(`${name}\0`);
  node.self = node.addr;
  node.name = intern(name);
  node.string = allocate(bytes.length, BlockKind.ReadOnly);
  node.properties = tables.createTable();
  mem.u8.set(bytes, node.string);
  return node.addr;
}

/** Makes the dev_info of a driver. */
export const createNode: (name: string) => number = utility("mod_install", newNode);
const rootNode = (): number => kernel.rootNode ||= newNode("rootnex");

/** Makes a utility whose first argument is a node. */
function onNode<A extends unknown[], R>(
  name: string,
  body: (node: DevInfo, ...args: A) => R,
): (node: number, ...args: A) => R {
  return utility(name, (node: number, ...args: A): R => {
    if (node % 4 !== 0 || blockAt(node) === null || DevInfo.at(node).self !== node) {
      fault("bad-pointer", `${who()} passes ${running.utility}() something that is not a dev_info`);
    }
    return body(DevInfo.at(node), ...args);
  });
}

const majorOf = (name: string): number => findModule(name, true)?.major ?? -1;
const nameToMajor = utility("ddi_name_to_major", majorOf);
/** The name of the driver that a dev_info belongs to. */
export const driverOf: (node: number) => string = onNode(
  "ddi_add_intr",
  (node) => symbolText(node.name),
);
/** The integer that a driver has given one of its properties. */
export const property: (node: number, name: string) => number | undefined = onNode(
  "ddi_prop_get_int",
  (node, name: string) => tables.lookUp(node.properties, intern(name)),
);
/** Gives a node an integer property. */
export const setProperty: (node: number, name: string, value: number) => void = onNode(
  "ddi_prop_update_int",
  (node, name: string, value: number): void => {
    tables.remove(node.properties, intern(name));
    tables.insert(node.properties, intern(name), value);
  },
);
const createMinorNode = onNode(
  "ddi_create_minor_node",
  (node, name: string, details: Partial<MinorNode>): void => {
    const driver = findModule(symbolText(node.name), true);
    if (driver !== null) addMinorNode(driver, name, details);
  },
);
const removeMinorNode = onNode("ddi_remove_minor_node", (node, name?: string): void => {
  const driver = findModule(symbolText(node.name), true);
  if (driver !== null) removeMinorNodes(driver, name);
});
/** Instance 0 is the only one, and -1 stands for none. */
const qassociate = utility("qassociate", (q: Queue, instance: number): number => {
  checkQueue(q);
  checkNotInHandler();
  return instance === 0 || instance === -1 ? 0 : -1;
});
const deviceOf = utility("q_stream", (q: Queue): { major: number; minor: number } => {
  checkQueue(q);
  const { driver, minor } = q.instance.stream;
  return { major: driver?.major ?? 0, minor };
});

const NODE_ROUTINES: Library = Object.fromEntries(
  Object.entries<(node: DevInfo, word: number) => number | void>({
    ddi_get_instance: () => 0,
    ddi_get_parent: (node) => node.addr === kernel.rootNode ? 0 : rootNode(),
    ddi_get_name: (node) => node.string,
    ddi_node_name: (node) => node.string,
    ddi_binding_name: (node) => node.string,
    ddi_driver_name: (node) => node.string,
    ddi_driver_major: (node) => majorOf(symbolText(node.name)),
    ddi_get_driver_private: (node) => node.data,
    ddi_set_driver_private: (node, data) => void (node.data = data),
    ddi_report_dev: () => 0,
    ddi_prop_remove_all: (node) =>
      tables.entries(node.properties).forEach(({ key }) => tables.remove(node.properties, key)),
  }).map(([name, body]) => [name, onNode(name, body)]),
);

/** The routines of <sys/sunddi.h> that work on nodes. */
export function solarisRoutines({ space, variable }: Caller): Library {
  const createMinor: Routine = (node, name, _type, minor, _nodeType, flags) =>
    createMinorNode(node, space.text(name), { minor, isClone: (flags & CLONE_DEV) !== 0 });
  /** Fills in this CPU's own stdata and vnode for the stream of a queue, and returns the vnode. */
  function vnodeOf(q: number): number {
    const [field, vnode] = [variable("q_stream"), variable("vnode")];
    const [stream, device] = [field + WORD_BYTES, deviceOf(viewAt(Queue, q))];
    storePointer(mem.i32, field, stream);
    unseen(() => {
      Object.assign(VNode.at(vnode).v_rdev, device);
      VNode.at(vnode).v_stream = stream;
      StData.at(stream).sd_vnode = vnode;
    });
    return vnode;
  }
  return {
    ...NODE_ROUTINES,
    nochpoll: () => ENXIO,
    ddi_no_info: () => DDI_FAILURE,
    ddi_quiesce_not_needed: () => 0,
    ddi_quiesce_not_supported: () => DDI_FAILURE,
    ddi_name_to_major: (name) => nameToMajor(space.text(name)),
    mod_name_to_major: (name) => nameToMajor(space.text(name)),
    ddi_root_node: utility("ddi_root_node", rootNode),
    ddi_create_minor_node: createMinor,
    ddi_create_priv_minor_node: createMinor,
    ddi_create_default_minor_node: createMinor,
    ddi_create_internal_pathname: (node, name, _type, minor) =>
      createMinorNode(node, space.text(name), { minor, isInternal: true }),
    ddi_remove_minor_node: (node, name) =>
      removeMinorNode(node, name === 0 ? undefined : space.text(name)),
    qassociate: (q, instance) => qassociate(viewAt(Queue, q), instance),
    // The build turns a use of q->q_stream into this, which gives the address to read it from.
    __qsafe_stream_of: (q) => (vnodeOf(q), variable("q_stream")),
    strq2vp: vnodeOf,
  };
}
