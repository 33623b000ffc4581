/**
 * What processes, and the drivers that administer streams, need of the stream head.
 *
 * @module
 */
export { type Autopush, getAutopush, isModule, majorOf, setAutopush } from "./autopush.ts";
export type { Bytes } from "./blocks.ts";
export type { IoctlAnswer } from "./exchange.ts";
export { F_DUPFD, F_GETFD, F_GETFL, F_SETFD, F_SETFL } from "./files.ts";
export type { PartLimits, Received } from "./getmsg.ts";
export type { FdInsert, Ioctls, StrIoctl, TransparentArgument } from "./ioctl_types.ts";
export { redirectOpen } from "./open.ts";
export type { ReceivedFile } from "./pipe.ts";
export type { PollFd } from "./poll.ts";
export type { Sys } from "./sys.ts";
export { errnoName, restarting, SysError } from "./sys_error.ts";
export type { SignalHandler } from "./syscall.ts";
export { type UserMemory, type UserPointer, UserSpace } from "./user_memory.ts";
