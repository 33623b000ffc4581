/**
 * write, putmsg and putpmsg. Each message is tested for, made and sent in one atomic step. Between
 * steps other processes may push, pop or link, so each step looks at the stream afresh.
 *
 * @module
 */
import { headerOf } from "../memory/heap.ts";
import { M_PCPROTO, M_PROTO, MSGDELIM } from "../model/constants.ts";
import { EINVAL, ERANGE } from "../model/errno.ts";
import type { File, Stream } from "../model/head_structs.ts";
import { settings } from "../model/settings.ts";
import { MSG_BAND, MSG_HIPRI, RS_HIPRI, SNDZERO, SO_DELIM } from "../model/stropts.ts";
import type { Message, Queue } from "../model/structs.ts";
import { bcanput, nextOn } from "../streams/flow.ts";
import { blockOf } from "../streams/message.ts";
import { HIGH_PRIORITY } from "../streams/queue.ts";
import { dataPart, joined } from "./blocks.ts";
import { checkBand } from "./getmsg.ts";
import { checkThreshold, checkWritable, isWritable } from "./health.ts";
import { sendDown, writeQueue } from "./stream.ts";
import { fail, SysError } from "./sys_error.ts";
import { awaitChange, awaitMemory, Waiter } from "./wait.ts";

const CONTROL_ROOM = 64;
const UNLIMITED = 0x3fffffff;

/** The queue whose packet sizes count. The stream must be writable. */
function topQueue(stream: Stream): Queue {
  return nextOn(writeQueue(stream).q_next)!;
}

function largestPacket(top: Queue): number {
  const cap = settings.platform.strmsgsz || UNLIMITED;
  return top.q_maxpsz < 0 ? cap : Math.min(top.q_maxpsz, cap);
}

function isOnePacket(top: Queue, size: number): boolean {
  return size >= top.q_minpsz && size <= largestPacket(top);
}

/** Whether a band has room. If it has none, the head will be back-enabled when it has. */
export function hasRoom(stream: Stream, band: number): boolean {
  if (bcanput(writeQueue(stream).q_next, band)) return true;
  if (band === 0) stream.refusedOrdinary = true;
  else stream.refusedBand = band;
  return false;
}

/** Sends the next piece of a write if nothing is in the way, and returns its size, or else 0. */
function sendPiece(stream: Stream, bytes: Uint8Array, sent: number): number {
  if (!isWritable(stream)) return 0;
  const top = topQueue(stream);
  const left = bytes.length - sent;
  const size = Math.min(left, largestPacket(top));
  if (size === 0 || (top.q_minpsz > 0 && !isOnePacket(top, left)) || !hasRoom(stream, 0)) return 0;
  const mp = dataPart(stream, size === bytes.length ? bytes : bytes.subarray(sent, sent + size));
  if (mp === null) return 0;
  if (size === left && stream.switches & SO_DELIM) mp.b_flag = MSGDELIM;
  sendDown(stream, mp);
  return size;
}

async function writeRest(file: File, bytes: Uint8Array, sent: number): Promise<number> {
  const { stream } = file;
  try {
    while (sent < bytes.length) {
      const size = sendPiece(stream, bytes, sent);
      sent += size;
      if (size > 0) continue;
      // An error that comes part of the way through is kept for the next call.
      if (sent > 0 && !isWritable(stream)) break;
      checkWritable(stream, settings.platform.hungUpWriteErrno);
      const top = topQueue(stream);
      const left = bytes.length - sent;
      if (top.q_minpsz > 0 && !isOnePacket(top, left)) fail(ERANGE);
      if (largestPacket(top) === 0) break;
      if (hasRoom(stream, 0)) await awaitMemory(Math.min(left, largestPacket(top)));
      else await awaitChange(Waiter.Writer, file, "room to write on");
    }
  } catch (error) {
    if (sent === 0 || !(error instanceof SysError)) throw error;
  }
  return sent;
}

async function writeNothing(file: File, bytes: Uint8Array): Promise<number> {
  const { stream } = file;
  checkWritable(stream, settings.platform.hungUpWriteErrno);
  if (stream.writeMode & SNDZERO) await send(file, null, bytes, 0);
  else if (topQueue(stream).q_minpsz > 0) fail(ERANGE);
  return 0;
}

/** Writes bytes, in pieces of the topmost module's largest packet. Returns how many went. */
export function write(file: File, bytes: Uint8Array): number | Promise<number> {
  checkThreshold();
  if (bytes.length === 0) return writeNothing(file, bytes);
  const sent = sendPiece(file.stream, bytes, 0);
  return sent === bytes.length ? sent : writeRest(file, bytes, sent);
}

function compose(
  stream: Stream,
  control: Uint8Array | null,
  data: Uint8Array | null,
  rank: number,
): Message | null {
  if (control === null) return dataPart(stream, data!);
  const type = rank === HIGH_PRIORITY ? M_PCPROTO : M_PROTO;
  const room = Math.max(0, CONTROL_ROOM - control.length);
  const first = blockOf(type, control, 0, room);
  if (first !== null) headerOf(first.b_datap.addr).room = room;
  return data === null ? first : joined(first, dataPart(stream, data));
}

/** Sends one message, whole or not at all. `rank` is a band or HIGH_PRIORITY. */
async function send(
  file: File,
  control: Uint8Array | null,
  data: Uint8Array | null,
  rank: number,
): Promise<void> {
  const { stream } = file;
  if (rank === HIGH_PRIORITY && control === null) fail(EINVAL);
  checkThreshold();
  for (;;) {
    checkWritable(stream);
    if (control === null && data === null) return;
    if (data !== null && !isOnePacket(topQueue(stream), data.length)) fail(ERANGE);
    if (control !== null && control.length > (settings.platform.strctlsz || UNLIMITED)) {
      fail(ERANGE);
    }
    if (rank !== HIGH_PRIORITY && !hasRoom(stream, rank)) {
      const what = rank === 0 ? "room to write on" : `room to write in band ${rank} on`;
      await awaitChange(Waiter.Writer, file, what);
      continue;
    }
    const mp = compose(stream, control, data, rank);
    if (mp !== null) {
      mp.b_band = rank & 0xff;
      return sendDown(stream, mp);
    }
    await awaitMemory(data?.length ?? 0);
  }
}

/** putmsg. */
export function putmsg(
  file: File,
  control: Uint8Array | null,
  data: Uint8Array | null,
  flags: number,
): Promise<void> {
  if (flags !== 0 && flags !== RS_HIPRI) fail(EINVAL);
  return send(file, control, data, flags === 0 ? 0 : HIGH_PRIORITY);
}

/** putpmsg. */
export function putpmsg(
  file: File,
  control: Uint8Array | null,
  data: Uint8Array | null,
  band: number,
  flags: number,
): Promise<void> {
  if (flags === MSG_BAND) return send(file, control, data, checkBand(band));
  if (flags !== MSG_HIPRI || band !== 0) fail(EINVAL);
  return send(file, control, data, HIGH_PRIORITY);
}
