/**
 * Who is who at each event of a run. Kernel memory has moved on by the time the log is read, so the
 * run state follows instances, running routines, callouts and held locks from the log alone.
 *
 * @module
 */
import { MachineEvent } from "../../cpu/event_log.ts";
import { moduleName } from "../../runtime/guards/describe.ts";
import {
  Cancelled,
  KernelEvent,
  LockKind,
  type Logged,
  RoutineFlag,
} from "../../runtime/model/events.ts";
import { isCallout, isThread } from "../../runtime/model/frame.ts";
import { Context, Module, Trait } from "../../runtime/model/kernel_structs.ts";
import { Queue } from "../../runtime/model/structs.ts";
import { callouts } from "../../runtime/os/callout.ts";
import { ownerOf } from "../../runtime/os/owner.ts";
import type { Checker } from "./checker.ts";

/** An instance on a stream. */
export interface Member {
  /** Null for a stream head. */
  module: Module | null;
  /** Its module is the user's, and so can be blamed. */
  user: boolean;
  stream: number;
  /** It began as a stream head. With a module, it is the lower half of a multiplexor. */
  isHead: boolean;
  /** Its procedures are on. */
  on: boolean;
  /** Its close has begun. */
  closing: boolean;
  rq: number;
}

/** One run of a routine. */
export interface Activation {
  readonly context: Context;
  /** RoutineFlag bits. */
  readonly flags: number;
  readonly routine: number;
  /** Its queue, or 0. */
  readonly queue: number;
  /** Its message or callout id. */
  readonly subject: number;
  readonly member: Member | undefined;
  readonly module: Module | null;
  readonly user: boolean;
  /** What called it, in the same task. */
  readonly parent: Activation | undefined;
  /** The CPU's level when it began. */
  readonly spl: number;
  /** The number of its Enter event. */
  readonly index: number;
  /** The innermost perimeter that it holds exclusively, or 0. */
  perimeter: number;
}

/** A callout that has been armed and has not finished. */
export interface Pending {
  readonly module: Module | null;
  readonly routine: number;
}

/** A module's lock, while a task holds it. */
export interface HeldLock {
  readonly lock: number;
  readonly kind: LockKind;
  readonly task: number;
  readonly site: number;
  readonly index: number;
  readonly by: Activation;
}

/** Whether a module is the user's. */
export function isUsers(module: Module | null): module is Module {
  return module !== null && !(module.traits & Trait.Stock);
}

/** "read" or "write". */
function sideOf(member: Member, queue: number): string {
  return queue === member.rq ? "read" : "write";
}

/** Such as "sp's read queue". */
export function queueTitle(member: Member, queue: number): string {
  const half = member.isHead && member.module !== null ? "lower " : "";
  return `${moduleName(member.module)}'s ${half}${sideOf(member, queue)} queue`;
}

/** The state of a run. It must be given each event before the checkers that consult it. */
export class RunState implements Checker {
  readonly events: readonly number[] = [
    ...[KernelEvent.Enter, KernelEvent.Leave, KernelEvent.PerimeterEnter],
    ...[KernelEvent.Attach, KernelEvent.Detach, KernelEvent.Procs],
    ...[KernelEvent.Arm, KernelEvent.Cancel, KernelEvent.LockAcquire, KernelEvent.LockRelease],
    KernelEvent.Idle,
    MachineEvent.Clock,
  ];
  /** By the address of either queue. */
  readonly members: Map<number, Member> = new Map();
  /** By id. */
  readonly callouts: Map<number, Pending> = new Map();
  /** Oldest first. */
  readonly held: HeldLock[] = [];
  /** The virtual time. */
  now: number = 0;
  /** At a Leave, the routine that has returned. */
  left: Activation | undefined;
  readonly #instances = new Map<number, Member>();
  readonly #modules = new Map<number, Module | null>();
  /** The ids of the threads that wait for work. */
  readonly #idle = new Set<number>();
  #bootCallouts: [number, Pending][] | undefined;
  /** The innermost routine of each task. That of the task last asked about is kept apart. */
  readonly #others = new Map<number, Activation>();
  #task = -1;
  #top: Activation | undefined;

