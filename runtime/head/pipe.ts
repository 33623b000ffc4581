/**
 * Pipes, and passing files through them.
 *
 * @module
 */
import { mem } from "../../cpu/memory.ts";
import { loadPointer } from "../../cpu/words.ts";
import { create, release } from "../memory/heap.ts";
import { FREAD, FWRITE, M_PASSFP, QFULL } from "../model/constants.ts";
import { EAGAIN, EBADF, EBADMSG, EINVAL, ENXIO, EOVERFLOW } from "../model/errno.ts";
import {
  type File,
  listFrom,
  PassedFile,
  type Stream,
  tables,
  without,
} from "../model/head_structs.ts";
import type { Process } from "../model/kernel_structs.ts";
import { settings } from "../model/settings.ts";
import { SNDPIPE } from "../model/stropts.ts";
import type { Message } from "../model/structs.ts";
import { credentialsOf } from "../os/process.ts";
import { setNext } from "../streams/instance.ts";
import { freemsg } from "../streams/message.ts";
import { put } from "../streams/put.ts";
import { getq, messagesOn } from "../streams/queue.ts";
import { wordBlock } from "./blocks.ts";
import {
  addDescriptor,
  addFile,
  addStandard,
  findFile,
  freeDescriptor,
  releaseFile,
  standardOf,
} from "./files.ts";
import { awaitMessage } from "./getmsg.ts";
import { deliverDueSignals } from "./signals.ts";
import { createStream, writeQueue } from "./stream.ts";
import { fail } from "./sys_error.ts";

/** What I_RECVFD gives: the new descriptor, and who sent the file. */
export interface ReceivedFile {
  fd: number;
  uid: number;
  gid: number;
}

/** The largest id that the classic `struct strrecvfd` can hold. */
const LAST_ID = 0xffff;

/** Makes a pipe: two heads back to back. */
export function pipe(process: Process): [number, number] {
  freeDescriptor(process, freeDescriptor(process) + 1);
  const { pipesSignal, pipeBuf, pipeHiwat } = settings.platform;
  const ends = [0, 1].map(() => createStream(null, ++tables().serial & 0xffff));
  const [first, second] = ends.map((end, index) => {
    const mate = end.mate = ends[1 - index];
    end.opens = 1;
    if (pipesSignal) end.writeMode = SNDPIPE;
    if (pipeBuf > 0) end.head.rq.q_maxpsz = pipeBuf;
    if (pipeHiwat > 0) [end.head.rq.q_hiwat, end.head.rq.q_lowat] = [pipeHiwat, 0];
    setNext(writeQueue(end), mate.head.rq);
    return addFile(process, end, FREAD | FWRITE);
  });
  return [first, second];
}

/** I_SENDFD. The message goes past the modules of both ends. */
export function sendFile(process: Process, stream: Stream, fd: number): number {
  const mate = stream.mate ?? fail(EINVAL);
  const file = findFile(process, fd);
  const standard = file === null ? standardOf(process, fd) ?? fail(EBADF) : 0;
  if (mate.link !== null) fail(EINVAL);
  if (mate.head.rq.q_flag & QFULL) fail(EAGAIN);
  const id = ++tables().serial;
  const mp = wordBlock(M_PASSFP, id) ?? fail(EAGAIN);
  const passed = create(PassedFile);
  passed.id = id;
  passed.file = file;
  passed.standard = standard;
  passed.uid = credentialsOf(process).cr_uid;
  passed.gid = credentialsOf(process).cr_gid;
  passed.next = mate.passed;
  mate.passed = passed;
  if (file !== null) file.references++;
  put(mate.head.rq, mp);
  return 0;
}

function carries(mp: Message, { id }: PassedFile): boolean {
  return mp.b_datap.db_type === M_PASSFP && loadPointer(mem.i32, mp.b_rptr) === id;
}

/** Takes a file off a stream's list. The caller gets its reference. */
function claim(stream: Stream, passed: PassedFile): File | null {
  const { file } = passed;
  stream.passed = without(stream.passed, passed);
  release(passed.addr);
  return file;
}

/** I_RECVFD. */
export async function receiveFile(process: Process, through: File): Promise<ReceivedFile> {
  const { stream } = through;
  if (!await awaitMessage(through, 0)) fail(ENXIO);
  const { rq } = stream.head;
  const passed = listFrom(stream.passed).find((each) => carries(rq.q_first!, each)) ??
    fail(EBADMSG);
  const { uid, gid, file, standard } = passed;
  if (uid > LAST_ID || gid > LAST_ID) fail(EOVERFLOW);
  const fd = file === null ? addStandard(process, standard) : addDescriptor(process, file);
  if (claim(stream, passed) !== null) file!.references--;
  freemsg(getq(rq));
  deliverDueSignals(stream);
  return { fd, uid, gid };
}

/** Closes the passed files whose messages have been flushed. A flush cannot, since closing may sleep. */
export async function dropLostFiles(stream: Stream): Promise<void> {
  if (stream.passed === null) return;
  const queued = messagesOn(stream.head.rq);
  const lost = listFrom(stream.passed).filter((each) => !queued.some((mp) => carries(mp, each)));
  for (const file of lost.map((each) => claim(stream, each))) if (file) await releaseFile(file);
}
