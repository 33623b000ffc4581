/**
 * The helpers for ioctls and replies. They are ordinary module code, so what they touch is checked
 * as the caller's own doing.
 *
 * @module
 */
import { address, i32, struct } from "../../cpu/layout.ts";
import { checkUserContext } from "../guards/context_rules.ts";
import { type Argument, argumentWord } from "../memory/arguments.ts";
import { declareEffects, Effect } from "../model/effects.ts";
import { EFAULT, EINVAL, ENOMEM, ENOSR } from "../model/errno.ts";
import { tables } from "../model/head_structs.ts";
import { kernel } from "../model/kernel_structs.ts";
import { CopyReq, Credentials, IOC_NATIVE, IocBlk, Message, type Queue } from "../model/structs.ts";
import { IOCTL_ROOM } from "../streams/message.ts";
import { bcopy, bzero, MBLKL, poke } from "./bytes.ts";
import { allocb, freemsg, msgdsize, msgpullup } from "./messages.ts";
import { OTHERQ } from "./queues.ts";
import { putnextctl1, qreply } from "./sending.ts";
import { utility } from "./utility.ts";
import * as c from "../model/constants.ts";

for (const name of ["miocack", "miocnak", "merror"]) declareEffects(name, Effect.Sends);

const Word = struct("word", { value: address });
const Primitive = struct("primitive", { value: i32 });

/** Makes a NULL message a fault at its first use, as it would be in C. */
function used(mp: Message | null): Message {
  return mp ?? Message.at(0);
}

function retype(mp: Message, type: number, size: number): void {
  used(mp).b_datap.db_type = type;
  mp.b_wptr = mp.b_rptr + size;
}

function answer(mp: Message, type: number, count: number, error: number): IocBlk {
  used(mp).b_datap.db_type = type;
  const ioc = IocBlk.at(mp.b_rptr);
  ioc.ioc_count = count;
  ioc.ioc_error = error;
  return ioc;
}

/** The old data is freed even if it is the new. */
function replaceData(mp: Message, data: Message | null, length: number): void {
  const old = mp.b_cont;
  mp.b_cont = data;
  if (data !== null) data.b_wptr = data.b_rptr + length;
  freemsg(old);
}

/** Acknowledges an M_IOCTL or M_IOCDATA, returning `count` bytes of its data and the result `value`. */
export function miocack(wq: Queue, mp: Message, count: number = 0, value: number = 0): void {
  answer(mp, c.M_IOCACK, count, 0).ioc_rval = value;
  qreply(wq, mp);
}

/** Refuses an M_IOCTL or M_IOCDATA with an errno. The caller sees EINVAL for 0. */
export function miocnak(wq: Queue, mp: Message, count: number = 0, error: number = 0): void {
  answer(mp, c.M_IOCNAK, count, error);
  qreply(wq, mp);
}

/** Turns an ioctl into an M_IOCACK that carries `count` bytes of `data`, and frees its old data. */
export function mioc2ack(mp: Message, data: Message | null, count: number, value: number): void {
  answer(mp, c.M_IOCACK, count, 0).ioc_rval = value;
  replaceData(mp, data, count);
}

/**
 * Makes the first `size` bytes of an I_STR ioctl's data contiguous. Returns 0, EINVAL or ENOMEM.
 * It goes by the data that is there, as some callers have cleared `ioc_count` by then.
 */
export function miocpullup(mp: Message, size: number): number {
  if (MBLKL(used(mp)) !== IocBlk.size) return EINVAL;
  if (IocBlk.at(mp.b_rptr).ioc_count === c.TRANSPARENT) return EINVAL;
  const data = mp.b_cont;
  if (size === 0 || (data !== null && MBLKL(data) >= size >>> 0)) return 0;
  if (data === null || msgdsize(data) < size >>> 0) return EINVAL;
  const pulled = msgpullup(data, size);
  if (pulled === null) return ENOMEM;
  replaceData(mp, pulled, MBLKL(pulled));
  return 0;
}

