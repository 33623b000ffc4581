/**
 * The states of a stream that make calls on it fail: linked, in error, or hung up.
 *
 * @module
 */
import { POOL_BYTES } from "../memory/heap.ts";
import { EINVAL, ENOSR, ENXIO, EPIPE } from "../model/errno.ts";
import type { Stream } from "../model/head_structs.ts";
import { kernel } from "../model/kernel_structs.ts";
import { settings } from "../model/settings.ts";
import { RERRNONPERSIST, SIGPIPE, SNDPIPE, WERRNONPERSIST } from "../model/stropts.ts";
import { credentialsOf, currentProcess, postSignal } from "../os/process.ts";
import { fail } from "./sys_error.ts";

function reportReadError(stream: Stream): never {
  const errno = stream.readError;
  if (stream.errorMode & RERRNONPERSIST) stream.readError = 0;
  fail(errno);
}

function takeWriteError(stream: Stream): number {
  const errno = stream.writeError;
  if (stream.errorMode & WERRNONPERSIST) stream.writeError = 0;
  return errno;
}

/** Fails if memory is so short that the platform keeps what is left for privileged processes. */
export function checkThreshold(): void {
  if (kernel.poolBytes <= POOL_BYTES * settings.platform.strthresh) return;
  if (credentialsOf(currentProcess()).cr_uid !== 0) fail(ENOSR);
}

/** Whether output has nowhere to go. */
export function isCutOff(stream: Stream): boolean {
  return stream.hungUp || (stream.mate !== null && !stream.mate.head.on);
}

/** Fails if the stream cannot be read. */
export function checkReadable(stream: Stream): void {
  if (stream.link !== null) fail(EINVAL);
  if (stream.readError !== 0) reportReadError(stream);
}

/** Whether {@linkcode checkWritable} would pass. */
export function isWritable(stream: Stream): boolean {
  return stream.link === null && stream.writeError === 0 && !isCutOff(stream);
}

/** Fails if the stream cannot be written, with SIGPIPE where that is due. */
export function checkWritable(stream: Stream, hungUpErrno: number = ENXIO): void {
  if (isWritable(stream)) return;
  if (stream.link !== null) fail(EINVAL);
  const isBrokenPipe = stream.writeError === 0 && stream.mate !== null;
  const signals = (stream.writeMode & SNDPIPE) !== 0;
  if (isBrokenPipe || signals) postSignal(currentProcess(), SIGPIPE);
  const errno = stream.writeError === 0 ? hungUpErrno : takeWriteError(stream);
  fail(isBrokenPipe || (signals && settings.platform.pipesSignal) ? EPIPE : errno);
}

/** Fails if the stream takes no ioctl at all. */
export function checkControllable(stream: Stream): void {
  checkReadable(stream);
  if (stream.writeError !== 0) fail(takeWriteError(stream));
}

/** Like {@linkcode checkControllable}, for an ioctl that also needs something below the head. */
export function checkConnected(stream: Stream): void {
  checkControllable(stream);
  if (isCutOff(stream)) fail(ENXIO);
}
