/**
 * The mailboxes of the perimeters. A put or callback that finds its perimeter busy waits here, in
 * order, and the holder runs it on its way out. One list serves every syncq, because an entry may
 * need several perimeters at once; it is nearly always empty or short.
 *
 * @module
 */
import { createTask, makeReady } from "../../cpu/task.ts";
import { argumentValue } from "../memory/arguments.ts";
import { create, release } from "../memory/heap.ts";
import { emit } from "../model/events.ts";
import { Context, Deferral, kernel, TaskKind } from "../model/kernel_structs.ts";
import { findRoutine } from "../model/routine.ts";
import type { Queue } from "../model/structs.ts";
import { runCallback } from "./callout.ts";
import { popFrame, pushFrame, putProcedure, runFrame } from "./invoke.ts";
import { isFree, isFrozenOut, obstacle, SHARED, syncqOf, wakeWaiters } from "./perimeter.ts";
import { backlogShrank } from "./service.ts";

/** Whether an entry for `q` must be deferred: 0 if not, and otherwise the address of the cause. */
export function mustDefer(q: Queue, claims: readonly number[]): number {
  return obstacle(q, claims) || (q.backlog > 0 || q.draining ? q.addr : 0);
}

/** Adds an entry for the caller to fill in. qwriter calls go ahead of all other kinds. */
export function defer(
  q: Queue,
  context: Context,
  claims: readonly number[],
  subject: number,
  cause: number,
): Deferral {
  const entry = create(Deferral);
  entry.context = context;
  entry.queue = q;
  claims.forEach((claim, index) => {
    entry.claims.set(index, claim);
    if (!(claim & SHARED)) syncqOf(claim).writersWaiting++;
  });
  q.backlog++;
  let before = kernel.lastDeferral;
  if (context === Context.Writer) {
    before = null;
    for (let each = kernel.deferrals; each?.context === Context.Writer; each = each.next) {
      before = each;
    }
  }
  entry.next = before === null ? kernel.deferrals : before.next;
  if (before === null) kernel.deferrals = entry;
  else before.next = entry;
  if (entry.next === null) kernel.lastDeferral = entry;
  emit.Defer({ queue: q.addr, subject, context, cause });
  return entry;
}

/** The perimeters that an entry waits for. */
function claimsOf(entry: Deferral): number[] {
  const stored = entry.claims;
  const claims: number[] = [];
  for (let i = 0; i < stored.length && stored.get(i) !== 0; i++) claims.push(stored.get(i));
  return claims;
}

/** The entries that wait, in order. */
export function deferrals(): Deferral[] {
  const entries: Deferral[] = [];
  for (let entry = kernel.deferrals; entry !== null; entry = entry.next) entries.push(entry);
  return entries;
}

/** Takes an entry off the list and frees it. Its fields stay readable until the next scheduling point. */
export function withdraw(entry: Deferral): void {
  let before: Deferral | null = null;
  for (let each = kernel.deferrals!; each !== entry; each = each.next!) before = each;
  if (before === null) kernel.deferrals = entry.next;
  else before.next = entry.next;
  if (entry.next === null) kernel.lastDeferral = before;
  for (const claim of claimsOf(entry)) {
    if (!(claim & SHARED) && --syncqOf(claim).writersWaiting === 0) wakeWaiters(syncqOf(claim));
  }
  entry.queue.backlog--;
  backlogShrank(entry.queue);
  release(entry.addr);
}

/** The first entry that can run, without overtaking one for its queue or one that wants its perimeter. */
function firstRunnable(): Deferral | null {
  const barred: number[] = [];
  for (let entry = kernel.deferrals; entry !== null; entry = entry.next) {
    const q = entry.queue;
    if (barred.includes(q.addr)) continue;
    const claims = claimsOf(entry);
    const open = claims.every((claim) => isFree(claim) && !barred.includes(claim & ~SHARED));
    if (open && !q.draining && !isFrozenOut(q)) return entry;
    barred.push(q.addr);
    for (const claim of claims) if (!(claim & SHARED)) barred.push(claim);
  }
  return null;
}

/** Runs every entry that can run. Whoever leaves a perimeter calls it. */
export function drain(): void {
  if (kernel.deferrals === null) return;
  for (let entry = firstRunnable(); entry !== null; entry = firstRunnable()) {
    const claims = claimsOf(entry);
    const { queue, callout } = entry;
    withdraw(entry);
    queue.draining = true;
    if (callout !== null) runCallback(callout, claims);
    else runDeferredMessage(entry, claims);
    queue.draining = false;
  }
}

/** Has a task of its own drain, for a caller that is about to sleep or may hold locks. */
export function drainLater(): void {
  if (kernel.deferrals === null || kernel.drainer !== null) return;
  const key = TaskKind.Drain << 28 | ++kernel.calloutSerial & 0xfffffff;
  kernel.drainer = createTask(TaskKind.Drain, key, 0, 0);
  makeReady(kernel.drainer);
}

/** The body of that task. */
export function runDrainer(): void {
  kernel.drainer = null;
  drain();
}

/** Runs a deferred put, streams_put or qwriter call, whose perimeters are free. */
export function runDeferredMessage(entry: Deferral, claims: readonly number[]): void {
  const { queue: q, message: mp, context } = entry;
  const routine = entry.routine === 0 ? putProcedure(q) : findRoutine(entry.routine)!;
  if (q.instance.module === null) {
    // The head runs in the kernel, but needs a frame to carry the message's ordering onwards.
    const frame = pushFrame(context, 0, routine, q, claims, mp!.addr);
    emit.Observe({ key: entry.addr, isLast: true });
    routine.call(q, mp);
    return popFrame(frame);
  }
  const first = entry.routine !== 0 && context === Context.Put
    ? argumentValue(entry.argument, entry.argumentLayout)
    : q;
  const frame = pushFrame(context, 0, routine, q, claims, mp?.addr ?? 0);
  if (entry.routine !== 0) frame.givenAt = entry.site;
  emit.Observe({ key: entry.addr, isLast: true });
  // One thread drains a queue, so its deferred puts are ordered even where they share the perimeter.
  emit.Observe({ key: q.addr + 4 });
  runFrame(frame, first, mp);
  emit.Publish({ key: q.addr + 4 });
  popFrame(frame);
}
