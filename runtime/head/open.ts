/**
 * Opening streams, and pushing and popping modules.
 *
 * @module
 */
import { utility } from "../ddi/utility.ts";
import { moduleName } from "../guards/describe.ts";
import { checkQueue } from "../guards/validate.ts";
import { CLONEOPEN, DEVOPEN, MODOPEN } from "../model/constants.ts";
import { EINTR, EINVAL, ENOENT, ENXIO, EPERM } from "../model/errno.ts";
import { emit } from "../model/events.ts";
import type { Stream } from "../model/head_structs.ts";
import { kernel, type Module, Trait } from "../model/kernel_structs.ts";
import { settings } from "../model/settings.ts";
import type { Queue } from "../model/structs.ts";
import { credentialsOf, currentProcess, Wake } from "../os/process.ts";
import { isInternal } from "../streams/minor_nodes.ts";
import { attach, detach, type DeviceNumber, reopen } from "../streams/plumbing.ts";
import { findModule, installed } from "../streams/switch.ts";
import { modulesToPush } from "./autopush.ts";
import { closeStream, dismantle } from "./close.ts";
import { checkConnected, checkThreshold } from "./health.ts";
import { createStream, destroyStream, members, pushedModules, streams } from "./stream.ts";
import { fail } from "./sys_error.ts";
import { sleepAs, Waiter, withPlumbing } from "./wait.ts";

const LAST_MINOR = 0xffff;
/** What stands for the minor of a driver's clone node. */
const CLONE_NODE = LAST_MINOR + 1;
const NODE_KEYS = 0x80000000;

/** The driver that a path names, and its minor unless the open is a clone open. */
function parsePath(path: string): { driver: Module; minor?: number } {
  const name = /^\/dev\/(.+)$/.exec(path)?.[1] ?? fail(ENOENT);
  for (let end = name.length; end > 0; end--) {
    const driver = findModule(name.slice(0, end), true);
    if (driver) return { driver, minor: end < name.length ? Number(name.slice(end)) : undefined };
    if (!/\d/.test(name[end - 1])) break;
  }
  fail(ENOENT);
}

function findStream(driver: Module, minor: number): Stream | undefined {
  return streams().find((each) => each.driver === driver && each.minor === minor);
}

function deviceOf({ driver, minor }: Stream): DeviceNumber {
  return { major: driver?.major ?? 0, minor };
}

/** The key by which opens of a node take turns, or 0. No stock driver's opens may order a module's routines. */
function nodeKey({ major, traits }: Module, minor: number): number {
  const takesTurns = settings.platform.opensTakeTurns && !(traits & Trait.Stock);
  return takesTurns ? NODE_KEYS | major << 17 | minor : 0;
}

/** Waits until no first open is under way through a node. */
async function awaitNode(node: number): Promise<void> {
  if (node === 0) return;
  for (let other; (other = streams().find(({ lockedNode }) => lockedNode === node));) {
    const outcome = await sleepAs(Waiter.Plumber, other, "the end of the open of", {
      interruptible: true,
    });
    if (outcome === Wake.Signalled) fail(EINTR);
  }
  emit.Observe({ key: node });
}

/** Opens a device, and returns its stream with one more open counted. */
export async function openStream(path: string, flag: number): Promise<Stream> {
  const { driver, minor } = parsePath(path);
  checkThreshold();
  if (minor === undefined) return await cloneOpen(driver, flag);
  if (minor > LAST_MINOR) fail(ENXIO);
  // A process that still has the kernel's credentials stands in for the kernel.
  if (isInternal(driver, minor) && currentProcess().credentials !== kernel.credentials) {
    fail(ENOENT);
  }
  const node = nodeKey(driver, minor);
  for (;;) {
    await awaitNode(node);
    const stream = findStream(driver, minor);
    if (!stream) return await firstOpen(createStream(driver, minor), node, flag, DEVOPEN);
    if (!stream.plumbing) return await openAgain(stream, flag);
    await sleepAs(Waiter.Plumber, stream, "its turn to open");
  }
}

