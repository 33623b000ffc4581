/**
 * Solaris's loadable modules and its device tree. Each driver has one node, instance 0.
 *
 * @module
 */
import { address, i32, unwatchedStruct, type ViewOf } from "../../../cpu/layout.ts";
import { mem } from "../../../cpu/memory.ts";
import { intern, symbolText } from "../../../cpu/symbols.ts";
import { utility } from "../../ddi/utility.ts";
import { checkQueue } from "../../guards/validate.ts";
import { allocate, blockAt, BlockKind, create } from "../../memory/heap.ts";
import { fault } from "../../model/complaint.ts";
import { FMNAMESZ, INTTIMER, KM_SLEEP, SPLSTR } from "../../model/constants.ts";
import { EBUSY, EINVAL, ENXIO } from "../../model/errno.ts";
import { running, who } from "../../model/frame.ts";
import { Queue } from "../../model/structs.ts";
import { findModule } from "../../streams/switch.ts";
import type { AddressSpace, Library, Routine } from "../wasm/address_space.ts";
import { refuse } from "../wasm/stop.ts";
import type { Installer } from "./install.ts";
import { viewAt } from "./kernel_memory.ts";
import * as ddi from "../../ddi/mod.ts";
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
const DDI_PROP_NOT_FOUND = 1;
const MODMAXLINK = 10;
// The offsets that matter in a modlstrmod or modldrv, an fmodsw, a dev_ops and a cb_ops.
const LINK_SWITCH = 8;
const F_STR = 12;
const F_FLAG = 16;
const DEVO_ATTACH = 20;
const DEVO_CB_OPS = 32;
const CB_STR = 52;
const CB_FLAG = 56;

/**
 * The "ttymodes" property that terminal modules start from, as a struct termios: 9600 baud, eight
 * bits, canonical input with echo and signals, and the usual control characters.
 */
const TTY_FLAGS = [0x2502, 0x1805, 0xbd, 0x8a3b];
const TTY_CHARACTERS = [3, 28, 127, 21, 4, 0, 0, 0, 17, 19, 26, 25, 18, 15, 23, 22, 0, 0, 0, 0];

/** A driver that is installed and has yet to be attached. */
export interface Attachment {
  readonly name: string;
  readonly attach: number;
  readonly node: number;
}

const createNode = utility("mod_install", (name: string): number => {
  const node = create(DevInfo);
  const bytes = new TextEncoder().encode(`${name}\0`);
  node.self = node.addr;
  node.name = intern(name);
  node.string = allocate(bytes.length, BlockKind.ReadOnly);
  node.properties = tables.createTable();
  mem.u8.set(bytes, node.string);
  return node.addr;
});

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
const driverOf = onNode("ddi_add_intr", (node) => symbolText(node.name));
const property = onNode(
  "ddi_prop_get_int",
  (node, name: string) => tables.lookUp(node.properties, intern(name)),
);
const setProperty = onNode("ddi_prop_update_int", (node, name: string, value: number): void => {
  tables.remove(node.properties, intern(name));
  tables.insert(node.properties, intern(name), value);
});
const deviceOf = utility("q_stream", (q: Queue): number => {
  checkQueue(q);
  const { driver, minor } = q.instance.stream;
  return (driver?.major ?? 0) << 16 | minor;
});

const NODE_ROUTINES: Library = Object.fromEntries(
  Object.entries<(node: DevInfo, word: number) => number | void>({
    ddi_get_instance: () => 0,
    ddi_get_name: (node) => node.string,
    ddi_node_name: (node) => node.string,
    ddi_binding_name: (node) => node.string,
    ddi_driver_name: (node) => node.string,
    ddi_driver_major: (node) => majorOf(symbolText(node.name)),
    ddi_get_driver_private: (node) => node.data,
    ddi_set_driver_private: (node, data) => void (node.data = data),
    // Every minor of a driver can be opened, whether or not it has a node.
    ddi_create_minor_node: () => 0,
    ddi_create_priv_minor_node: () => 0,
    ddi_remove_minor_node: () => 0,
    ddi_report_dev: () => 0,
    ddi_prop_remove_all: (node) =>
      tables.entries(node.properties).forEach(({ key }) => tables.remove(node.properties, key)),
  }).map(([name, body]) => [name, onNode(name, body)]),
);

/** What the Solaris routines need of the image that calls them. */
export interface SolarisContext {
  readonly space: AddressSpace;
  readonly installer: Installer;
  readonly attachments?: Attachment[];
  /** The address of a kernel variable. */
  variable(name: string): number;
}

