/**
 * Sending an M_IOCTL and awaiting its answer, with any copies in between. A stream has one such
 * exchange at a time.
 *
 * @module
 */
import { NEVER } from "../../cpu/state.ts";
import { bytesOfInteger, pointerFor, WORD_BYTES } from "../../cpu/words.ts";
import { EFAULT, EINTR, EINVAL, ENOSR, ETIME } from "../model/errno.ts";
import { emit } from "../model/events.ts";
import { type Stream, tables } from "../model/head_structs.ts";
import { CopyReq, CopyResp, IOC_NATIVE, IocBlk, type Message } from "../model/structs.ts";
import { callerModel, credentialsOf, currentProcess, Wake } from "../os/process.ts";
import { blockOf, freemsg, IOCTL_ROOM } from "../streams/message.ts";
import { blocksOf } from "../streams/message_edit.ts";
import { putnext } from "../streams/put.ts";
import { gather, joined, unshared } from "./blocks.ts";
import { checkConnected } from "./health.ts";
import { sendDown, writeQueue } from "./stream.ts";
import { fail } from "./sys_error.ts";
import type { UserMemory } from "./user_memory.ts";
import {
  andAfterwards,
  awaitMemory,
  deadlineAfter,
  sleepAs,
  ticksUntil,
  Waiter,
  wake,
} from "./wait.ts";
import * as c from "../model/constants.ts";

/** The time that an ioctl is given unless its sender says otherwise. */
export const DEFAULT_IOCTL_TICKS: number = 15 * c.HZ;

/** One ioctl. */
export interface Request {
  command: number;
  /** What follows the iocblk. */
  body: Uint8Array;
  /** The memory that the body points into, which makes the ioctl transparent. */
  memory?: UserMemory;
  ticks: number;
  /** No signal, error or hangup ends the wait: the driver may be about to act on the request. */
  steadfast?: boolean;
  /** It waits for memory where it would fail with ENOSR. */
  awaitsMemory?: boolean;
}

/** What an M_IOCACK said. */
export interface IoctlAnswer {
  /** Its `ioc_rval`. */
  value: number;
  data: Uint8Array;
}

function isCopyRequest(mp: Message): boolean {
  return mp.b_datap.db_type === c.M_COPYIN || mp.b_datap.db_type === c.M_COPYOUT;
}

/** Turns a copy request into the M_IOCDATA that answers it. Null, and freed, if memory is short. */
function copyResponse(
  request: Message,
  model: number,
  errno: number,
  data: Message | null,
): Message | null {
  const mp = unshared(request);
  if (mp === null) {
    freemsg(data);
    return null;
  }
  freemsg(mp.b_cont);
  mp.b_cont = data;
  mp.b_datap.db_type = c.M_IOCDATA;
  mp.b_wptr = mp.b_rptr + CopyResp.size;
  const response = CopyResp.at(mp.b_rptr);
  response.cp_rval = errno;
  response.cp_flag = model;
  return mp;
}

/** Takes an M_IOCACK, M_IOCNAK, M_COPYIN or M_COPYOUT that has reached the head. */
export function receiveAnswer(stream: Stream, mp: Message): void {
  if (mp.b_rptr % 4 !== 0 || mp.b_rptr + IocBlk.size > mp.b_datap.db_lim) return freemsg(mp);
  const id = IocBlk.at(mp.b_rptr).ioc_id;
  if (id !== 0 && id === stream.ioctlId && stream.ioctlAnswer === null) {
    stream.ioctlAnswer = mp;
    emit.Publish({ key: mp.addr });
    return wake(stream, Waiter.Controller);
  }
  discardAnswer(stream, mp);
}

/** Frees an answer that nobody waits for. A copy request is failed, so that its sender can tidy up. */
function discardAnswer(stream: Stream, mp: Message): void {
  if (!isCopyRequest(mp)) return freemsg(mp);
  const failure = copyResponse(mp, IOC_NATIVE, EFAULT, null);
  if (failure !== null) putnext(writeQueue(stream), failure);
}

function pickUpAnswer(stream: Stream): Message | null {
  const mp = stream.ioctlAnswer;
  stream.ioctlAnswer = null;
  if (mp !== null) emit.Observe({ key: mp.addr, isLast: true });
  return mp;
}

