/**
 * `lock-order`, and the `deadlock` that a waiting cancel or qprocsoff invites, both predicted from
 * one run. A running callback counts as holding a lock that its cancel wants, and a running procedure
 * as holding one that qprocsoff wants, so all three are cycles in one graph.
 *
 * @module
 */
import type { LogEvent } from "../../cpu/event.ts";
import { SQLVL_QUEUE } from "../../runtime/model/constants.ts";
import { KernelEvent, LockKind, type Logged, RoutineFlag } from "../../runtime/model/events.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { hasProcess, isCallback } from "../../runtime/model/frame.ts";
import { Context, Trait } from "../../runtime/model/kernel_structs.ts";
import { routineName } from "../../runtime/model/routine.ts";
import { settings } from "../../runtime/model/settings.ts";
import { blameOf, type Checker, labelled, type Report, routineKey } from "../observe/checker.ts";
import type { Observers } from "../observe/observers.ts";
import type { Activation } from "../observe/run_state.ts";
import { actorName } from "../observe/words.ts";
import { LockClasses } from "./locks/lock_class.ts";
import { type Resource, type Wait, WaitGraph } from "./locks/wait_graph.ts";
import { code, rule } from "./rule.ts";

/** What a thread waits for. */
interface Wanted {
  readonly resource: Resource;
  /** Such as "takes unit.lock". */
  deed(): string;
  /** The lock's address, or 0 if it is no lock. */
  readonly lock: number;
  readonly shared: boolean;
}

interface Detail {
  readonly routine: number;
  readonly wanted: Wanted;
  readonly site: number;
  readonly index: number;
  /** The lock that was held, and where it was taken. */
  readonly held?: { name: string; site: number };
}

/** How many callouts are remembered after they have finished, for a cancel of an old id. */
const REMEMBERED_CALLOUTS = 1024;

function sentence({ routine, wanted, held }: Detail): string {
  return `${actorName(routine)} ${wanted.deed()}${held ? ` while it holds ${held.name}` : ""}`;
}

function describe(cycle: Wait<Detail>[]): Finding {
  const details = cycle.map(({ detail }) => detail);
  const start = Math.max(0, details.findIndex(({ wanted }) => wanted.lock === 0));
  const steps = [...details.slice(start), ...details.slice(0, start)];
  const isOrder = steps[0].wanted.lock !== 0;
  const rule = isOrder ? "lock-order" : "deadlock";
  const parts = (isOrder ? steps : [steps[0]]).map(({ routine }) => routineKey(routine));
  return {
    rule,
    severity: "error",
    message: steps.map(sentence).join(", and "),
    sites: steps.flatMap((step) => [
      ...labelled(step.site, `${actorName(step.routine)} ${step.wanted.deed()}`, step.routine),
      ...step.held ? labelled(step.held.site, `having taken ${step.held.name} here`) : [],
    ]),
    notes: ["If they do so at the same time, each waits for the other for ever."],
    help: isOrder
      ? "take the locks in one order everywhere; or try for the second, and back off if that fails"
      : "note what is needed under the lock, release it, and only then make the call that waits",
    key: [rule, "predicted", ...parts.sort()].join("|"),
    blames: (isOrder ? steps : [steps[0]]).flatMap(({ site, held }) => blameOf(site, held?.site)),
    events: details.map(({ index }) => index).sort((a, b) => a - b),
  };
}

/** The resource that a routine holds by running, if anything can wait for it to return. */
function heldByRunning({ context, flags, routine, module }: Activation): Resource | undefined {
  if (isCallback(context)) {
    const isWaitedFor = settings.platform.cancelWaits || (flags & RoutineFlag.Protected) !== 0;
    return isWaitedFor ? -routine : undefined;
  }
  const isProcedure = context === Context.Put || context === Context.Service;
  return isProcedure && module!.traits & Trait.OwnProcs ? module! : undefined;
}

