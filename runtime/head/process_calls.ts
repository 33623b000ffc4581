/**
 * The system calls that concern a process and no stream: sleeping, signals and credentials.
 *
 * @module
 */
import { NEVER } from "../../cpu/state.ts";
import { BlockKind, create } from "../memory/heap.ts";
import { HZ } from "../model/constants.ts";
import { EINTR, EINVAL, EPERM, ESRCH } from "../model/errno.ts";
import { emit } from "../model/events.ts";
import type { Process } from "../model/kernel_structs.ts";
import { SIGKILL } from "../model/stropts.ts";
import { Credentials } from "../model/structs.ts";
import { credentialsOf, isSignal, postSignal, processes, sleepOn, Wake } from "../os/process.ts";
import { fail } from "./sys_error.ts";
import { deadlineAfter, ticksUntil } from "./wait.ts";

/** Sleeps for at least one tick. Returns the ticks that a signal has cut off. */
export async function sleepTicks(_process: Process, ticks: number): Promise<number> {
  if (!(ticks >= 0)) fail(EINVAL);
  const deadline = deadlineAfter(Math.max(1, Math.ceil(ticks)));
  await sleepOn(0, "its sleep to end", {
    ticks: ticksUntil(deadline),
    interruptible: true,
    realSignalsOnly: true,
  });
  return ticksUntil(deadline);
}

/** Sleeps until a signal comes, and fails with EINTR. */
export async function pause(): Promise<never> {
  const options = { interruptible: true, realSignalsOnly: true };
  while (await sleepOn(0, "a signal", options) !== Wake.Signalled);
  fail(EINTR);
}

/** Sets or, with 0, cancels the alarm. Returns the seconds that were left of the last one. */
export function alarm(process: Process, seconds: number): number {
  if (!(seconds >= 0)) fail(EINVAL);
  const left = process.alarmAt === NEVER ? 0 : Math.ceil(ticksUntil(process.alarmAt) / HZ);
  process.alarmAt = seconds === 0 ? NEVER : deadlineAfter(Math.ceil(seconds * HZ));
  return left;
}

/** Sends a signal. Signal 0 only asks whether the process is alive. */
export function kill(_sender: Process, pid: number, signal: number): void {
  if (signal !== 0 && !isSignal(signal)) fail(EINVAL);
  const target = processes().find((each) => each.pid === pid && each.task !== null) ?? fail(ESRCH);
  if (signal === 0) return;
  emit.Publish({ key: target.addr });
  postSignal(target, signal);
}

/** Says whether a signal is to be thrown away. */
export function setIgnored(process: Process, signal: number, isIgnored: boolean): void {
  if (!isSignal(signal) || signal === SIGKILL) fail(EINVAL);
  const bit = 1 << signal;
  process.ignoredSignals = isIgnored ? process.ignoredSignals | bit : process.ignoredSignals & ~bit;
  process.pendingSignals &= ~process.ignoredSignals;
}

/** Changes the process's user. Only user 0, which every process starts as, may. */
export function setuid(process: Process, uid: number): void {
  if (!(Number.isInteger(uid) && uid >= 0)) fail(EINVAL);
  const current = credentialsOf(process).cr_uid;
  if (current === uid) return;
  if (current !== 0) fail(EPERM);
  const credentials = create(Credentials, BlockKind.ReadOnly);
  credentials.cr_uid = credentials.cr_ruid = uid;
  process.credentials = credentials.addr;
}
