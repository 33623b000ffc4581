/**
 * A service procedure never overlaps itself, and no perimeter is entered against its level. Both are
 * judged from which routines are running, not from the kernel's own record of its perimeters.
 *
 * @module
 */
import type { LogEvent } from "../../cpu/event.ts";
import { SQLVL_NOP, SQLVL_QUEUE, SQLVL_QUEUEPAIR } from "../../runtime/model/constants.ts";
import { KernelEvent, RoutineFlag } from "../../runtime/model/events.ts";
import { isCallback } from "../../runtime/model/frame.ts";
import { Context, Trait } from "../../runtime/model/kernel_structs.ts";
import { sharesInner } from "../../runtime/os/perimeter.ts";
import type { Checker } from "../observe/checker.ts";
import type { Activation, RunState } from "../observe/run_state.ts";
import type { Broken } from "./broken.ts";

/** Whether a routine runs inside its queue's perimeter, and cannot leave it by sleeping. */
function isInside({ context, flags, member }: Activation): boolean {
  return member?.module != null && (context === Context.Put || context === Context.Service ||
    (isCallback(context) && (flags & RoutineFlag.Protected) !== 0));
}

/** Whether the level of a module keeps two of its routines apart. */
function mustTakeTurns(one: Activation, other: Activation): boolean {
  const { level, traits } = one.module!;
  // One perimeter round a stream takes the place of the level's.
  if (level === SQLVL_NOP || traits & Trait.PerStream) return false;
  if ([one, other].every(({ module, context }) => sharesInner(module!, context))) return false;
  if (level === SQLVL_QUEUE) return one.queue === other.queue;
  return level !== SQLVL_QUEUEPAIR || one.member === other.member;
}

/** Checks the invariants of exclusion. */
export function exclusion(broken: Broken, runState: RunState): Checker {
  const inside: Activation[] = [];
  return {
    events: [KernelEvent.Enter, KernelEvent.Leave],
    begin(): void {
      if (inside.length > 0) inside.length = 0;
    },
    event({ kind, task, index }: LogEvent): void {
      if (kind === KernelEvent.Leave) {
        const at = inside.lastIndexOf(runState.left!);
        if (at < 0) return;
        inside[at] = inside[inside.length - 1];
        return void inside.pop();
      }
      const entry = runState.running(task)!;
      if (!isInside(entry)) return;
      for (const other of inside) {
        if (other.module !== entry.module) continue;
        const isTwin = entry.context === Context.Service && other.context === Context.Service &&
          entry.queue === other.queue;
        if (isTwin) broken("a service procedure overlaps itself", index);
        if (mustTakeTurns(entry, other)) broken("a perimeter was entered against its level", index);
      }
      inside.push(entry);
    },
  };
}
