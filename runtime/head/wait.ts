/**
 * Sleeping on a stream. Whoever wakes tests its condition again: anything may have changed.
 *
 * @module
 */
import { control, NEVER } from "../../cpu/state.ts";
import { wakeChannel } from "../../cpu/task.ts";
import { footprint, POOL_BYTES, POOL_CHANNEL } from "../memory/heap.ts";
import { FNDELAY, FNONBLOCK } from "../model/constants.ts";
import { EAGAIN, EINTR, ENOSR } from "../model/errno.ts";
import { emit } from "../model/events.ts";
import type { File, Stream } from "../model/head_structs.ts";
import { sleepOn, type SleepOptions, Wake } from "../os/process.ts";
import { streamName } from "./stream.ts";
import { fail, SysError } from "./sys_error.ts";

/** Who sleeps on a stream. Each kind has its own channel, so that a message wakes no writer. */
export enum Waiter {
  Reader = 1,
  Writer = 2,
  /** For its turn to change the stream. */
  Plumber = 4,
  /** For its turn to send an ioctl, or for the answer. */
  Controller = 8,
  Poller = 16,
  All = 31,
}

/** The channel that pollers sleep on. */
export const POLL_CHANNEL = 4;

const INTERRUPTIBLE: SleepOptions = { interruptible: true };
const DEVICE_KEYS = 0x40000000;

/** Wakes some kinds of waiter. */
export function wake(stream: Stream, kinds: number): void {
  const asleep = stream.waiters & kinds;
  if (asleep === 0) return;
  stream.waiters ^= asleep;
  for (let kind = 1; kind < Waiter.Poller; kind <<= 1) {
    if (asleep & kind) wakeChannel(stream.addr + 4 * kind);
  }
  if (asleep & Waiter.Poller) wakeChannel(POLL_CHANNEL);
}

/** Sleeps on a stream. `what` goes before its name in a hang report, as "data to read on" does. */
export function sleepAs(
  kind: Waiter,
  stream: Stream,
  what: string,
  options?: SleepOptions,
): Promise<Wake> {
  stream.waiters |= kind;
  return sleepOn(stream.addr + 4 * kind, `${what} ${streamName(stream)}`, options);
}

/** Whether calls on a file fail where they would otherwise wait. */
export function isNonBlocking(flags: number): boolean {
  return (flags & (FNDELAY | FNONBLOCK)) !== 0;
}

function failIfSignalled(outcome: Wake): void {
  if (outcome === Wake.Signalled) fail(EINTR);
}

/** The sleep of a read or a write, which fails with EAGAIN or EINTR. */
export function awaitChange(kind: Waiter, file: File, what: string): Promise<void> {
  if (isNonBlocking(file.flags)) fail(EAGAIN);
  return sleepAs(kind, file.stream, what, INTERRUPTIBLE).then(failIfSignalled);
}

/** Sleeps until memory is freed, after a failure to get `size` bytes. */
export function awaitMemory(size: number, interruptible: boolean = true): Promise<void> {
  if (size > POOL_BYTES || footprint(size + 1024) > POOL_BYTES) fail(ENOSR);
  return sleepOn(POOL_CHANNEL, "memory for a message", { interruptible }).then(failIfSignalled);
}

/** When a time limit that starts now will run out. */
export function deadlineAfter(ticks: number): number {
  return ticks === NEVER ? NEVER : Math.min(control.idleTime + ticks, 0x7fffffff);
}

/** What is left of a time limit. */
export function ticksUntil(deadline: number): number {
  return deadline === NEVER ? NEVER : Math.max(0, deadline - control.idleTime);
}

/** Runs `work` and then `cleanUp`, even if the system call fails, but not if the run has ended. */
export async function andAfterwards<T>(work: () => Promise<T>, cleanUp: () => void): Promise<T> {
  let result: T;
  try {
    result = await work();
  } catch (error) {
    if (error instanceof SysError) cleanUp();
    throw error;
  }
  cleanUp();
  return result;
}

/** Turns are ordered by device, so that they stay so from a last close to the next first open. */
function deviceKey({ driver, minor }: Stream): number {
  return DEVICE_KEYS | (driver?.major ?? 0) << 16 | minor;
}

/** Runs an open, close, push, pop, link or unlink in its turn. */
export async function withPlumbing<T>(stream: Stream, work: () => Promise<T>): Promise<T> {
  while (stream.plumbing) await sleepAs(Waiter.Plumber, stream, "its turn to change");
  stream.plumbing = true;
  emit.Observe({ key: deviceKey(stream) });
  return await andAfterwards(work, () => {
    emit.Publish({ key: deviceKey(stream) });
    stream.plumbing = false;
    wake(stream, Waiter.All);
  });
}
