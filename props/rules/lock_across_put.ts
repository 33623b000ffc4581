/**
 * `lock-across-put`: a module's lock held while it calls a put procedure.
 *
 * @module
 */
import type { LogEvent } from "../../cpu/event_log.ts";
import { typeName } from "../../runtime/guards/describe.ts";
import { KernelEvent } from "../../runtime/model/events.ts";
import { Context } from "../../runtime/model/kernel_structs.ts";
import { routineName } from "../../runtime/model/routine.ts";
import { lockName } from "../../runtime/os/lock.ts";
import { type Checker, labelled, type Report, routineKey } from "../observe/checker.ts";
import type { Observers } from "../observe/observers.ts";
import { code, rule } from "./rule.ts";

function lockAcrossPut(report: Report, { runState }: Observers): Checker {
  /** The routines that have been reported in this run. */
  const told = new Set<number>();
  return {
    events: [KernelEvent.Put],
    begin(): void {
      if (told.size > 0) told.clear();
    },
    event({ task, site, index, c }: LogEvent): void {
      if (runState.held.length === 0) return;
      const sender = runState.running(task);
      const hold = runState.held.findLast(({ by }) => by === sender);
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

export default rule({
  name: "lock-across-put",
  severity: "error",
  summary: "A lock held across putnext and its kin",
  explanation: [
    "`putnext()`, `qreply()`, `put()` and the `putctl()` family run the next put procedure on the " +
    "caller's thread. That may answer at once, and so come back into the module for the same " +
    "lock. Every lock of the module's own counts, read locks included. Holding one across " +
    "`putq()` or `qenable()` is allowed.",
  ],
  example: code(
    "mutex_enter(&s->lock);",
    "s->seen++;",
    "putnext(q, mp);",
    "mutex_exit(&s->lock);",
  ),
  cure: "Release the lock first. To keep messages in order, queue them and send them from the " +
    "service procedure.",
  mended: code(
    "mutex_enter(&s->lock);",
    "s->seen++;",
    "mutex_exit(&s->lock);",
    "putnext(q, mp);",
  ),
  checkers: [lockAcrossPut],
});
