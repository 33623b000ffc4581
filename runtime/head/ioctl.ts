/**
 * The ioctls. An argument of the wrong type fails with EFAULT where C would pass a pointer, and with
 * EINVAL where it would pass a number.
 *
 * @module
 */
import { NEVER } from "../../cpu/state.ts";
import { bytesOfInteger, pointerFor, WORD_BYTES } from "../../cpu/words.ts";
import { moduleName } from "../guards/describe.ts";
import { hasRoomFor } from "../memory/heap.ts";
import { EAGAIN, EFAULT, EINVAL, ENODATA, ENOSR } from "../model/errno.ts";
import type { File, Stream } from "../model/head_structs.ts";
import type { Process } from "../model/kernel_structs.ts";
import { settings } from "../model/settings.ts";
import { blockOf, msgdsize } from "../streams/message.ts";
import { putnext } from "../streams/put.ts";
import { messagesOn } from "../streams/queue.ts";
import { findModule } from "../streams/switch.ts";
import { bytesOf } from "./blocks.ts";
import { DEFAULT_IOCTL_TICKS, exchange, type IoctlAnswer, transparent } from "./exchange.ts";
import { findFile } from "./files.ts";
import { checkBand, peekFirst } from "./getmsg.ts";
import { checkConnected, checkControllable, checkReadable } from "./health.ts";
import type { FdInsert, Ioctls, StrIoctl } from "./ioctl_types.ts";
import { link, unlink } from "./link.ts";
import { pop, push } from "./open.ts";
import { setErrorMode, setReadMode } from "./options.ts";
import { dropLostFiles, receiveFile, sendFile } from "./pipe.ts";
import { eventsListenedFor, listen } from "./signals.ts";
import { members, pushedModules, writeQueue } from "./stream.ts";
import { fail } from "./sys_error.ts";
import { type UserPointer, UserSpace } from "./user_memory.ts";
import { withPlumbing } from "./wait.ts";
import { hasRoom, putmsg } from "./write.ts";
import * as c from "../model/constants.ts";
import * as s from "../model/stropts.ts";

/** One call. */
interface Call {
  process: Process;
  file: File;
  stream: Stream;
}

type Handlers = {
  [C in keyof Ioctls]: (
    call: Call,
    argument: Parameters<Ioctls[C]>[0],
  ) => ReturnType<Ioctls[C]> | Promise<ReturnType<Ioctls[C]>>;
};

function integer(value: number): number {
  return Number.isInteger(value) ? value : fail(EINVAL);
}

function text(value: string): string {
  return typeof value === "string" ? value : fail(EFAULT);
}

function structure<T>(value: T): T {
  return typeof value === "object" && value !== null ? value : fail(EFAULT);
}

/** The result of a command that only sets something. */
function accepted(isValid: boolean): number {
  return isValid ? 0 : fail(EINVAL);
}

function connected(stream: Stream): Stream {
  checkConnected(stream);
  return stream;
}

async function flush(stream: Stream, sides: number, band?: number): Promise<number> {
  if (sides !== c.FLUSHR && sides !== c.FLUSHW && sides !== c.FLUSHRW) fail(EINVAL);
  const bytes = band === undefined ? [sides] : [sides | c.FLUSHBAND, band];
  putnext(writeQueue(connected(stream)), blockOf(c.M_FLUSH, bytes) ?? fail(ENOSR));
  await dropLostFiles(stream);
  return 0;
}

function str(stream: Stream, { command, data = "", timeout = 0 }: StrIoctl): Promise<IoctlAnswer> {
  // A multiplexor trusts the queues in a link request, so only the head may make one.
  if ([s.I_LINK, s.I_PLINK, s.I_UNLINK, s.I_PUNLINK].includes(command)) fail(EINVAL);
  const body = bytesOf(data) ?? fail(EFAULT);
  if (!(timeout >= 0 || timeout === -1)) fail(EINVAL);
  if (body.length > (settings.platform.strmsgsz || Infinity)) fail(EINVAL);
  const ticks = timeout === -1 ? NEVER : Math.ceil(timeout * c.HZ) || DEFAULT_IOCTL_TICKS;
  return exchange(stream, { command: integer(command), body, ticks });
}

/** The token of a stream is the address of its lowest read queue. */
async function insertToken({ process, file, stream }: Call, request: FdInsert): Promise<number> {
  const { data = null, flags = 0, offset } = request;
  const control = (bytesOf(request.control) ?? fail(EFAULT)).slice();
  const other = findFile(process, request.fd)?.stream ?? fail(EINVAL);
  // TPI's ACCEPTOR_id has 32 bits on any Solaris. The other systems store a whole pointer.
  const size = settings.platform.name === "solaris" ? 4 : WORD_BYTES;
  if (!(offset >= 0 && offset % 4 === 0 && offset + size <= control.length)) fail(EINVAL);
  checkConnected(other);
  checkConnected(stream);
  const { rq } = members(other).at(-1) ?? other.head;
  control.set(bytesOfInteger(pointerFor(rq.addr), size), offset);
  await putmsg(file, control, data === null ? null : bytesOf(data) ?? fail(EFAULT), flags);
  return 0;
}

function atMark({ stream }: Call, which: number): number {
  if (!(integer(which) > 0 && which <= (s.ANYMARK | s.LASTMARK))) fail(EINVAL);
  const [first, ...rest] = messagesOn(stream.head.rq).map((mp) => (mp.b_flag & c.MSGMARK) !== 0);
  return first && (which & s.ANYMARK || !rest.includes(true)) ? 1 : 0;
}