async function awaitUntil(
  stream: Stream,
  { steadfast }: Request,
  deadline: number,
  what: string,
  isOver: () => boolean,
): Promise<void> {
  while (!isOver()) {
    if (!steadfast) checkConnected(stream);
    const ticks = ticksUntil(deadline);
    if (ticks === 0) fail(ETIME);
    const options = { ticks, interruptible: !steadfast };
    const outcome = await sleepAs(Waiter.Controller, stream, what, options);
    if (outcome === Wake.Signalled && !isOver()) fail(EINTR);
  }
}

function composeRequest(id: number, { command, body, memory }: Request): Message | null {
  const first = blockOf(c.M_IOCTL, new Uint8Array(IocBlk.size), 0, IOCTL_ROOM - IocBlk.size);
  const mp = body.length === 0 ? first : joined(first, blockOf(c.M_DATA, body));
  if (mp === null) return null;
  const ioc = IocBlk.at(mp.b_rptr);
  ioc.ioc_cmd = command;
  ioc.ioc_cr = credentialsOf(currentProcess());
  ioc.ioc_id = id;
  ioc.ioc_flag = callerModel();
  ioc.ioc_count = memory ? c.TRANSPARENT : body.length;
  return mp;
}

/** Does what an M_COPYIN or M_COPYOUT asks, and sends the M_IOCDATA. Returns 0 or an errno. */
function serveCopy(stream: Stream, mp: Message, memory: UserMemory | undefined): number {
  const request = CopyReq.at(mp.b_rptr);
  const window = memory?.bytesAt(request.cq_addr, request.cq_size) ?? null;
  let errno = window === null ? EFAULT : 0;
  let data: Message | null = null;
  if (window !== null && mp.b_datap.db_type === c.M_COPYOUT) {
    window.set(gather(blocksOf(mp.b_cont), window.length));
  } else if (window !== null) {
    data = blockOf(c.M_DATA, window);
    if (data === null) errno = ENOSR;
  }
  const response = copyResponse(mp, callerModel(), errno, data);
  if (response === null) return ENOSR;
  sendDown(stream, response);
  return errno;
}

function conclude(mp: Message): IoctlAnswer {
  const { ioc_error: errno, ioc_rval: value, ioc_count: count } = IocBlk.at(mp.b_rptr);
  const isRefusal = mp.b_datap.db_type === c.M_IOCNAK;
  const data = gather(blocksOf(mp.b_cont), count === c.TRANSPARENT ? 0 : count);
  freemsg(mp);
  return errno !== 0 || isRefusal ? fail(errno || EINVAL) : { value, data };
}

async function converse(stream: Stream, request: Request, deadline: number): Promise<IoctlAnswer> {
  if (!request.steadfast) checkConnected(stream);
  let mp: Message | null;
  while ((mp = composeRequest(stream.ioctlId, request)) === null) {
    if (!request.awaitsMemory) fail(ENOSR);
    await awaitMemory(request.body.length, false);
  }
  sendDown(stream, mp);
  const what = `an answer to ioctl 0x${(request.command >>> 0).toString(16)} on`;
  for (;;) {
    await awaitUntil(stream, request, deadline, what, () => stream.ioctlAnswer !== null);
    const answer = pickUpAnswer(stream)!;
    if (!isCopyRequest(answer)) return conclude(answer);
    const errno = serveCopy(stream, answer, request.memory);
    if (errno !== 0) fail(errno);
  }
}

/** Sends an ioctl in its turn, and returns the answer or fails with its errno. */
export async function exchange(stream: Stream, request: Request): Promise<IoctlAnswer> {
  const deadline = deadlineAfter(request.ticks);
  const isFree = (): boolean => stream.ioctlId === 0;
  await awaitUntil(stream, request, deadline, "its turn to send an ioctl on", isFree);
  stream.ioctlId = ++tables().serial;
  // Modules may count on ioctls taking turns, so each is ordered after the one before.
  emit.Observe({ key: stream.addr });
  return await andAfterwards(() => converse(stream, request, deadline), () => {
    const unwanted = pickUpAnswer(stream);
    emit.Publish({ key: stream.addr });
    stream.ioctlId = 0;
    wake(stream, Waiter.Controller);
    if (unwanted !== null) discardAnswer(stream, unwanted);
  });
}

/** Sends a command that the head does not know, with the word that the process gave. */
export async function transparent(
  stream: Stream,
  command: number,
  word: number,
  memory: UserMemory,
): Promise<number> {
  // The argument of a 32-bit caller comes as a whole word too, with zeros above it.
  const bits = currentProcess().is32Bit ? word >>> 0 : pointerFor(word);
  const body = bytesOfInteger(bits, WORD_BYTES);
  return (await exchange(stream, { command, body, memory, ticks: NEVER })).value;
}
