/**
 * The stream head's record of one stream.
 *
 * @module
 */
import { moduleName } from "../guards/describe.ts";
import { BlockKind, create, release } from "../memory/heap.ts";
import { HZ, QNOENB } from "../model/constants.ts";
import { HeadTables, Stream } from "../model/head_structs.ts";
import { Instance, kernel, Module, Phase, Trait } from "../model/kernel_structs.ts";
import { registerFunction } from "../model/routine.ts";
import { settings } from "../model/settings.ts";
import { RERRNORM, RPROTNORM, SNDZERO, WERRNORM } from "../model/stropts.ts";
import { type Message, type Queue, StreamTab } from "../model/structs.ts";
import { credentialsOf, currentProcess } from "../os/process.ts";
import { createInstance, letGo, removeInstance } from "../streams/instance.ts";
import { procsOff, procsOn } from "../streams/procs.ts";
import { setCredentials } from "../streams/message.ts";
import { putnext } from "../streams/put.ts";
import { createQInit } from "../streams/qinit.ts";
import { putq } from "../streams/queue.ts";
import { headPut, headWriteService } from "./receive.ts";
import { Waiter, wake } from "./wait.ts";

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

/** Sends a message down a stream, with the credentials of the process that is running. */
export function sendDown(stream: Stream, mp: Message): void {
  const process = currentProcess();
  setCredentials(mp, credentialsOf(process).addr, process.pid);
  putnext(writeQueue(stream), mp);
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
