/**
 * `lock-across-put`: a module's lock held while it calls a put procedure.
 *
 * @module
 */
import type { LogEvent } from "../../cpu/event_log.ts";
import { typeName } from "../../runtime/describe.ts";
import { KernelEvent } from "../../runtime/events.ts";
import { Context } from "../../runtime/kernel_structs.ts";
import { lockName } from "../../runtime/lock.ts";
import { routineName } from "../../runtime/routine.ts";
import { type Checker, labelled, type Report, routineKey } from "../checker.ts";
import type { Witnesses } from "./witnesses.ts";

/** Finds `lock-across-put`. */
export function lockAcrossPut(report: Report, { scene }: Witnesses): Checker {
  /** The routines that have been reported in this run. */
  const told = new Set<number>();
  return {
    events: [KernelEvent.Put],
    begin(): void {
      if (told.size > 0) told.clear();
    },
    event({ task, site, index, c }: LogEvent): void {
      if (scene.held.length === 0) return;
      const sender = scene.running(task);
      const hold = scene.held.findLast(({ by }) => by === sender);
      if (!hold || !sender?.user || told.has(sender.routine)) return;
      // qprocsoff passes on what was deferred for the closing queues, without calling anything.
      if (sender.context === Context.Close && sender.member?.on === false) return;
      told.add(sender.routine);
      const name = routineName(sender.routine);
      const lock = lockName(hold.lock, hold.kind, hold.site);
      report({
        rule: "lock-across-put",
        severity: "error",
        message: `${name} sends a message while it holds ${lock}`,
        sites: [
          ...labelled(site, `${name} sends an ${typeName(c & 0xff)}`, sender.routine),
          ...labelled(hold.site, `${lock} is taken here`),
        ],
        notes: [
          "The next put procedure runs on this thread. It may answer at once, and come back into " +
          "this module for the same lock.",
        ],
        help: "release the lock first; to keep messages in order, queue them and send them from " +
          "the service procedure",
        key: `lock-across-put|${routineKey(sender.routine)}`,
        events: [hold.index, index],
      });
    },
  };
}
