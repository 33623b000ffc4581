/**
 * Reading a step's footprint from the kernel's records, for exhaustive search. A record that is not
 * known here to be harmless makes the step conflict with every other.
 *
 * @module
 */
import type { LogEvent } from "../../cpu/event_log.ts";
import type { Footprint } from "../../cpu/footprint.ts";
import { CONTEXT_MASK, KernelEvent, LockKind } from "../model/events.ts";
import { Context } from "../model/kernel_structs.ts";
import { Lock } from "../model/structs.ts";

/** Whether a lock has one holder, and waiters leave no mark on it. */
function isExclusive(kind: LockKind): boolean {
  return kind === LockKind.Mutex || kind === LockKind.Simple || kind === LockKind.Spin;
}

/** Adds what one record says about a step to that step's footprint. */
export function addToFootprint({ kind, a, b, c }: LogEvent, footprint: Footprint): void {
  switch (kind) {
    case KernelEvent.Read:
    case KernelEvent.Write:
      return footprint.touch(a, b, kind === KernelEvent.Write);
    case KernelEvent.LockRequest:
      if (isExclusive(b) && c === 0) footprint.wants = a;
      return footprint.touch(a, Lock.size, true);
    case KernelEvent.LockAcquire:
      if (isExclusive(b)) footprint.takes = a;
      return footprint.touch(a, Lock.size, true);
    case KernelEvent.LockRelease:
      if (isExclusive(b)) footprint.releases = a;
      return footprint.touch(a, Lock.size, true);
    case KernelEvent.Enter:
    case KernelEvent.Leave:
      return (a & CONTEXT_MASK) === Context.Process ? undefined : footprint.widen();
    case KernelEvent.Observe:
    case KernelEvent.Call:
      return;
    default:
      return footprint.widen();
  }
}
