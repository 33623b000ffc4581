/**
 * `lock-interrupt`: a spinlock that an interrupt takes, held elsewhere with that interrupt open. It
 * is predicted from one run: the interrupt need not have struck while the lock was held.
 *
 * @module
 */
import { placeName } from "../../runtime/guards/describe.ts";
import { KernelEvent, LockKind, type Logged } from "../../runtime/model/events.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { contextName, hasProcess } from "../../runtime/model/frame.ts";
import { Context } from "../../runtime/model/kernel_structs.ts";
import { settings } from "../../runtime/model/settings.ts";
import { type Checker, labelled, type Report, routineKey } from "../observe/checker.ts";
import type { Observers } from "../observe/observers.ts";
import type { Activation } from "../observe/run_state.ts";
import { actorName } from "../observe/words.ts";
import { type LockClass, LockClasses } from "./locks/lock_class.ts";
import { code, rule } from "./rule.ts";

/** One way in which a lock is taken. */
interface Use {
  readonly routine: number;
  readonly lock: number;
  readonly perimeter: number;
  /** The level of the interrupt that asked for the lock, or the CPU's while it was held. */
  readonly level: number;
  /** The interrupt's outermost routine. */
  readonly root: Activation;
  readonly site: number;
  readonly index: number;
}

/** The oldest use is forgotten beyond this many. */
const MOST_USES = 64;

function rootOf(activation: Activation): Activation {
  while (activation.parent !== undefined) activation = activation.parent;
  return activation;
}

function conflicts(interrupt: Use, holder: Use): boolean {
  if (interrupt.level <= holder.level) return false;
  if (interrupt.perimeter === 0) return true;
  // An entry that finds its perimeter busy is deferred, so it spins only on a holder outside that.
  return interrupt.lock === holder.lock && interrupt.perimeter !== holder.perimeter;
}

function describe({ name }: LockClass, interrupt: Use, holder: Use): Finding {
  const [taker, victim] = [actorName(interrupt.routine), actorName(holder.routine)];
  // The class is named by whichever line took it first, and an offset moves when a field is added.
  const spelling = placeName(holder.lock, holder.site).replace(/\b\d\w*/g, "#");
  const context = contextName(interrupt.root.context);
  const from = `${/^[aeiou]/.test(context) ? "an" : "a"} ${context}`;
  return {
    rule: "lock-interrupt",
    severity: "error",
    message: `${victim} holds ${name} with interrupts open, and ${taker} takes it from ${from}`,
    sites: [
      ...labelled(holder.site, `${victim} takes it at level ${holder.level}`, holder.routine),
      ...labelled(interrupt.site, `${taker} takes it`, interrupt.routine),
    ],
    notes: [
      `The ${context} runs at level ${interrupt.level}. If it interrupts ${victim} there, it spins ` +
      "for ever on a lock that its own CPU holds.",
    ],
    help: settings.platform.name === "aix"
      ? `use disable_lock() with a level of at least ${interrupt.level}, and unlock_enable()`
      : `raise the level to at least ${interrupt.level} before taking the lock, until it is released`,
    key: `lock-interrupt|${routineKey(holder.routine)}|${spelling}`,
    events: [interrupt.index, holder.index].sort((a, b) => a - b),
  };
}

type Taking = Logged<"LockRequest" | "LockAcquire">;

function lockInterrupt(report: Report, { runState }: Observers): Checker {
  const classes = new LockClasses();
  const interrupts: Use[] = [];
  const holders: Use[] = [];

  function note(event: Taking, top: Activation, isInterrupt: boolean, level: number): void {
    const { lock, site, index } = event;
    const { routine, perimeter, module, context } = top;
    const same = isInterrupt ? interrupts : holders;
    for (const use of same) {
      const isAlike = use.routine === routine && use.level === level && use.perimeter === perimeter;
      if (isAlike && use.lock === lock && use.site === site) return;
    }
    // An instance's own lock is safe in open and close for as long as nothing can call back.
    const isAlone = hasProcess(context) && module !== null && module.handler === 0 &&
      !runState.hasCallout(module) && !classes.of(lock, site).isGlobal;
    if (isAlone) return;
    const use: Use = { routine, lock, perimeter, level, root: rootOf(top), site, index };
    if (same.push(use) > MOST_USES) same.shift();
    for (const other of isInterrupt ? holders : interrupts) {
      const [interrupt, holder] = isInterrupt ? [use, other] : [other, use];
      if (!conflicts(interrupt, holder)) continue;
      const lockClass = classes.of(lock, site);
      if (lockClass === classes.of(other.lock, other.site)) {
        report(describe(lockClass, interrupt, holder));
      }
    }
  }

  return {
    events: [KernelEvent.LockRequest, KernelEvent.LockAcquire],
    begin(): void {
      classes.reset();
      if (interrupts.length + holders.length > 0) interrupts.length = holders.length = 0;
    },
    event(event: Taking): void {
      if (event.lockKind !== LockKind.Simple && event.lockKind !== LockKind.Spin) return;
      const top = runState.running(event.task);
      if (top === undefined || (!top.user && top.context !== Context.Process)) return;
      if (event.kind === KernelEvent.LockAcquire) return note(event, top, false, event.spl);
      const { spl } = rootOf(top);
      if (!event.isTry && spl > 0) note(event, top, true, spl);
    },
  };
}

export default rule({
  name: "lock-interrupt",
  severity: "error",
  summary: "A spinlock that a callback takes, taken elsewhere with that interrupt open",
  explanation: [
    "If the callback strikes on the CPU that holds the lock, it spins for ever. This is predicted " +
    "from one run in which both took the lock, unless a perimeter keeps the callback out.",
  ],
  example: code(
    "tick(struct unit *u) { simple_lock(&u->lock); ... }",
    "wput(q, mp) { simple_lock(&u->lock); ... simple_unlock(&u->lock); }",
  ),
  cure: "Raise the level to that of the interrupt for as long as the lock is held.",
  mended: "wput(q, mp) { s = disable_lock(INTTIMER, &u->lock); ... unlock_enable(s, &u->lock); }",
  checkers: [lockInterrupt],
});
