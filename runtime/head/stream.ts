/**
 * The stream head's record of one stream.
 *
 * @module
 */
import {
  bool,
  i32,
  type Layout,
  pointer,
  unwatchedStruct,
  type Values,
  type View,
} from "../../cpu/layout.ts";
import { emit } from "../../cpu/event_log.ts";
import { KernelEvent } from "../events.ts";
import { wakeChannel } from "../../cpu/task.ts";
import { QNOENB } from "../constants.ts";
import { createQInit } from "../definition.ts";
import { moduleName } from "../describe.ts";
import { BlockKind, create, release } from "../heap.ts";
import { createInstance, letGo, procsOff, procsOn, removeInstance } from "../instance.ts";
import { Instance, kernel, Module, Phase, Syncq } from "../kernel_structs.ts";
import { sleepOn } from "../process.ts";
import { registerFunction } from "../routine.ts";
import { settings } from "../settings.ts";
import { Lock, type Queue, StreamTab } from "../structs.ts";
import { headPut, headWriteService } from "./receive.ts";

const streamFields = {
  next: pointer((): Layout<Stream> => Stream),
  /** The head's own queue pair. */
  head: pointer(Instance),
  driver: pointer(Module),
  minor: i32,
  /** How many open files refer to it. */
  opens: i32,
  /** An open, close, push or pop is under way. */
  plumbing: bool,
  /** A uniprocessor module has been on it, so all of it runs under emulation. */
  emulated: bool,
  /** The perimeter of STR_PERSTREAM, if it has one. */
  syncq: pointer(Syncq),
  /** Held by whoever has it frozen. */
  freeze: Lock,
  readError: i32,
  writeError: i32,
  hungUp: bool,
};
/** One stream. */
export interface Stream extends View, Omit<Values<typeof streamFields>, "head"> {
  head: Instance;
}
export const Stream: Layout<Stream> = unwatchedStruct("stdata", streamFields) as Layout<Stream>;

/** The channel that pollers sleep on. */
export const POLL_CHANNEL = 4;

const DEVICE_KEYS = 0x40000000;
const WRITE_MARKS = { hiwat: 10240, lowat: 1024 };

const ROUTINES = {
  put: registerFunction((q, mp) => headPut(q, mp), "strrput"),
  service: registerFunction((q) => headWriteService(q), "strwsrv"),
};

/** Sets up the stream head's own tables, at boot. */
export function bootHead(): void {
  const { headHiwat: hiwat, headLowat: lowat } = settings.platform;
  const tab = kernel.headTab = create(StreamTab, BlockKind.ReadOnly);
  tab.st_rdinit = createQInit("strhead", { hiwat, lowat }, ROUTINES.put.id, 0);
  tab.st_wrinit = createQInit("strhead", WRITE_MARKS, 0, ROUTINES.service.id);
}

/** Makes a stream that has only its head. */
export function createStream(driver: Module | null, minor: number): Stream {
  const stream = create(Stream);
  stream.driver = driver;
  stream.minor = minor;
  const head = stream.head = createInstance(stream, null);
  head.rq.q_ptr = head.rq.q_other.q_ptr = stream.addr;
  head.rq.q_other.q_flag |= QNOENB;
  head.phase = Phase.Open;
  procsOn(head);
  stream.next = kernel.streams;
  kernel.streams = stream;
  return stream;
}

/** Frees a stream that has only its head left. */
export function destroyStream(stream: Stream): void {
  const before = streams().find((each) => each.next === stream);
  if (before) before.next = stream.next;
  else kernel.streams = stream.next;
  procsOff(stream.head);
  removeInstance(stream.head);
  letGo(stream.head);
  wakeChannel(stream.addr);
  release(stream.addr);
}

/** Every stream, oldest first. */
export function streams(): Stream[] {
  const all: Stream[] = [];
  for (let stream = kernel.streams; stream !== null; stream = stream.next) all.push(stream);
  return all.reverse();
}

/** The head's write queue. */
export function writeQueue(stream: Stream): Queue {
  return stream.head.rq.q_other;
}

/** The modules and the driver of a stream, top down. */
export function members(stream: Stream): Instance[] {
  const all: Instance[] = [];
  for (let q = writeQueue(stream).q_next; q?.instance.stream === stream; q = q.q_next) {
    if (q === q.instance.rq) break;
    all.push(q.instance);
  }
  return all;
}

/** A stream's name in reports, such as /dev/lo0. */
export function streamName({ driver, minor }: Stream): string {
  return driver === null ? "a pipe" : `/dev/${moduleName(driver)}${minor}`;
}

/** Wakes everyone who waits for anything on a stream. Each tests its own condition again. */
export function wakeStream(stream: Stream): void {
  wakeChannel(stream.addr);
  wakeChannel(POLL_CHANNEL);
}

/** Runs an open, close, push or pop in its turn. */
export async function withPlumbing<T>(stream: Stream, work: () => Promise<T>): Promise<T> {
  while (stream.plumbing) await sleepOn(stream.addr, `its turn to change ${streamName(stream)}`);
  stream.plumbing = true;
  // Turns are ordered by device, so that they stay so from a last close to the next first open.
  const key = (): number => DEVICE_KEYS | (stream.driver?.major ?? 0) << 16 | stream.minor;
  emit(KernelEvent.Observe, key(), 0, 0, 0);
  const result = await work();
  emit(KernelEvent.Publish, key(), 0, 0, 0);
  stream.plumbing = false;
  wakeChannel(stream.addr);
  return result;
}
