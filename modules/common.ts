/**
 * What several stock drivers and modules share.
 *
 * @module
 */
import {
  address,
  bcanput,
  copyb,
  DB_TYPE,
  FLUSHR,
  FLUSHRW,
  FLUSHW,
  freemsg,
  getq,
  i32,
  IocBlk,
  type Message,
  miocpullup,
  pcmsg,
  peek,
  poke,
  putbq,
  putq,
  qenable,
  type Queue,
  QWANTR,
  struct,
  TRANSPARENT,
} from "qsafe";

/** One 32-bit integer in a message. */
export const Int = struct("int", { value: i32 });

/** The argument of a transparent ioctl, or a `cp_private`: a number or an address, as wide as a long. */
export const Argument = struct("argument", { value: address });

/** The command of an M_IOCTL or an M_IOCDATA. */
export function commandOf(mp: Message): number {
  return IocBlk.at(mp.b_rptr).ioc_cmd;
}

/** The integer of an ioctl: the data of an I_STR, or the argument of a transparent one. */
export function integerOf(ioctl: Message): number | null {
  if (IocBlk.at(ioctl.b_rptr).ioc_count === TRANSPARENT) {
    return Argument.at(ioctl.b_cont!.b_rptr).value;
  }
  return miocpullup(ioctl, Int.size) === 0 ? Int.at(ioctl.b_cont!.b_rptr).value : null;
}

/** Moves messages from one queue to another for as long as that has room in their band. */
export function transfer(from: Queue, to: Queue): void {
  for (let mp = getq(from); mp !== null; mp = getq(from)) {
    if (!pcmsg(DB_TYPE(mp)) && !bcanput(to, mp.b_band)) return void putbq(from, mp);
    putq(to, mp);
  }
}

/** Enables a queue that has stopped for want of room, even if it has been flushed empty since. */
export function resume(q: Queue): void {
  if (q.q_first !== null || !(q.q_flag & QWANTR)) qenable(q);
}

/** The M_FLUSH with other sides. If its data is shared it is a copy, or null for want of memory. */
export function withSides(flush: Message, sides: number): Message | null {
  const how = peek(flush.b_rptr);
  if ((how & FLUSHRW) === sides) return flush;
  const own = flush.b_datap.db_ref === 1 ? flush : copyb(flush);
  if (own !== flush) freemsg(flush);
  if (own !== null) poke(own.b_rptr, how & ~FLUSHRW | sides);
  return own;
}

/** The M_FLUSH as the far side of a midpoint must see it, with FLUSHR and FLUSHW changed over. */
export function mirrored(flush: Message): Message | null {
  const how = peek(flush.b_rptr);
  return withSides(flush, (how & FLUSHR ? FLUSHW : 0) | (how & FLUSHW ? FLUSHR : 0));
}

/** Frees what is on a queue. Unlike flushq, it leaves the queue wanting more, so putq enables it. */
export function discard(q: Queue): void {
  for (let mp = getq(q); mp !== null; mp = getq(q)) freemsg(mp);
}
