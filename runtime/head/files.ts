/**
 * Open files and file descriptors. A process has one thread, so its descriptor keeps a file open for
 * as long as any call on it lasts.
 *
 * @module
 */
import { address, array, unwatchedStruct } from "../../cpu/layout.ts";
import { mem } from "../../cpu/memory.ts";
import { create, release } from "../memory/heap.ts";
import { FNDELAY, FNONBLOCK, FREAD, FWRITE } from "../model/constants.ts";
import { EBADF, EINVAL, EMFILE, ENOSTR } from "../model/errno.ts";
import { File, type Stream } from "../model/head_structs.ts";
import type { Process } from "../model/kernel_structs.ts";
import { closeStream, finishWith } from "./close.ts";
import { stopListening } from "./signals.ts";
import { fail } from "./sys_error.ts";

/** The most descriptors that a process can have. */
export const MAX_FILES = 64;
/** Descriptors below this are the standard ones, which are always open and are not streams. */
const FIRST_FD = 3;

/** The commands of fcntl. */
export const F_DUPFD = 0;
export const F_GETFD = 1;
export const F_SETFD = 2;
export const F_GETFL = 3;
export const F_SETFL = 4;

const STATUS_FLAGS = FNDELAY | FNONBLOCK;

/** Each entry is 0, a File's address, or one more than the standard descriptor that it is a copy of. */
const Descriptors = unwatchedStruct("fdtable", { files: array(address, MAX_FILES) });

function entryOf(process: Process, fd: number): number {
  if (fd !== (fd & MAX_FILES - 1)) return 0;
  if (fd < FIRST_FD) return fd + 1;
  return process.files === 0 ? 0 : mem.i32[(process.files >> 2) + fd];
}

function setEntry(process: Process, fd: number, entry: number): number {
  Descriptors.at(process.files ||= create(Descriptors).addr).files.set(fd, entry);
  return fd;
}

/** 0, 1 or 2 if a descriptor is standard input, output or error, or a copy of one. */
export function standardOf(process: Process, fd: number): number | undefined {
  const entry = entryOf(process, fd);
  return entry > 0 && entry <= FIRST_FD ? entry - 1 : undefined;
}

/** Whether it is one of those. */
export function isStandard(process: Process, fd: number): boolean {
  return standardOf(process, fd) !== undefined;
}

/** The file of a descriptor, or null. */
export function findFile(process: Process, fd: number): File | null {
  const entry = entryOf(process, fd);
  return entry > FIRST_FD ? File.at(entry) : null;
}

/** The file of a descriptor, which must have been opened with `mode` if that is given. */
export function fileOf(process: Process, fd: number, mode: number = 0): File {
  const file = findFile(process, fd);
  if (file !== null && (file.flags & mode) === mode) return file;
  fail(isStandard(process, fd) ? ENOSTR : EBADF);
}

/** The lowest descriptor that is free, from `least` up. */
export function freeDescriptor(process: Process, least: number = 0): number {
  for (let fd = least; fd < MAX_FILES; fd++) if (entryOf(process, fd) === 0) return fd;
  fail(EMFILE);
}

/** Gives a file one more descriptor. */
export function addDescriptor(process: Process, file: File, least: number = 0): number {
  const fd = setEntry(process, freeDescriptor(process, least), file.addr);
  file.references++;
  return fd;
}

/** Makes a copy of a standard descriptor. */
export function addStandard(process: Process, standard: number, least: number = 0): number {
  return setEntry(process, freeDescriptor(process, least), standard + 1);
}

/** Makes a file for an open stream, and gives it a descriptor. */
export function addFile(process: Process, stream: Stream, flags: number): number {
  const file = create(File);
  file.stream = stream;
  file.flags = flags;
  return addDescriptor(process, file);
}

/** The F flags that go with the O_ flags of an open. */
export function fileFlags(openFlags: number): number {
  if ((openFlags & 3) === 3) fail(EINVAL);
  return (openFlags & 3) + 1 | openFlags & STATUS_FLAGS;
}

/** Whether a process has a descriptor for a stream. */
export function hasOpen(process: Process, stream: Stream): boolean {
  for (let fd = FIRST_FD; fd < MAX_FILES; fd++) {
    if (findFile(process, fd)?.stream === stream) return true;
  }
  return false;
}

/** Drops one reference to a file. The last closes it. */
export async function releaseFile(file: File): Promise<void> {
  finishWith(file.stream);
  if (--file.references > 0) return;
  const { stream, flags } = file;
  release(file.addr);
  await closeStream(stream, flags);
}

/** Closes a descriptor. */
export async function closeFile(process: Process, fd: number): Promise<void> {
  const file = isStandard(process, fd) ? null : fileOf(process, fd);
  setEntry(process, fd, 0);
  if (file === null) return;
  const { stream } = file;
  if (stream.listeners !== null && !hasOpen(process, stream)) stopListening(stream, process);
  await releaseFile(file);
}

/** fcntl. No process execs, so the close-on-exec flag is always 0. */
export function fcntl(process: Process, fd: number, command: number, argument: number): number {
  const file = fileOf(process, fd);
  switch (command) {
    case F_DUPFD:
      if (argument !== (argument & MAX_FILES - 1)) fail(EINVAL);
      return addDescriptor(process, file, argument);
    case F_GETFL:
      return (file.flags & (FREAD | FWRITE)) - 1 | file.flags & STATUS_FLAGS;
    case F_SETFL:
      file.flags = file.flags & ~STATUS_FLAGS | argument & STATUS_FLAGS;
      return 0;
    default:
      return command === F_GETFD || command === F_SETFD ? 0 : fail(EINVAL);
  }
}

/** Gives a child the descriptors and the credentials of its parent. */
export function inheritFiles(child: Process, parent: Process): void {
  child.credentials = parent.credentials;
  for (let fd = FIRST_FD; fd < MAX_FILES; fd++) {
    const file = findFile(parent, fd);
    if (file !== null) addDescriptor(child, file, fd);
    else if (isStandard(parent, fd)) addStandard(child, standardOf(parent, fd)!, fd);
  }
}

/** Closes every descriptor of a process that is exiting. */
export async function exitFiles(process: Process): Promise<void> {
  process.pendingSignals = 0;
  for (let fd = FIRST_FD; fd < MAX_FILES; fd++) {
    if (findFile(process, fd) !== null) await closeFile(process, fd);
  }
}