/** The routines of <sys/modctl.h>, and those of <sys/sunddi.h> that work on nodes. */
export function solarisRoutines(context: SolarisContext): Library {
  const { space, variable } = context;
  const root = variable("root_node");
  const lookUp = (node: number, name: number): number | undefined =>
    node === root ? undefined : property(node, space.text(name));
  const getInteger: Routine = (_dev, node, _flags, name, otherwise) =>
    lookUp(node, name) ?? otherwise;
  return {
    ...NODE_ROUTINES,
    ...interruptRoutines(space),
    mod_install(linkage): number {
      let error = 0;
      for (let index = 0; index < MODMAXLINK && error === 0; index++) {
        const link = space.load(linkage + 4 + 4 * index);
        if (link === 0) break;
        error = installLink(link, context);
      }
      return error;
    },
    // Nothing is unloaded while a run lasts.
    mod_remove: () => EBUSY,
    mod_info: () => 1,
    nochpoll: () => ENXIO,
    ddi_no_info: () => DDI_FAILURE,
    ddi_quiesce_not_needed: () => 0,
    ddi_quiesce_not_supported: () => DDI_FAILURE,
    ddi_name_to_major: (name) => nameToMajor(space.text(name)),
    ddi_root_node: () => root,
    ddi_getprop: getInteger,
    ddi_prop_get_int: getInteger,
    ddi_prop_exists: (_dev, node, _flags, name) => lookUp(node, name) !== undefined,
    ddi_prop_update_int: (_dev, node, name, value) => setProperty(node, space.text(name), value),
    ddi_prop_op: () => DDI_PROP_NOT_FOUND,
    ddi_prop_lookup_string: () => DDI_PROP_NOT_FOUND,
    ddi_prop_free: (memory) => ddi.kmem_free(memory),
    ddi_getlongprop(_dev, _node, _flags, name, result, length): number {
      if (space.text(name) !== "ttymodes") return DDI_PROP_NOT_FOUND;
      const size = 4 * TTY_FLAGS.length + TTY_CHARACTERS.length;
      const modes = ddi.kmem_alloc(size, KM_SLEEP);
      space.i32.set(TTY_FLAGS, modes >> 2);
      space.u8.set(TTY_CHARACTERS, modes + 4 * TTY_FLAGS.length);
      space.store(result, modes);
      space.store(length, size);
      return 0;
    },
    // Makes q->q_stream->sd_vnode->v_rdev lead to the device, through three words of this CPU's.
    __qsafe_stream_of(q): number {
      const at = variable("q_stream");
      space.i32.set([at + 4, at + 8, deviceOf(viewAt(Queue, q)), at + 4], at >> 2);
      return at;
    },
  };
}

function installLink(link: number, context: SolarisContext): number {
  const { space, installer, variable } = context;
  const kind = space.load(link);
  if (kind === variable("mod_miscops")) {
    installer.requests++;
    return 0;
  }
  const entry = space.load(link + LINK_SWITCH);
  if (kind === variable("mod_strmodops")) {
    const [name, flags] = [space.text(entry, FMNAMESZ + 1), space.load(entry + F_FLAG)];
    const tab = space.load(entry + F_STR);
    return installer.install({ name, isDriver: false, vendor: "solaris", flags }, tab);
  }
  if (kind !== variable("mod_driverops")) return EINVAL;
  const operations = space.load(entry + DEVO_CB_OPS);
  const tab = operations && space.load(operations + CB_STR);
  if (tab === 0) refuse("the driver is not a STREAMS driver: its cb_ops has no streamtab");
  const [name, flags] = [installer.nameIn(tab), space.load(operations + CB_FLAG)];
  const error = installer.install({ name, isDriver: true, vendor: "solaris", flags }, tab);
  const attach = space.load(entry + DEVO_ATTACH);
  if (error === 0 && attach !== 0) {
    installer.attachments.push({ name, attach, node: createNode(name) });
  }
  return error;
}

/** A driver has one handler, be it for its device or for a soft interrupt, whose id is the node. */
function interruptRoutines(space: AddressSpace): Library {
  function giveCookie(cookie: number, level: number): void {
    if (cookie !== 0) space.store(cookie, level);
  }
  function add(node: number, level: number, cookie: number, handler: number, word: number): void {
    const driver = driverOf(node);
    if (findModule(driver, true)!.handler !== 0) {
      refuse(`${driver} adds a second interrupt handler, and qsafe gives a driver only one`);
    }
    giveCookie(cookie, level);
    ddi.addInterrupt(level, handler, word, driver);
  }
  return {
    ddi_intr_hilevel: () => 0,
    ddi_get_iblock_cookie: (_node, _number, cookie) => giveCookie(cookie, SPLSTR),
    ddi_add_intr: (node, _number, cookie, _device, handler, argument) =>
      add(node, SPLSTR, cookie, handler, argument),
    ddi_remove_intr: (node) => ddi.removeInterrupt(driverOf(node)),
    ddi_get_soft_iblock_cookie: (_node, _preference, cookie) => giveCookie(cookie, INTTIMER),
    ddi_add_softintr(node, _preference, id, cookie, _device, handler, argument): void {
      add(node, INTTIMER, cookie, handler, argument);
      space.store(id, node);
    },
    ddi_remove_softintr: (id) => ddi.removeInterrupt(driverOf(id)),
    ddi_trigger_softintr: (id) => void ddi.interrupt(driverOf(id)),
  };
}