  /** The routine that a task is in. */
  running(task: number): Activation | undefined {
    if (task === this.#task) return this.#top;
    if (this.#top !== undefined) this.#others.set(this.#task, this.#top);
    this.#task = task;
    this.#top = this.#others.get(task);
    if (this.#top !== undefined) this.#others.delete(task);
    return this.#top;
  }

  /** Whether any routine of a module, `except` one, has begun and not returned. An idle thread has not. */
  isActive(module: Module, except?: Activation): boolean {
    for (const top of [this.#top, ...this.#others.values()]) {
      for (let each = top; each !== undefined; each = each.parent) {
        const isIdle = isThread(each.context) && this.#idle.has(each.subject);
        if (each.module === module && each !== except && !isIdle) return true;
      }
    }
    return false;
  }

  /** Whether the kernel owes a module a callback. */
  hasCallout(module: Module): boolean {
    for (const [id, pending] of this.callouts) {
      if (pending.module === module && !this.#idle.has(id)) return true;
    }
    return false;
  }

  begin(): void {
    // Before the first run, memory is as boot left it.
    this.#bootCallouts ??= callouts().map(({ id, module, routine }) => [id, { module, routine }]);
    for (const map of [this.members, this.callouts, this.#instances, this.#others, this.#idle]) {
      if (map.size > 0) map.clear();
    }
    for (const [id, pending] of this.#bootCallouts) this.callouts.set(id, pending);
    this.held.length = this.now = 0;
    this.#task = -1;
    this.#top = undefined;
  }

  event(event: Logged): void {
    const { kind, task } = event;
    const top = this.running(task);
    switch (kind) {
      case KernelEvent.Enter:
        return this.#enter(event, top);
      case KernelEvent.Leave:
        this.left = top;
        this.#top = top?.parent;
        if (top !== undefined && isCallout(top.context)) this.callouts.delete(top.subject);
        return;
      case KernelEvent.PerimeterEnter:
        if (!event.isShared && top?.perimeter === 0) top.perimeter = event.lock;
        return;
      case KernelEvent.Attach:
        return this.#attach(event);
      case KernelEvent.Detach:
        this.#instances.delete(event.instance);
        this.members.delete(event.rq);
        return void this.members.delete(event.rq + Queue.size);
      case KernelEvent.Procs: {
        const member = this.#instances.get(event.instance);
        if (member !== undefined) member.on = event.isOn;
        return;
      }
      case KernelEvent.Arm: {
        // Whoever raises an interrupt, or frees a lent buffer, need not be the routine's module.
        const { id, context, routine } = event;
        const isOwn = context !== Context.Interrupt && context !== Context.Free &&
          context !== Context.Weld;
        const module = (isOwn ? top?.module : null) ?? this.#moduleOf(routine);
        return void this.callouts.set(id, { module, routine });
      }
      case KernelEvent.Idle:
        return void (event.isIdle ? this.#idle.add(event.id) : this.#idle.delete(event.id));
      case KernelEvent.Cancel:
        if (event.found === Cancelled.Pending) this.callouts.delete(event.id);
        return;
      case KernelEvent.LockAcquire: {
        const { lock, lockKind, site, index } = event;
        if (lockKind >= LockKind.Spl || top === undefined) return;
        return void this.held.push({ lock, kind: lockKind, task, site, index, by: top });
      }
      case KernelEvent.LockRelease:
        return this.#release(event.lock, task);
      case MachineEvent.Clock:
        this.now = event.now;
    }
  }

  #moduleOf(routine: number): Module | null {
    if (!this.#modules.has(routine)) this.#modules.set(routine, ownerOf(routine));
    return this.#modules.get(routine)!;
  }

  #enter(event: Logged<"Enter">, parent: Activation | undefined): void {
    const { context, flags, routine, queue, subject, spl, index } = event;
    const member = queue === 0 ? undefined : this.members.get(queue);
    const module = member?.module ??
      (isCallout(context) ? this.callouts.get(subject)?.module : null) ??
      null;
    if (context === Context.Close && member) member.closing = true;
    this.#top = {
      context,
      flags,
      routine,
      queue,
      subject,
      member,
      module,
      user: member?.user ?? isUsers(module),
      parent,
      spl,
      index,
      perimeter: 0,
    };
  }

  #attach(event: Logged<"Attach">): void {
    const { instance, stream, rq } = event;
    const isHead = event.module === 0;
    const module = isHead ? null : Module.at(event.module);
    const user = isUsers(module);
    const known = this.#instances.get(instance);
    if (known !== undefined) return void Object.assign(known, { module, user });
    const member: Member = { module, user, stream, isHead, on: false, closing: false, rq };
    this.#instances.set(instance, member);
    this.members.set(rq, member).set(rq + Queue.size, member);
  }

  #release(lock: number, task: number): void {
    const held = this.held;
    for (let i = held.length - 1; i >= 0; i--) {
      if (held[i].lock !== lock || held[i].task !== task) continue;
      if (i === held.length - 1) held.pop();
      else held.splice(i, 1);
      return;
    }
  }
}

/** Whether a routine was called by its parent, and not run late from a perimeter's backlog. */
export function wasCalled({ flags }: Activation): boolean {
  return (flags & RoutineFlag.Called) !== 0;
}