function requestCopy(mp: Message, type: number, state: Argument, size: number, at: number): void {
  const userAddress = at || Word.at(used(used(mp).b_cont).b_rptr).value;
  retype(mp, type, CopyReq.size);
  const request = CopyReq.at(mp.b_rptr);
  request.cq_addr = userAddress;
  request.cq_size = size;
  request.cq_flag = 0;
  Word.at(request.addr + CopyReq.offsetOf("cq_private")).value = argumentWord(state);
}

/**
 * Turns an M_IOCTL or M_IOCDATA into an M_COPYIN, to be sent with qreply. `state` comes back as
 * `cp_private`. Without an address, the copy is from the argument of the transparent ioctl.
 */
export function mcopyin(mp: Message, state: Argument, size: number, at: number = 0): void {
  requestCopy(mp, c.M_COPYIN, state, size, at);
  replaceData(mp, null, 0);
}

/** Like mcopyin, for an M_COPYOUT of `data`, or of the data that the message already has. */
export function mcopyout(
  mp: Message,
  state: Argument,
  size: number,
  at: number = 0,
  data: Message | null = null,
): void {
  requestCopy(mp, c.M_COPYOUT, state, size, at);
  if (data !== null) replaceData(mp, data, size);
}

const freshIoctlId = utility("mkiocb", (): number => ++tables().serial);

/** Makes an M_IOCTL of the module's own, with a fresh id. Returns null if memory is short. */
export function mkiocb(command: number): Message | null {
  const mp = allocb(IOCTL_ROOM);
  if (mp === null) return null;
  retype(mp, c.M_IOCTL, IocBlk.size);
  bzero(mp.b_rptr, IocBlk.size);
  const ioc = IocBlk.at(mp.b_rptr);
  ioc.ioc_cmd = command;
  ioc.ioc_cr = Credentials.at(kernel.credentials);
  ioc.ioc_id = freshIoctlId();
  ioc.ioc_flag = IOC_NATIVE;
  return mp;
}

/**
 * Gives a block of `size` bytes and a type for `mp`, which it reuses if it can and otherwise frees.
 * Its first word is `primitive`, unless that is negative. If memory is short it sends M_ERROR up
 * from `wq`, if there is one, and returns null.
 */
export function mexchange(
  wq: Queue | null,
  mp: Message | null,
  size: number,
  type: number,
  primitive: number = -1,
): Message | null {
  if (mp === null || mp.b_datap.db_lim - mp.b_datap.db_base < size || mp.b_datap.db_ref > 1) {
    freemsg(mp);
    mp = allocb(size);
  }
  if (mp === null) {
    if (wq !== null) putnextctl1(OTHERQ(wq), c.M_ERROR, ENOSR);
    return null;
  }
  mp.b_rptr = mp.b_datap.db_base;
  retype(mp, type, size);
  if (primitive >= 0) Primitive.at(mp.b_rptr).value = primitive;
  return mp;
}

/** Replies with an M_ERROR, for which it reuses `mp` if it can. */
export function merror(wq: Queue, mp: Message | null, error: number): void {
  const reply = mexchange(wq, mp, 1, c.M_ERROR);
  if (reply === null) return;
  poke(reply.b_rptr, error);
  qreply(wq, reply);
}

/** Copies all the bytes of a message to an address, and frees the message. */
export function mcopymsg(mp: Message | null, to: number): void {
  for (let bp = mp; bp !== null; to += MBLKL(bp), bp = bp.b_cont) bcopy(bp.b_rptr, to, MBLKL(bp));
  freemsg(mp);
}

function userCopy(name: string): (from: number, to: number, size: number) => number {
  return utility(name, (_from: number, _to: number, size: number): number => {
    checkUserContext();
    return size === 0 ? 0 : EFAULT;
  });
}

/**
 * Only open and close may call it, and as they are handed no user address it gives them EFAULT.
 * An ioctl reaches user memory with M_COPYIN.
 */
export const copyin: (from: number, to: number, size: number) => number = userCopy("copyin");

/** See copyin. */
export const copyout: (from: number, to: number, size: number) => number = userCopy("copyout");
