/**
 * What a process needs of the stream head.
 *
 * @module
 */
export type { PollFd } from "./poll.ts";
export type { Received } from "./read.ts";
export type { Bytes, Sys } from "./sys.ts";
export { errnoName, SysError } from "./sys_error.ts";