const HANDLERS: Handlers = {
  [s.I_PUSH]: ({ stream, file }, name) => push(stream, text(name), file.flags),
  [s.I_POP]: ({ stream, file }) => pop(stream, file.flags),
  [s.I_ANCHOR]({ stream }): number {
    if (stream.mate !== null) fail(EINVAL);
    stream.anchor = pushedModules(stream).length;
    return 0;
  },
  [s.I_LOOK]: ({ stream }) => moduleName(pushedModules(stream)[0]?.module ?? fail(EINVAL)),
  [s.I_FIND]({ stream }, name): number {
    const wanted = findModule(text(name), false) ?? fail(EINVAL);
    return members(stream).some(({ module }) => module === wanted) ? 1 : 0;
  },
  [s.I_LIST]({ stream }, most): string[] {
    if (most !== undefined && integer(most) < 1) fail(EINVAL);
    if (!hasRoomFor(0)) fail(EAGAIN);
    return members(stream).slice(0, most).map(({ module }) => moduleName(module));
  },

  [s.I_LINK]: ({ process, stream }, fd) => link(process, connected(stream), fd, false),
  [s.I_PLINK]: ({ process, stream }, fd) => link(process, connected(stream), fd, true),
  [s.I_UNLINK]: ({ stream }, id) => unlink(connected(stream), id, false),
  [s.I_PUNLINK]: ({ stream }, id) => unlink(connected(stream), id, true),

  [s.I_STR]: ({ stream }, request) => str(stream, structure(request)),
  [s.I_FDINSERT]: (call, request) => insertToken(call, structure(request)),
  [s.I_FLUSH]: ({ stream }, sides) => flush(stream, sides),
  [s.I_FLUSHBAND]: ({ stream }, info) => flush(stream, structure(info).sides, checkBand(info.band)),
  [s.I_SENDFD]: ({ process, stream }, fd) => sendFile(process, connected(stream), fd),
  [s.I_RECVFD]: ({ process, file }) => receiveFile(process, file),

  [s.I_NREAD]({ stream }): { messages: number; bytes: number } {
    const { rq } = stream.head;
    return { messages: messagesOn(rq).length, bytes: msgdsize(rq.q_first) };
  },
  [s.I_PEEK]({ stream }, request = {}): ReturnType<typeof peekFirst> {
    const copy = peekFirst(stream, structure(request).flags ?? 0, request);
    return copy === null || hasRoomFor(0) ? copy : fail(ENOSR);
  },
  [s.I_CKBAND]({ stream }, band): number {
    checkBand(band);
    return messagesOn(stream.head.rq).some(({ rank }) => rank === band) ? 1 : 0;
  },
  [s.I_GETBAND]: ({ stream }) => stream.head.rq.q_first?.b_band ?? fail(ENODATA),
  [s.I_ATMARK]: atMark,
  [s.I_CANPUT]: ({ stream }, band) => hasRoom(stream, checkBand(band)) ? 1 : 0,

  [s.I_SETSIG]: ({ process, stream }, events) => listen(stream, process, integer(events)),
  [s.I_GETSIG]: ({ process, stream }) => eventsListenedFor(stream, process),
  [s.I_SRDOPT]: ({ stream }, mode) => accepted(setReadMode(stream, integer(mode))),
  [s.I_GRDOPT]: ({ stream }) => stream.readMode,
  [s.I_SERROPT]: ({ stream }, mode) => accepted(setErrorMode(stream, integer(mode))),
  [s.I_GERROPT]: ({ stream }) => stream.errorMode,
  [s.I_SWROPT]({ stream }, mode): number {
    if (integer(mode) & ~(s.SNDZERO | s.SNDPIPE)) fail(EINVAL);
    stream.writeMode = mode;
    return 0;
  },
  [s.I_GWROPT]: ({ stream }) => stream.writeMode,
  [s.I_SETCLTIME]({ stream }, milliseconds): number {
    if (integer(milliseconds) < 0 || milliseconds > 0x7fffffff) fail(EINVAL);
    stream.closeMilliseconds = milliseconds;
    return 0;
  },
  [s.I_GETCLTIME]: ({ stream }) => stream.closeMilliseconds,
};

/** The commands that some platforms keep apart from a stream's opens, pushes and pops. */
const TURN_TAKERS: readonly number[] = [s.I_STR, s.I_FLUSH, s.I_FLUSHBAND];

/** The commands that only look at what has arrived, and so ignore an error on the write side. */
const READERS: readonly number[] = [s.I_NREAD, s.I_PEEK, s.I_ATMARK, s.I_RECVFD];

function pointerOf(argument: unknown): UserPointer {
  if (typeof argument === "number") return { address: argument, memory: new UserSpace() };
  const bytes = bytesOf(argument);
  if (bytes !== null) return new UserSpace().place(bytes);
  const pointer = structure(argument as UserPointer);
  return typeof pointer.memory?.bytesAt === "function" ? pointer : fail(EFAULT);
}

/** Serves a command, or sends it downstream if the head does not know it. */
export function ioctl(process: Process, file: File, command: number, argument: unknown): unknown {
  const { stream } = file;
  if (READERS.includes(command)) checkReadable(stream);
  else checkControllable(stream);
  const handler = HANDLERS[integer(command) as keyof Ioctls];
  if (handler) {
    const serve = (): unknown => handler({ process, file, stream }, argument as never);
    const takesTurn = settings.platform.ioctlsTakeTurns && TURN_TAKERS.includes(command);
    return takesTurn ? withPlumbing(stream, async () => await serve()) : serve();
  }
  const { address, memory } = pointerOf(argument ?? 0);
  return transparent(stream, command, address, memory);
}
