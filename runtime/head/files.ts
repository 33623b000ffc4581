/**
 * Open files and file descriptors.
 *
 * @module
 */
import { array, i32, pointer, unwatchedStruct, type ViewOf } from "../../cpu/layout.ts";
import { FNDELAY, FNONBLOCK } from "../constants.ts";
import { EBADF, EMFILE } from "../errno.ts";
import { create, release } from "../heap.ts";
import type { Process } from "../process.ts";
import { closeStream } from "./open.ts";
import { Stream } from "./stream.ts";
import { fail } from "./sys_error.ts";

/** The most descriptors that a process can have. */
export const MAX_FILES = 64;
/** Descriptors below this are the standard ones. */
const FIRST_FD = 3;

/** An open file. Descriptors, and the system calls under way on them, each hold a reference. */
export const File = unwatchedStruct("file", {
  stream: pointer(() => Stream),
  /** FREAD, FWRITE, FNDELAY and FNONBLOCK. */
  flags: i32,
  references: i32,
});
export type File = ViewOf<typeof File>;

const Descriptors = unwatchedStruct("fdtable", { files: array(pointer(File), MAX_FILES) });

function tableOf(process: Process): ViewOf<typeof Descriptors>["files"] {
  return Descriptors.at(process.files ||= create(Descriptors).addr).files;
}

/** Whether calls on a file fail where they would otherwise wait. */
export function isNonBlocking(file: File): boolean {
  return (file.flags & (FNDELAY | FNONBLOCK)) !== 0;
}

/** The lowest descriptor that is free. */
export function freeDescriptor(process: Process): number {
  const table = tableOf(process);
  for (let fd = FIRST_FD; fd < MAX_FILES; fd++) if (table.get(fd) === null) return fd;
  fail(EMFILE);
}

/** Makes a file for an open stream, and gives it a descriptor. */
export function addFile(process: Process, stream: Stream, flags: number): number {
  const fd = freeDescriptor(process);
  const file = create(File);
  file.stream = stream;
  file.flags = flags;
  file.references = 1;
  tableOf(process).set(fd, file);
  return fd;
}

/** The file of a descriptor, or null. */
export function findFile(process: Process, fd: number): File | null {
  return Number.isInteger(fd) && fd >= 0 && fd < MAX_FILES ? tableOf(process).get(fd) : null;
}

/** The file of a descriptor, which must have been opened with `mode` if that is given. */
export function fileOf(process: Process, fd: number, mode: number = 0): File {
  const file = findFile(process, fd);
  return file !== null && (file.flags & mode) === mode ? file : fail(EBADF);
}

/** Closes a descriptor. */
export async function closeFile(process: Process, fd: number): Promise<void> {
  const file = fileOf(process, fd);
  tableOf(process).set(fd, null);
  if (--file.references > 0) return;
  const { stream, flags } = file;
  release(file.addr);
  await closeStream(stream!, flags);
}

/** Gives a child the descriptors of its parent. */
export function inheritFiles(child: Process, parent: Process): void {
  for (let fd = 0; fd < MAX_FILES; fd++) {
    const file = findFile(parent, fd);
    if (file === null) continue;
    file.references++;
    tableOf(child).set(fd, file);
  }
}

/** Closes every descriptor of a process that is exiting. */
export async function exitFiles(process: Process): Promise<void> {
  for (let fd = 0; fd < MAX_FILES; fd++) if (findFile(process, fd)) await closeFile(process, fd);
}
