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
import { HZ, QNOENB } from "../constants.ts";
import { createQInit } from "../install_definition.ts";
import { moduleName } from "../describe.ts";
import { BlockKind, create, release } from "../heap.ts";
import { createInstance, letGo, procsOff, procsOn, removeInstance } from "../instance.ts";
import { Instance, kernel, Module, Phase, Syncq, Trait } from "../kernel_structs.ts";
import { putq } from "../queue.ts";
import { registerFunction } from "../routine.ts";
import { settings } from "../settings.ts";
import { RERRNORM, RPROTNORM, SNDZERO, WERRNORM } from "../stropts.ts";
import { Lock, Message, type Queue, StreamTab } from "../structs.ts";
import { headPut, headWriteService } from "./receive.ts";
import { HeadTables, Link, Listener, PassedFile } from "./records.ts";
import { Waiter, wake } from "./wait.ts";

const streamFields = {
  next: pointer((): Layout<Stream> => Stream),
  /** The head's own queue pair. */
  head: pointer(Instance),
  /** Null for a pipe. */
  driver: pointer(Module),
  minor: i32,
  /** How many open files refer to it. */
  opens: i32,
  /** The other end of a pipe. An end that has closed is kept until the other has too. */
  mate: pointer((): Layout<Stream> => Stream),
  /** What holds it under a multiplexor. */
  link: pointer((): Layout<Link> => Link),
  /** An open, close, push, pop, link or unlink is under way. */
  plumbing: bool,
  /** A uniprocessor module has been on it, so all of it runs under emulation. */
  emulated: bool,
  /** The perimeter of STR_PERSTREAM, if it has one. */
  syncq: pointer(Syncq),
  /** Held by whoever has it frozen. */
  freeze: Lock,
  /** The Waiter bits of those who sleep on it. */
  waiters: i32,
  /** The major number that the open under way is to clone instead, or 0. */
  redirect: i32,
  /** How many modules, from the bottom, only a privileged process may pop. */
  anchor: i32,

  // What has come up from below.
  readError: i32,
  writeError: i32,
  hungUp: bool,
  /** An M_SIG for SIGPOLL has reached the front, and no poll has reported it yet. */
  signalReached: bool,

  // Options.
  readMode: i32,
  writeMode: i32,
  errorMode: i32,
  /** Those of SO_MREADON, SO_NDELON, SO_ISTTY, SO_TOSTOP and SO_DELIM that are in force. */
  switches: i32,
  writeOffset: i32,
  /** The most bytes in one block of written data, or 0. */
  maxBlock: i32,
  closeMilliseconds: i32,

  // The one ioctl that may be under way: its id or 0, and an answer that has yet to be picked up.
  ioctlId: i32,
  ioctlAnswer: pointer(Message),

  /** Who has asked for SIGPOLL. */
  listeners: pointer((): Layout<Listener> => Listener),
  /** A writer was refused in band 0, and the last higher band that one was refused in. */
  refusedOrdinary: bool,
  refusedBand: i32,
  /** The files that were sent to it and have not been received. */
  passed: pointer((): Layout<PassedFile> => PassedFile),
};
/** One stream. */
export interface Stream extends View, Omit<Values<typeof streamFields>, "head"> {
  head: Instance;
}
export const Stream: Layout<Stream> = unwatchedStruct("stdata", streamFields) as Layout<Stream>;

const WRITE_MARKS = { hiwat: 10240, lowat: 1024 };
const CLOSE_MILLISECONDS = 15_000;

const ROUTINES = {
  put: registerFunction((q, mp) => headPut(q, mp), "strrput"),
  service: registerFunction((q) => headWriteService(q), "strwsrv"),
  hold: registerFunction((q, mp) => putq(q, mp), "strhold"),
  // Having a service procedure at all is what makes senders stop at a queue.
  idle: registerFunction(() => {}, "stridle"),
};

/** Sets up the stream head's own tables, at boot. */
export function bootHead(): void {
  const marks = { hiwat: settings.platform.headHiwat, lowat: settings.platform.headLowat };
  const tab = kernel.headTab = create(StreamTab, BlockKind.ReadOnly);
  tab.st_rdinit = createQInit("strhead", marks, ROUTINES.put.id, 0);
  tab.st_wrinit = createQInit("strhead", WRITE_MARKS, 0, ROUTINES.service.id);
  const tables = create(HeadTables);
  tables.bypass = createQInit("strhold", marks, 0, 0);
  tables.holding = createQInit("strhold", marks, ROUTINES.hold.id, ROUTINES.idle.id);
  kernel.head = tables.addr;
}

/** Makes the queues of a stream's head the head's own, and lets messages in. */
export function startHead(stream: Stream): void {
  const wq = writeQueue(stream);
  stream.head.rq.q_ptr = wq.q_ptr = stream.addr;
  wq.q_flag |= QNOENB;
  procsOn(stream.head);
}

/** Makes a stream that has only its head. */
export function createStream(driver: Module | null, minor: number): Stream {
  const stream = create(Stream);
  stream.driver = driver;
  stream.minor = minor;
  stream.readMode = RPROTNORM;
  stream.writeMode = driver === null ? 0 : SNDZERO;
  stream.errorMode = RERRNORM | WERRNORM;
  stream.closeMilliseconds = CLOSE_MILLISECONDS;
  stream.head = createInstance(stream, null);
  stream.head.phase = Phase.Open;
  startHead(stream);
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
  for (let each = stream.listeners; each !== null; each = each.next) release(each.addr);
  wake(stream, Waiter.All);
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
    // A welded driver leads on to a read queue.
    if (q === q.instance.rq) break;
    all.push(q.instance);
  }
  return all;
}

/** The modules of a stream, top down. */
export function pushedModules(stream: Stream): Instance[] {
  return members(stream).filter(({ module }) => !(module!.traits & Trait.Driver));
}

/** A stream's name in reports, such as /dev/lo0. */
export function streamName({ driver, minor }: Stream): string {
  return driver === null ? "a pipe" : `/dev/${moduleName(driver)}${minor}`;
}

/** A time in ticks, rounded up. */
export function ticksOf(milliseconds: number): number {
  return Math.ceil(milliseconds * HZ / 1000);
}
