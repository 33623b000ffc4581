/**
 * Opening and closing streams, and pushing and popping modules.
 *
 * @module
 */
import { CLONEOPEN, DEVOPEN, FNDELAY, FNONBLOCK, HZ, MODOPEN } from "../constants.ts";
import { EINVAL, ENOENT, ENXIO } from "../errno.ts";
import { type Instance, type Module, Trait } from "../kernel_structs.ts";
import { attach, detach, type DeviceNumber, reopen } from "../plumbing.ts";
import { sleepOn, Wake } from "../process.ts";
import { settings } from "../settings.ts";
import { findModule } from "../switch.ts";
import {
  createStream,
  destroyStream,
  members,
  type Stream,
  streamName,
  streams,
  withPlumbing,
} from "./stream.ts";
import { fail } from "./sys_error.ts";

const DRAIN_TICKS = 15 * HZ;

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

/** Opens a device, and returns its stream with one more open counted. */
export async function openStream(path: string, flag: number): Promise<Stream> {
  const { driver, minor } = parsePath(path);
  if (minor === undefined) {
    let unused = 0;
    while (findStream(driver, unused)) unused++;
    return await firstOpen(createStream(driver, unused), flag, CLONEOPEN);
  }
  for (let stream; (stream = findStream(driver, minor));) {
    if (!stream.plumbing) return await openAgain(stream, flag);
    await sleepOn(stream.addr, `its turn to open ${streamName(stream)}`);
  }
  return await firstOpen(createStream(driver, minor), flag, DEVOPEN);
}

async function firstOpen(stream: Stream, flag: number, sflag: number): Promise<Stream> {
  const device = deviceOf(stream);
  const error = await withPlumbing(
    stream,
    () => attach(stream.head, stream.driver!, device, flag, sflag),
  );
  if (error !== 0) {
    destroyStream(stream);
    fail(error);
  }
  stream.minor = device.minor;
  stream.opens++;
  return stream;
}

async function openAgain(stream: Stream, flag: number): Promise<Stream> {
  stream.opens++;
  const error = await withPlumbing(stream, async () => {
    for (const instance of members(stream).reverse()) {
      const isDriver = instance.module!.traits & Trait.Driver;
      const error = await reopen(
        instance,
        deviceOf(stream),
        isDriver ? flag : 0,
        isDriver ? DEVOPEN : MODOPEN,
      );
      if (error !== 0) return error;
    }
    return 0;
  });
  if (error === 0) return stream;
  await closeStream(stream, flag);
  fail(error);
}

/** Waits, for a limited time, until an instance's write queue is empty. */
async function awaitDrained(instance: Instance, flag: number): Promise<void> {
  const wq = instance.rq.q_other;
  if (flag & (FNDELAY | FNONBLOCK) || wq.q_first === null) return;
  wq.drainWanted = true;
  const reason = `${streamName(instance.stream)} to drain`;
  while (
    wq.q_first !== null && await sleepOn(wq.addr, reason, { ticks: DRAIN_TICKS }) === Wake.Woken
  );
  wq.drainWanted = false;
}

/** Counts one open less. The last dismantles the stream from the top down. */
export async function closeStream(stream: Stream, flag: number): Promise<void> {
  if (--stream.opens > 0) return;
  await withPlumbing(stream, async () => {
    for (const instance of members(stream)) {
      await awaitDrained(instance, flag);
      await detach(instance, flag);
    }
  });
  destroyStream(stream);
}

function pushed(stream: Stream): Instance[] {
  return members(stream).filter(({ module }) => !(module!.traits & Trait.Driver));
}

/** I_PUSH. */
export async function push(stream: Stream, name: string, flag: number): Promise<void> {
  const module = findModule(name, false) ?? fail(EINVAL);
  const error = await withPlumbing(stream, async () => {
    if (pushed(stream).length >= settings.platform.pushLimit) return EINVAL;
    return await attach(stream.head, module, deviceOf(stream), flag, MODOPEN) && ENXIO;
  });
  if (error !== 0) fail(error);
}

/** I_POP. */
export async function pop(stream: Stream, flag: number): Promise<void> {
  const top = await withPlumbing(stream, async () => {
    const [top] = pushed(stream);
    if (top) await detach(top, flag);
    return top;
  });
  if (!top) fail(EINVAL);
}
