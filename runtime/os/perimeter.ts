/**
 * Perimeters. A routine makes a claim on each that it needs: the syncq's address, plus one if it can
 * share. Nothing waits for a perimeter on a CPU: puts and callbacks are deferred, and service
 * procedures, open and close sleep.
 *
 * @module
 */
import { currentTask } from "../../cpu/processor.ts";
import { intern } from "../../cpu/symbols.ts";
import { wakeChannel } from "../../cpu/task.ts";
import { create } from "../memory/heap.ts";
import { emit } from "../model/events.ts";
import { Context, kernel, type Module, Syncq, Trait } from "../model/kernel_structs.ts";
import type { Queue } from "../model/structs.ts";
import * as c from "../model/constants.ts";

/** Added to a claim that can share its perimeter. */
export const SHARED = 1;

/** The flag that lets each kind of routine share a Solaris module's inner perimeter. */
const SHARING_FLAGS: Partial<Record<Context, number>> = {
  [Context.Put]: c.D_MTPUTSHARED,
  [Context.Open]: c._D_MTOCSHARED,
  [Context.Close]: c._D_MTOCSHARED,
  [Context.Timeout]: c._D_MTCBSHARED,
  [Context.Bufcall]: c._D_MTCBSHARED,
  [Context.Service]: c._D_MTSVCSHARED,
};

/** Makes a perimeter. */
export function createSyncq(name: string): Syncq {
  const syncq = create(Syncq);
  syncq.name = intern(name);
  return syncq;
}

/** The perimeter that a claim is on. */
export function syncqOf(claim: number): Syncq {
  return Syncq.at(claim & ~SHARED);
}

/** Whether a module's routines of one kind can share its inner perimeter. */
export function sharesInner({ traits, flags }: Module, context: Context): boolean {
  return (traits & Trait.PutShared) !== 0 && (flags & (SHARING_FLAGS[context] ?? 0)) !== 0;
}

/** The claims of a routine of `q`. `exclusiveOuter` is for qwriter. */
export function claimsFor(q: Queue, context: Context, exclusiveOuter: boolean = false): number[] {
  const { module, outer, stream } = q.instance;
  const traits = module!.traits;
  const plumbing = context === Context.Open || context === Context.Close;
  const claims: number[] = [];
  const inner = q.syncq;
  if (inner !== null) claims.push(inner.addr + (sharesInner(module!, context) ? SHARED : 0));
  if (outer !== null) {
    const exclusive = exclusiveOuter || (plumbing && (traits & Trait.OpenCloseExclusive) !== 0);
    claims.push(outer.addr + (exclusive ? 0 : SHARED));
  }
  if (stream.emulated) claims.push(kernel.emulationSyncq!.addr);
  if (plumbing && traits & Trait.SerialOpen) claims.push(kernel.openSyncq!.addr);
  return claims;
}

/** Whether nobody holds a perimeter against a claim. */
export function isFree(claim: number): boolean {
  const syncq = syncqOf(claim);
  return syncq.writer === null && ((claim & SHARED) !== 0 || syncq.readers === 0);
}

/** Whether another task has frozen the stream that a queue is on. */
export function isFrozenOut(q: Queue): boolean {
  const freezer = q.instance.stream.freeze.holder;
  return freezer !== null && freezer !== currentTask();
}

/**
 * What keeps a newcomer from entering `q` with these claims: the channel that is woken when that may
 * have changed, or 0 if nothing does.
 */
export function obstacle(q: Queue, claims: readonly number[]): number {
  for (const claim of claims) {
    const syncq = syncqOf(claim);
    if (isFree(claim) && syncq.writersWaiting === 0) continue;
    syncq.wanted = true;
    return syncq.addr;
  }
  return isFrozenOut(q) ? q.instance.stream.freeze.addr : 0;
}

/** Takes perimeters that are free. */
export function enterPerimeters(claims: readonly number[]): void {
  for (const claim of claims) {
    const syncq = syncqOf(claim);
    if (claim & SHARED) syncq.readers++;
    else syncq.writer = currentTask();
    emit.PerimeterEnter({ lock: syncq.addr, isShared: (claim & SHARED) !== 0 });
  }
}

/** Gives perimeters up. */
export function leavePerimeters(claims: readonly number[]): void {
  for (const claim of claims) {
    const syncq = syncqOf(claim);
    if (claim & SHARED) syncq.readers--;
    else syncq.writer = null;
    emit.PerimeterLeave({ lock: syncq.addr, isShared: (claim & SHARED) !== 0 });
    wakeWaiters(syncq);
  }
}

/** Wakes whoever sleeps on a perimeter. */
export function wakeWaiters(syncq: Syncq): void {
  if (!syncq.wanted) return;
  syncq.wanted = false;
  wakeChannel(syncq.addr);
}
