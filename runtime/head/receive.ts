/**
 * The stream head's own procedures. They run in the kernel, atomically, on their caller's CPU.
 *
 * @module
 */
import { mem } from "../../cpu/memory.ts";
import * as c from "../constants.ts";
import { freemsg } from "../message.ts";
import { qreply } from "../put.ts";
import { flushband, flushq, putq } from "../queue.ts";
import type { Message, Queue } from "../structs.ts";
import { wakeStream } from "./stream.ts";

/** The put procedure of the head's read queue. */
export function headPut(q: Queue, mp: Message): void {
  const { stream } = q.instance;
  const type = mp.b_datap.db_type;
  if (type === c.M_FLUSH) return flush(q, mp);
  if (type === c.M_HANGUP) stream.hungUp = true;
  if (type === c.M_ERROR) stream.readError = stream.writeError = mem.u8[mp.b_rptr];
  const isFirstUrgent = type === c.M_PCPROTO && q.q_first?.b_datap.db_type !== c.M_PCPROTO;
  if (type === c.M_DATA || type === c.M_PROTO || isFirstUrgent) putq(q, mp);
  else freemsg(mp);
  wakeStream(stream);
}

function flush(q: Queue, mp: Message): void {
  const how = mem.u8[mp.b_rptr];
  if (how & c.FLUSHR && how & c.FLUSHBAND) flushband(q, mem.u8[mp.b_rptr + 1], c.FLUSHALL);
  else if (how & c.FLUSHR) flushq(q, c.FLUSHALL);
  if (!(how & c.FLUSHW) || mp.b_flag & c.MSGNOLOOP) return freemsg(mp);
  mem.u8[mp.b_rptr] &= ~c.FLUSHR;
  mp.b_flag |= c.MSGNOLOOP;
  qreply(q, mp);
}

/** The service procedure of the head's write queue, which back-enabling calls. */
export function headWriteService(q: Queue): void {
  wakeStream(q.instance.stream);
}
