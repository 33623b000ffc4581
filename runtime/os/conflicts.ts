/**
 * Reading a step's footprint from the kernel's records, for exhaustive search. A record that is not
 * known here to be harmless makes the step conflict with every other.
 *
 * @module
 */
import type { Footprint } from "../../cpu/footprint.ts";
import { KernelEvent, LockKind, type Logged } from "../model/events.ts";
import { Context } from "../model/kernel_structs.ts";
import { Lock } from "../model/structs.ts";

/** Whether a lock has one holder, and waiters leave no mark on it. */
function isExclusive(kind: LockKind): boolean {
  return kind === LockKind.Mutex || kind === LockKind.Simple || kind === LockKind.Spin;
}

/** Adds what one record says about a step to that step's footprint. */
export function addToFootprint(event: Logged, footprint: Footprint): void {
  switch (event.kind) {
    case KernelEvent.Read:
    case KernelEvent.Write:
      return footprint.touch(event.address, event.size, event.kind === KernelEvent.Write);
    case KernelEvent.LockRequest:
      if (isExclusive(event.lockKind) && !event.isTry) footprint.wants = event.lock;
      return footprint.touch(event.lock, Lock.size, true);
    case KernelEvent.LockAcquire:
      if (isExclusive(event.lockKind)) footprint.takes = event.lock;
      return footprint.touch(event.lock, Lock.size, true);
    case KernelEvent.LockRelease:
      if (isExclusive(event.lockKind)) footprint.releases = event.lock;
      return footprint.touch(event.lock, Lock.size, true);
    case KernelEvent.Enter:
    case KernelEvent.Leave:
      return event.context === Context.Process ? undefined : footprint.widen();
    case KernelEvent.Observe:
    case KernelEvent.Call:
    case KernelEvent.Stored:
      return;
    default:
      return footprint.widen();
  }
}
