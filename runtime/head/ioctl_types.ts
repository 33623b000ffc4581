/**
 * The argument and the result of each ioctl that the stream head knows. What C returns through a
 * pointer is the result here.
 *
 * @module
 */
import type * as s from "../model/stropts.ts";
import type { Bytes } from "./blocks.ts";
import type { IoctlAnswer } from "./exchange.ts";
import type { PartLimits, Received } from "./getmsg.ts";
import type { ReceivedFile } from "./pipe.ts";
import type { UserPointer } from "./user_memory.ts";

/** The argument of I_STR. */
export interface StrIoctl {
  command: number;
  data?: Bytes;
  /** In seconds: -1 for ever, and 0 or nothing for 15. */
  timeout?: number;
}

/** The argument of I_FDINSERT. */
export interface FdInsert {
  control: Bytes;
  data?: Bytes | null;
  /** RS_HIPRI or 0. */
  flags?: number;
  /** The stream whose token is stored in the control part, and where. */
  fd: number;
  offset: number;
}

/** The argument of a command that the head passes down: a word, a buffer's address, or a pointer. */
export type TransparentArgument = number | Uint8Array | UserPointer;

/** Each command, as a function from its argument to its result. */
export interface Ioctls {
  [s.I_NREAD](): { messages: number; bytes: number };
  [s.I_PUSH](name: string): number;
  [s.I_POP](): number;
  [s.I_LOOK](): string;
  [s.I_FLUSH](sides: number): number;
  [s.I_SRDOPT](mode: number): number;
  [s.I_GRDOPT](): number;
  [s.I_STR](request: StrIoctl): IoctlAnswer;
  [s.I_SETSIG](events: number): number;
  [s.I_GETSIG](): number;
  [s.I_FIND](name: string): number;
  [s.I_LINK](fd: number): number;
  [s.I_UNLINK](id: number): number;
  [s.I_RECVFD](): ReceivedFile;
  [s.I_PEEK](request?: PartLimits & { flags?: number }): Received | null;
  [s.I_FDINSERT](request: FdInsert): number;
  [s.I_SENDFD](fd: number): number;
  [s.I_SWROPT](mode: number): number;
  [s.I_GWROPT](): number;
  [s.I_LIST](most?: number): string[];
  [s.I_PLINK](fd: number): number;
  [s.I_PUNLINK](id: number): number;
  [s.I_ANCHOR](): number;
  [s.I_FLUSHBAND](request: { band: number; sides: number }): number;
  [s.I_CKBAND](band: number): number;
  [s.I_GETBAND](): number;
  [s.I_ATMARK](which: number): number;
  [s.I_SETCLTIME](milliseconds: number): number;
  [s.I_GETCLTIME](): number;
  [s.I_CANPUT](band: number): number;
  [s.I_SERROPT](mode: number): number;
  [s.I_GERROPT](): number;
}

/** What follows the command. If the command is known only at run time, it can be anything. */
export type IoctlArguments<C extends number> = number extends C ? [argument?: unknown]
  : C extends keyof Ioctls ? Parameters<Ioctls[C]>
  : [argument?: TransparentArgument];

/** What a command returns. */
export type IoctlResult<C extends number> = C extends keyof Ioctls ? ReturnType<Ioctls[C]> : number;
