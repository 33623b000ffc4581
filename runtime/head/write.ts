/**
 * write and putmsg.
 *
 * @module
 */
import { M_DATA, M_PCPROTO, M_PROTO } from "../constants.ts";
import { EINVAL, ENXIO, ERANGE } from "../errno.ts";
import { bcanput, nextOn } from "../flow.ts";
import { POOL_CHANNEL } from "../heap.ts";
import { blockOf } from "../message.ts";
import { sleepOn } from "../process.ts";
import { putnext } from "../put.ts";
import { settings } from "../settings.ts";
import { RS_HIPRI } from "../stropts.ts";
import type { Message } from "../structs.ts";
import type { File } from "./files.ts";
import { type Stream, writeQueue } from "./stream.ts";
import { fail, SysError } from "./sys_error.ts";
import { awaitChange } from "./wait.ts";

const CONTROL_ROOM = 64;

function checkWritable(stream: Stream): void {
  if (stream.writeError !== 0) fail(stream.writeError);
  if (stream.hungUp) fail(ENXIO);
}

function packetSizes(stream: Stream): { least: number; most: number } {
  const top = nextOn(writeQueue(stream).q_next)!;
  const cap = settings.platform.strmsgsz || Infinity;
  return { least: top.q_minpsz, most: top.q_maxpsz < 0 ? cap : Math.min(top.q_maxpsz, cap) };
}

async function awaitRoom(file: File, band: number): Promise<void> {
  const stream = file.stream!;
  for (checkWritable(stream); !bcanput(writeQueue(stream).q_next, band); checkWritable(stream)) {
    await awaitChange(file, "room to write on");
  }
}

/** Makes a block, waiting for memory if need be. */
export async function awaitBlock(
  type: number,
  bytes: Uint8Array,
  tailroom: number = 0,
): Promise<Message> {
  for (;; await sleepOn(POOL_CHANNEL, "memory for a message")) {
    const bp = blockOf(type, bytes, 0, tailroom);
    if (bp !== null) return bp;
  }
}

/** Writes bytes, in pieces of the topmost module's largest packet. Returns how many went. */
export async function write(file: File, bytes: Uint8Array): Promise<number> {
  const stream = file.stream!;
  const { least, most } = packetSizes(stream);
  if (least > 0 && (bytes.length < least || bytes.length > most)) fail(ERANGE);
  let sent = 0;
  try {
    do {
      await awaitRoom(file, 0);
      const piece = bytes.subarray(sent, sent + most);
      putnext(writeQueue(stream), await awaitBlock(M_DATA, piece));
      sent += piece.length;
    } while (sent < bytes.length && most > 0);
  } catch (error) {
    if (sent === 0 || !(error instanceof SysError)) throw error;
  }
  return sent;
}

/** Sends one message. */
export async function putmsg(
  file: File,
  control: Uint8Array | null,
  data: Uint8Array | null,
  flags: number,
): Promise<void> {
  const stream = file.stream!;
  if (flags !== 0 && (flags !== RS_HIPRI || control === null)) fail(EINVAL);
  const { least, most } = packetSizes(stream);
  if (data !== null && (data.length < least || data.length > most)) fail(ERANGE);
  if (control !== null && control.length > settings.platform.strctlsz) fail(ERANGE);
  checkWritable(stream);
  if (control === null && data === null) return;
  if (flags !== RS_HIPRI) await awaitRoom(file, 0);
  let mp = data && await awaitBlock(M_DATA, data);
  if (control !== null) {
    const room = Math.max(0, CONTROL_ROOM - control.length);
    const first = await awaitBlock(flags === RS_HIPRI ? M_PCPROTO : M_PROTO, control, room);
    first.b_cont = mp;
    mp = first;
  }
  putnext(writeQueue(stream), mp!);
}