async function cloneOpen(driver: Module, flag: number): Promise<Stream> {
  const node = nodeKey(driver, CLONE_NODE);
  await awaitNode(node);
  let unused = 0;
  while (findStream(driver, unused)) unused++;
  return await firstOpen(createStream(driver, unused), node, flag, CLONEOPEN);
}

/**
 * For the first open of a driver, which returns its result: the open becomes a clone open of the
 * driver with that major number. It fails with ENXIO if there is none.
 */
export const redirectOpen: (q: Queue, major: number) => number = utility(
  "redirectOpen",
  (q: Queue, major: number): number => {
    checkQueue(q);
    q.instance.stream.redirect = major;
    return ENXIO;
  },
);

async function firstOpen(
  stream: Stream,
  node: number,
  flag: number,
  sflag: number,
): Promise<Stream> {
  stream.lockedNode = node;
  const error = await withPlumbing(stream, () => build(stream, flag, sflag));
  stream.lockedNode = 0;
  if (node !== 0) emit.Publish({ key: node });
  if (error === 0) {
    stream.opens++;
    return stream;
  }
  const { redirect, driver } = stream;
  destroyStream(stream);
  const target = installed(true).find((each) => each.major === redirect && each !== driver);
  return target ? await cloneOpen(target, flag) : fail(error);
}

/** Opens the driver and pushes what autopush names. Returns 0, or an errno with nothing left open. */
async function build(stream: Stream, flag: number, sflag: number): Promise<number> {
  const device = deviceOf(stream);
  const refusal = await attach(stream, stream.driver!, device, flag, sflag);
  if (refusal !== 0) return refusal;
  stream.minor = device.minor;
  for (const name of modulesToPush(device)) {
    const error = await addModule(stream, findModule(name, false), flag);
    if (error === 0) continue;
    await dismantle(stream, flag);
    return error;
  }
  return 0;
}

async function openAgain(stream: Stream, flag: number): Promise<Stream> {
  stream.opens++;
  const error = await withPlumbing(stream, async () => {
    for (const instance of members(stream)) {
      const [oflag, sflag] = instance.module!.traits & Trait.Driver
        ? [flag, DEVOPEN]
        : [0, MODOPEN];
      const error = await reopen(instance, deviceOf(stream), oflag, sflag);
      if (error !== 0) return error;
    }
    return 0;
  });
  if (error === 0) return stream;
  await closeStream(stream, flag);
  fail(error);
}

async function addModule(stream: Stream, module: Module | null, flag: number): Promise<number> {
  if (module === null || pushedModules(stream).length >= settings.platform.pushLimit) return EINVAL;
  const error = await attach(stream, module, deviceOf(stream), flag, MODOPEN);
  if (stream.emulated && stream.mate !== null) stream.mate.emulated = true;
  return error && ENXIO;
}

/** I_PUSH. */
export function push(stream: Stream, name: string, flag: number): Promise<number> {
  return withPlumbing(stream, async () => {
    checkConnected(stream);
    checkThreshold();
    const module = findModule(name, false) ??
      fail(
        EINVAL,
        `no module is named "${name}"; there are ${installed(false).map(moduleName).join(", ")}`,
      );
    const error = await addModule(stream, module, flag);
    return error && fail(error);
  });
}

/** I_POP. */
export function pop(stream: Stream, flag: number): Promise<number> {
  return withPlumbing(stream, async () => {
    checkConnected(stream);
    const modules = pushedModules(stream);
    if (modules.length === 0) fail(EINVAL);
    if (modules.length <= stream.anchor) {
      if (credentialsOf(currentProcess()).cr_uid !== 0) fail(EPERM);
      stream.anchor = 0;
    }
    await detach(modules[0], flag);
    return 0;
  });
}
