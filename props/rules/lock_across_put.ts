/**
 * `lock-across-put`: a module's lock held while it calls a put procedure.
 *
 * @module
 */
import { typeName } from "../../runtime/guards/describe.ts";
import { blockAt, BlockKind } from "../../runtime/memory/heap.ts";
import { M_IOCTL, SQLVL_QUEUE, SQLVL_QUEUEPAIR } from "../../runtime/model/constants.ts";
import { KernelEvent, LockKind, type Logged } from "../../runtime/model/events.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { Context, Trait } from "../../runtime/model/kernel_structs.ts";
import { routineName } from "../../runtime/model/routine.ts";
import { lockName } from "../../runtime/os/lock.ts";
import { blameOf, type Checker, labelled, type Report, routineKey } from "../observe/checker.ts";
import type { Observers } from "../observe/observers.ts";
import { type Activation, type HeldLock, wasCalled } from "../observe/run_state.ts";
import { code, rule } from "./rule.ts";

/** A message that was sent with a lock held. */
interface Sending {
  readonly sender: Activation;
  readonly site: number;
  readonly hold: HeldLock;
  readonly scope: ReturnType<typeof keptOut>;
  readonly finding: (isMet: boolean) => Finding;
}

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

/** Whether a put procedure that has waited for the lock could do so on the sender's thread. */
function canMeet({ sender, hold, scope }: Sending, taker: Activation): boolean {
  if (scope === "module") return false;
  const isLetIn = scope === "pair"
    ? taker.member !== sender.member
    : scope === "none" || taker.queue !== sender.queue;
  // Another instance could be next in line, but it shares only a lock that is a global.
  return isLetIn ||
    (hold.kind !== LockKind.Reader && blockAt(hold.lock)?.kind === BlockKind.Static);
}

function sendingOf(
  sender: Activation,
  hold: HeldLock,
  { site, index, type }: Logged<"Put">,
): Sending {
  const [name, lock] = [routineName(sender.routine), lockName(hold.lock, hold.kind, hold.site)];
  const finding = (isMet: boolean): Finding => ({
    rule: "lock-across-put",
    severity: isMet ? "error" : "warning",
    message: `${name} sends a message while it holds ${lock}`,
    sites: [
      ...labelled(site, `${name} sends an ${typeName(type)}`, sender.routine),
      ...labelled(hold.site, `${lock} is taken here`),
    ],
    notes: [
      isMet
        ? "The next put procedure runs on this thread. It may answer at once, and come back " +
          "into this module for the same lock."
        : "The manuals forbid that, though in this run no put procedure that could come back " +
          "into this module on this thread has waited for the lock.",
    ],
    help: "release the lock first; to keep messages in order, queue them and send them from " +
      "the service procedure",
    key: `lock-across-put|${routineKey(sender.routine)}${isMet ? "" : "|unmet"}`,
    blames: blameOf(site, hold.site),
    events: [hold.index, index],
  });
  return { sender, site, hold, scope: keptOut(sender), finding };
}

function lockAcrossPut(report: Report, { runState }: Observers): Checker {
  /** The first sending of each line, queue and lock. */
  const sendings = new Map<string, Sending>();
  /** For each lock, a put procedure of each queue that has waited for it in this run. */
  const takers = new Map<number, Map<number, Activation>>();
  /** The M_IOCTL messages under way. They come from a process, not in answer to a put. */
  const ioctls = new Set<number>();

  function put(event: Logged<"Put">): void {
    const sender = runState.running(event.task);
    if (!sender?.user) return;
    // qprocsoff passes on what was deferred for the closing queues, without calling anything.
    if (sender.context === Context.Close && sender.member?.on === false) return;
    for (const hold of runState.held.filter(({ by }) => by === sender).reverse()) {
      const name = [sender.routine, event.site, sender.queue, hold.lock, hold.kind].join();
      if (!sendings.has(name)) sendings.set(name, sendingOf(sender, hold, event));
    }
  }

  return {
    events: [KernelEvent.Put, KernelEvent.LockRequest],
    begin(): void {
      for (const each of [sendings, takers, ioctls]) if (each.size > 0) each.clear();
    },
    event(event: Logged<"Put" | "LockRequest">): void {
      if (event.kind === KernelEvent.Put) {
        if (event.type === M_IOCTL) ioctls.add(event.message);
        else if (ioctls.size > 0) ioctls.delete(event.message);
        return void (runState.held.length > 0 && put(event));
      }
      const top = runState.running(event.task);
      if (top?.context !== Context.Put || event.isTry || ioctls.has(top.subject)) return;
      if (!takers.has(event.lock)) takers.set(event.lock, new Map());
      takers.get(event.lock)!.set(top.queue, top);
    },
    end(): void {
      if (sendings.size === 0) return;
      const lines = Map.groupBy(
        sendings.values(),
        ({ sender, site }) => `${sender.routine} ${site}`,
      );
      for (const each of lines.values()) {
        const met = each.find((sending) =>
          takers.get(sending.hold.lock)?.values().some((taker) => canMeet(sending, taker))
        );
        report((met ?? each[0]).finding(met !== undefined));
      }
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
    "waits for the lock in that run.",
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
