/**
 * `lock-across-put`: a module's lock held while it calls a put procedure.
 *
 * @module
 */
import { typeName } from "../../runtime/guards/describe.ts";
import { blockAt, BlockKind } from "../../runtime/memory/heap.ts";
import { M_IOCTL, SQLVL_QUEUE, SQLVL_QUEUEPAIR } from "../../runtime/model/constants.ts";
import { Effect, hasEffect } from "../../runtime/model/effects.ts";
import { KernelEvent, LockKind, type Logged } from "../../runtime/model/events.ts";
import { Context, Trait } from "../../runtime/model/kernel_structs.ts";
import { Origin } from "../../runtime/model/outline.ts";
import { routineName } from "../../runtime/model/routine.ts";
import { lockName } from "../../runtime/os/lock.ts";
import { blameOf, type Checker, labelled, type Report, routineKey } from "../observe/checker.ts";
import type { Observers } from "../observe/observers.ts";
import { sidesOf } from "../observe/procedures.ts";
import { type Activation, type HeldLock, wasCalled } from "../observe/run_state.ts";
import { code, rule } from "./rule.ts";

const WAITS_FOR_LOCK = { test: (name: string): boolean => hasEffect(name, Effect.Locks) };

/** The put procedures that the sender's own perimeters keep out for as long as it runs. */
function keptOut(sender: Activation): "module" | "pair" | "queue" | "none" {
  const { context, module, parent } = sender;
  const { level, traits, outer } = module!;
  if (sender.perimeter === 0) {
    return context === Context.Writer && parent && wasCalled(sender) ? keptOut(parent) : "none";
  }
  const isPlumbing = context === Context.Open || context === Context.Close;
  const hasOuter = context === Context.Writer || (isPlumbing && traits & Trait.OpenCloseExclusive);
  if ((hasOuter && outer !== null) || traits & Trait.Emulated) return "module";
  if (level === SQLVL_QUEUE && !(isPlumbing && !(traits & Trait.OwnProcs))) return "queue";
  return level >= SQLVL_QUEUEPAIR ? "pair" : "module";
}

function lockAcrossPut(report: Report, { runState, reach }: Observers): Checker {
  /** The routines and sites that have been reported for an error in this run. */
  const told = new Set<string>();
  /** For each lock, the queues whose put procedures have waited for it in this run. */
  const takers = new Map<number, Set<number>>();
  /** The M_IOCTL messages under way. They come from a process, not in answer to a put. */
  const ioctls = new Set<number>();

  /** Whether a put procedure that can run on the sender's thread could wait for a lock. */
  function canMeet(sender: Activation, { lock, kind }: HeldLock, name: string): boolean {
    const scope = keptOut(sender);
    if (scope === "module") return false;
    const isLetIn = (queue: number): boolean =>
      scope === "pair"
        ? runState.members.get(queue) !== sender.member
        : scope === "none" || queue !== sender.queue;
    const queues = [...takers.get(lock) ?? []];
    if (queues.some(isLetIn)) return true;
    // A read lock's writers are mostly plumbing that no answer leads to, so only the run counts.
    if (kind === LockKind.Reader) return false;
    // Another instance could be next in line, but it shares only a lock that is a global.
    const isGlobal = blockAt(lock)?.kind === BlockKind.Static;
    if (scope === "pair" && !isGlobal) return false;
    if (isGlobal && queues.length > 0) return true;
    const ownSide = sender.queue === sender.member?.rq ? Origin.ReadQueue : Origin.WriteQueue;
    const field = /[\w$]+(?=(\[.*\])?$)/.exec(name)?.[0] ?? "";
    return sidesOf(sender.module!).some(({ procedures, origin }) => {
      if (scope === "queue" && origin === ownSide && !isGlobal) return false;
      const deeds = reach.of(procedures.qi_putp, origin);
      return deeds.uses(WAITS_FOR_LOCK) && (name.includes(" ") || deeds.names(field));
    });
  }

  function put({ task, site, index, type }: Logged<"Put">): void {
    const sender = runState.running(task);
    if (!sender?.user || (told.size > 0 && told.has(`${sender.routine} ${site}`))) return;
    // qprocsoff passes on what was deferred for the closing queues, without calling anything.
    if (sender.context === Context.Close && sender.member?.on === false) return;
    const holds = runState.held.filter(({ by }) => by === sender);
    if (holds.length === 0) return;
    const nameOf = ({ lock, kind, site }: HeldLock): string => lockName(lock, kind, site);
    const met = holds.findLast((hold) => canMeet(sender, hold, nameOf(hold)));
    if (met) told.add(`${sender.routine} ${site}`);
    const hold = met ?? holds.at(-1)!;
    const [name, lock] = [routineName(sender.routine), nameOf(hold)];
    report({
      rule: "lock-across-put",
      severity: met ? "error" : "warning",
      message: `${name} sends a message while it holds ${lock}`,
      sites: [
        ...labelled(site, `${name} sends an ${typeName(type)}`, sender.routine),
        ...labelled(hold.site, `${lock} is taken here`),
      ],
      notes: [
        met
          ? "The next put procedure runs on this thread. It may answer at once, and come back " +
            "into this module for the same lock."
          : "The manuals forbid that, though no put procedure that could come back into this " +
            "module on this thread waits for the lock.",
      ],
      help: "release the lock first; to keep messages in order, queue them and send them from " +
        "the service procedure",
      key: `lock-across-put|${routineKey(sender.routine)}${met ? "" : "|unmet"}`,
      blames: blameOf(site, hold.site),
      events: [hold.index, index],
    });
  }

  return {
    events: [KernelEvent.Put, KernelEvent.LockRequest],
    begin(): void {
      if (told.size > 0) told.clear();
      if (takers.size > 0) takers.clear();
      if (ioctls.size > 0) ioctls.clear();
    },
    event(event: Logged<"Put" | "LockRequest">): void {
      if (event.kind === KernelEvent.Put) {
        if (event.type === M_IOCTL) ioctls.add(event.message);
        else if (ioctls.size > 0) ioctls.delete(event.message);
        return void (runState.held.length > 0 && put(event));
      }
      const top = runState.running(event.task);
      if (top?.context !== Context.Put || event.isTry || ioctls.has(top.subject)) return;
      if (!takers.has(event.lock)) takers.set(event.lock, new Set());
      takers.get(event.lock)!.add(top.queue);
    },
  };
}

export default rule({
  name: "lock-across-put",
  severity: "error",
  summary: "A lock held across putnext and its kin",
  explanation: [
    "`putnext()` and `qreply()` run the next put procedure on the caller's thread. That may " +
    "answer at once, and so come back into the module for the same lock. Read locks count too.",
    "It is only a warning if a perimeter keeps the module's put procedures out, or none of them " +
    "waits for the lock.",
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