/** Finds `lock-order`, and predicts `deadlock`. */
function lockOrder(report: Report, { runState }: Observers): Checker {
  const graph = new WaitGraph<Detail>();
  const classes = new LockClasses();
  /** The id, routine and flags of recent callouts. */
  const armed = new Int32Array(3 * REMEMBERED_CALLOUTS);
  let hasArmed = false;

  function add(wait: Wait<Detail>): void {
    const cycle = graph.add(wait);
    if (cycle !== undefined) report(describe(cycle));
  }

  function waitFor(wanted: Wanted, top: Activation, { task, site, index }: LogEvent): void {
    const { routine } = top;
    const wantsShared = wanted.shared;
    const held = runState.held.filter((hold) => hold.task === task);
    const gates = held.filter(({ kind }) => kind !== LockKind.Reader).map(({ lock }) => lock);
    for (const { lock, kind, site: taken } of held) {
      if (lock === wanted.lock) continue;
      const lockClass = classes.of(lock, taken);
      // Two locks of one class may nest, as long as each pair always does so the same way round.
      const [from, to] = lockClass === wanted.resource
        ? [lock, wanted.lock]
        : [lockClass, wanted.resource];
      const holdsShared = kind === LockKind.Reader;
      if (graph.find(from, to, holdsShared, wantsShared)?.gates.length === 0) continue;
      const detail = { routine, wanted, site, index, held: { name: lockClass.name, site: taken } };
      add({ from, to, holdsShared, wantsShared, gates: gates.filter((g) => g !== lock), detail });
    }
    for (let each: Activation | undefined = top; each !== undefined; each = each.parent) {
      const from = each.user ? heldByRunning(each) : undefined;
      const to = wanted.resource;
      if (from === undefined || from === to || graph.find(from, to, true, wantsShared)) continue;
      const detail = { routine: each.routine, wanted, site, index };
      add({ from, to, holdsShared: true, wantsShared, gates: [], detail });
    }
  }

  function request(event: Logged<"LockRequest">, top: Activation): void {
    const { lock, lockKind: kind, isTry } = event;
    if (isTry || kind >= LockKind.Spl) return;
    if (runState.held.length === 0 && !settings.platform.cancelWaits) return;
    const resource = classes.of(lock, event.site);
    const deed = (): string => `takes ${resource.name}`;
    waitFor({ resource, deed, lock, shared: kind === LockKind.Reader }, top, event);
  }

  function cancel(event: Logged<"Cancel">, top: Activation): void {
    const at = 3 * (event.id & REMEMBERED_CALLOUTS - 1);
    if (!event.waits || event.id === 0 || armed[at] !== event.id) return;
    // A callback that needs the perimeter cannot be running while the canceller is inside it.
    if (armed[at + 2] & RoutineFlag.Protected && top.perimeter !== 0) return;
    const routine = armed[at + 1];
    const deed = (): string => `waits in a cancel for ${routineName(routine)} to return`;
    waitFor({ resource: -routine, deed, lock: 0, shared: false }, top, event);
  }

  function procs(event: Logged<"Procs">, top: Activation): void {
    const { module, context, perimeter } = top;
    if (module === null || !(module.traits & Trait.OwnProcs) || !hasProcess(context)) return;
    if (perimeter !== 0 && module.level !== SQLVL_QUEUE) return;
    const utility = event.isOn ? "qprocson" : "qprocsoff";
    const deed = (): string => `waits in ${utility}() for the module's procedures`;
    waitFor({ resource: module, deed, lock: 0, shared: false }, top, event);
  }

  return {
    events: [KernelEvent.LockRequest, KernelEvent.Arm, KernelEvent.Cancel, KernelEvent.Procs],
    begin(): void {
      graph.clear();
      classes.reset();
      if (hasArmed) armed.fill(0);
      hasArmed = false;
    },
    event(event: Logged<"LockRequest" | "Arm" | "Cancel" | "Procs">): void {
      const top = runState.running(event.task);
      if (top === undefined || (!top.user && top.context !== Context.Process)) return;
      switch (event.kind) {
        case KernelEvent.LockRequest:
          return request(event, top);
        case KernelEvent.Cancel:
          return cancel(event, top);
        case KernelEvent.Procs:
          return procs(event, top);
      }
      if (!isCallback(event.context) || !settings.platform.cancelWaits) return;
      armed.set([event.id, event.routine, event.flags], 3 * (event.id & REMEMBERED_CALLOUTS - 1));
      hasArmed = true;
    },
  };
}

export default rule({
  name: "lock-order",
  severity: "error",
  summary: "A cycle in lock order, whether or not it deadlocked",
  explanation: [
    "One routine takes B while it holds A, and another takes A while it holds B, directly or " +
    "through more locks.",
    "It is predicted from one run. The locks at one place in every instance's state count as one, so " +
    "two instances may each show half of the cycle. Try-locks, and cycles that readers share or an " +
    "outer lock guards, are not reported.",
  ],
  example: code(
    "wput(q, mp) { mutex_enter(&u->tx); mutex_enter(&u->rx); ... }",
    "rput(q, mp) { mutex_enter(&u->rx); mutex_enter(&u->tx); ... }",
  ),
  cure:
    "Take the locks in one order everywhere; or try for the second, and back off if that fails.",
  mended: "rput(q, mp) { mutex_enter(&u->tx); mutex_enter(&u->rx); ... }",
  checkers: [lockOrder],
});
