/**
 * What each of the user's queues holds, and whether anything is on its way to serve it.
 *
 * @module
 */
import {
  M_ERROR,
  M_HANGUP,
  M_START,
  M_STARTI,
  M_STOP,
  M_STOPI,
  M_UNHANGUP,
} from "../../runtime/model/constants.ts";
import { KernelEvent, type Logged } from "../../runtime/model/events.ts";
import { isCallback } from "../../runtime/model/frame.ts";
import { Context, type Module } from "../../runtime/model/kernel_structs.ts";
import { FAULT_KINDS, type FaultKind } from "../../runtime/model/settings.ts";
import { Queue } from "../../runtime/model/structs.ts";
import type { Checker } from "./checker.ts";
import { proceduresOf } from "./procedures.ts";
import { type Activation, type Member, type RunState, wasCalled } from "./run_state.ts";

/** The last thing that bore on why a queue is not being served. */
export enum Cause {
  /** The service procedure has never run, or noenable was called. */
  NeverRan,
  /** The service procedure returned, for reasons of its own. */
  Returned,
  /** It returned after flow control refused it. */
  Refused,
  /** It returned after an allocation or a callout failed. */
  Starved,
  /** It returned after arming a callout. */
  Armed,
  /** enableok was called. */
  Allowed,
  /** The module was told to start again after being told to stop. */
  Restarted,
}

/** One of the user's queues. */
export interface Backlog {
  readonly queue: number;
  readonly member: Member;
  readonly messages: Set<number>;
  enabled: boolean;
  /** The event of the M_STOP or M_STOPI that is in force, or 0. */
  stoppedAt: number;
  /** Where the last run of the service procedure put a message back, if it did. */
  putBackAt: number | undefined;
  /** The callout that the service procedure has armed, until that starts. */
  awaited: number;
  cause: Cause;
  /** The queue has been empty since the cause. */
  isRefilled: boolean;
  /** The line and the event of the cause, and its routine: for a callout, the callback. */
  causeSite: number;
  causeRoutine: number;
  causeIndex: number;
  /** Where the first message was queued, and by whom. */
  site: number;
  routine: number;
  /** The queue that refused its service procedure last, and the queue that was back-enabled for that. */
  refuser: number;
  relay: number;
  /** The last service procedure of the user's that was back-enabled for it. */
  relayRoutine: number;
  /** When it last made headway or had good reason not to, or stopped being empty. */
  movedAt: number;
  /** Its service procedure has run since then. */
  polled: boolean;
  /** The bytes in each band. */
  readonly bytes: number[];
  /** The message that was taken last, its size, and `movedAt` before: putting it back is no headway. */
  taken: [message: number, size: number, movedAt: number];
}

const SHORTAGES: readonly FaultKind[] = ["alloc", "timeout", "bufcall", "band"];

/** Follows the user's queues. It must be given each event after the run state. */
export class Backlogs implements Checker {
  readonly events: readonly number[] = [
    ...[KernelEvent.Enqueue, KernelEvent.Dequeue, KernelEvent.Enable, KernelEvent.Enter],
    ...[KernelEvent.Refuse, KernelEvent.BackEnable, KernelEvent.Noenable, KernelEvent.Put],
    ...[KernelEvent.Arm, KernelEvent.Fault, KernelEvent.Defer, KernelEvent.Detach],
  ];
  /** By address. */
  readonly queues: Map<number, Backlog> = new Map();
  /** The streams whose heads have been told of a hangup or an error. */
  readonly brokenStreams: Set<number> = new Set();
  /** The last routine that ran short of something, and where. It may disable a queue, to leave a message there. */
  #shortage: { top: Activation; site: number } | undefined;
  readonly #runState: RunState;
  /** The modules that wait to be back-enabled, by the queue and band that refused them. */
  readonly #refusals = new Map<number, Set<Module>>();
  /** How many puts and qwriter calls wait at the perimeter of each instance, if any do. */
  readonly #deferred = new Map<Member, number>();

  constructor(runState: RunState) {
    this.#runState = runState;
  }

  /** Whether a module will run again without being sent anything, callouts aside. */
  hasWorkAhead(module: Module, except?: Activation): boolean {
    for (const { member, enabled } of this.queues.values()) {
      if (enabled && member.module === module) return true;
    }
    for (const waiting of this.#refusals.values()) if (waiting.has(module)) return true;
    for (const member of this.#deferred.keys()) {
      if (member.module === module && member.on) return true;
    }
    return this.#runState.isActive(module, except);
  }

  begin(): void {
    for (const each of [this.queues, this.brokenStreams, this.#refusals, this.#deferred]) {
      if (each.size > 0) each.clear();
    }
  }

  event(event: Logged): void {
    const top = this.#runState.running(event.task);
    switch (event.kind) {
      case KernelEvent.Put:
        if (event.type >= M_STOP) this.#stopOrStart(event);
        return this.#moved(this.#servedBy(top));
      case KernelEvent.Enqueue:
      case KernelEvent.Dequeue:
        return this.#move(event, top);
      case KernelEvent.Enter:
        if (top!.user) this.#enter(event, top!);
        return;
      case KernelEvent.Enable: {
        const backlog = this.#of(event.queue);
        if (backlog) backlog.enabled = true;
        return;
      }
      case KernelEvent.Refuse:
        if (top?.user) this.#refuse(event, top);
        return;
      case KernelEvent.BackEnable: {
        const { queue, band, sender } = event;
        for (const each of this.queues.values()) {
          if (each.refuser !== queue) continue;
          const member = this.#runState.members.get(sender);
          each.relay = sender;
          if (member?.user) each.relayRoutine = proceduresOf(member, sender).qi_srvp;
        }
        if (event.isForBacklog) return this.#forgetRefusals(queue);
        return void this.#refusals.delete(queue * 256 + band);
      }
      case KernelEvent.Noenable: {
        const backlog = this.#of(event.queue);
        // A service procedure that disables its own queue has some other reason to stop.
        if (event.isSet && backlog === this.#servedBy(top)) return;
        if (event.isSet && backlog && top && top === this.#shortage?.top) {
          this.#blame(backlog, Cause.Starved, event, top);
          return void (backlog.causeSite = this.#shortage!.site);
        }
        return this.#blame(backlog, event.isSet ? Cause.NeverRan : Cause.Allowed, event, top);
      }
      case KernelEvent.Arm:
        if (isCallback(event.context)) this.#blame(this.#servedBy(top), Cause.Armed, event, top);
        return;
      case KernelEvent.Fault:
        if (!SHORTAGES.includes(FAULT_KINDS[event.fault])) return;
        if (top) this.#shortage = { top, site: event.site };
        this.#moved(this.#servedBy(top));
        return this.#blame(this.#servedBy(top), Cause.Starved, event, top);
      case KernelEvent.Defer:
        if (event.context === Context.Put || event.context === Context.Writer) {
          this.#countDeferred(event.queue, 1);
        }
        return;
      case KernelEvent.Detach:
        for (const queue of [event.rq, event.rq + Queue.size]) {
          this.queues.delete(queue);
          this.#forgetRefusals(queue);
        }
    }
  }

  #of(queue: number): Backlog | undefined {
    const member = this.#runState.members.get(queue);
    if (!member?.user) return undefined;
    let backlog = this.queues.get(queue);
    if (backlog !== undefined) return backlog;
    backlog = {
      queue,
      member,
      messages: new Set(),
      enabled: false,
      stoppedAt: 0,
      putBackAt: undefined,
      awaited: 0,
      cause: Cause.NeverRan,
      isRefilled: false,
      causeSite: 0,
      causeRoutine: 0,
      causeIndex: 0,
      site: 0,
      routine: 0,
      refuser: 0,
      relay: 0,
      relayRoutine: 0,
      movedAt: 0,
      polled: false,
      bytes: [],
      taken: [0, 0, 0],
    };
    this.queues.set(queue, backlog);
    return backlog;
  }

  #blame(backlog: Backlog | undefined, cause: Cause, event: Logged, top?: Activation): void {
    if (backlog === undefined) return;
    // Until its callout starts, that is what a service procedure waits for, however often it is run.
    const isRerun = cause === Cause.Returned || cause === Cause.Starved;
    if (isRerun && this.#runState.callouts.has(backlog.awaited)) return;
    backlog.awaited = event.kind === KernelEvent.Arm ? event.id : 0;
    backlog.cause = cause;
    backlog.isRefilled = false;
    backlog.causeSite = event.site;
    backlog.causeRoutine = event.kind === KernelEvent.Arm ? event.routine : top?.routine ?? 0;
    backlog.causeIndex = event.index;
  }

  /** The queue that a routine is the service procedure of. */
  #servedBy(top: Activation | undefined): Backlog | undefined {
    return top?.user && top.context === Context.Service ? this.#of(top.queue) : undefined;
  }

  #moved(backlog: Backlog | undefined): void {
    if (backlog === undefined) return;
    backlog.movedAt = this.#runState.now;
    backlog.polled = false;
    backlog.taken[0] = 0;
  }

  #refuse(event: Logged<"Refuse">, top: Activation): void {
    const key = event.queue * 256 + event.band;
    this.#refusals.set(key, (this.#refusals.get(key) ?? new Set()).add(top.module!));
    const backlog = this.#servedBy(top);
    if (backlog === undefined) return;
    [backlog.refuser, backlog.relay, backlog.relayRoutine] = [event.queue, 0, 0];
    this.#moved(backlog);
    this.#blame(backlog, Cause.Refused, event, top);
  }

  #enter(event: Logged, top: Activation): void {
    const isMessage = top.context === Context.Put || top.context === Context.Writer;
    if (isMessage && !wasCalled(top)) this.#countDeferred(top.queue, -1);
    if (isCallback(top.context)) {
      for (const each of this.queues.values()) if (each.awaited === top.subject) each.awaited = 0;
    }
    const backlog = this.#servedBy(top);
    if (backlog === undefined) return;
    backlog.enabled = false;
    backlog.putBackAt = undefined;
    backlog.polled = true;
    this.#blame(backlog, Cause.Returned, event, top);
  }

  #move(event: Logged<"Enqueue" | "Dequeue">, top: Activation | undefined): void {
    const backlog = this.#of(event.queue);
    if (backlog === undefined) return;
    const isOwnService = top?.context === Context.Service && top.queue === event.queue;
    const { band, count } = event;
    const size = Math.abs(count - (backlog.bytes[band] ?? 0));
    backlog.bytes[band] = count;
    if (event.kind === KernelEvent.Dequeue) {
      backlog.messages.delete(event.message);
      const { movedAt } = backlog;
      this.#moved(backlog);
      backlog.taken = [event.message, size, movedAt];
      if (isOwnService) this.#blame(backlog, Cause.Returned, event, top);
      return;
    }
    const [message, sizeBefore, movedAt] = backlog.taken;
    if (event.message === message && size >= sizeBefore) {
      [backlog.movedAt, backlog.polled] = [movedAt, true];
    }
    if (isOwnService) backlog.putBackAt = event.site;
    if (backlog.messages.add(event.message).size > 1) return;
    [backlog.site, backlog.routine] = [event.site, top?.routine ?? 0];
    if (isOwnService) return;
    this.#moved(backlog);
    backlog.isRefilled = backlog.cause !== Cause.Starved || top !== this.#shortage?.top;
  }

  #stopOrStart(event: Logged<"Put">): void {
    const { type } = event;
    const member = this.#runState.members.get(event.queue);
    if (member?.module === null) {
      if (type === M_HANGUP || type === M_ERROR) this.brokenStreams.add(member.stream);
      if (type === M_UNHANGUP) this.brokenStreams.delete(member.stream);
    }
    const isInput = type === M_STOPI || type === M_STARTI;
    if (!member?.user || (!isInput && type !== M_STOP && type !== M_START)) return;
    const backlog = this.#of(member.rq + (isInput ? 0 : Queue.size))!;
    const stops = type === M_STOP || type === M_STOPI;
    // M_START explains nothing if the queue had stopped before the M_STOP, or for a plain reason.
    const wasHeld = backlog.cause <= Cause.Returned &&
      (backlog.isRefilled || backlog.causeIndex > backlog.stoppedAt);
    if (backlog.stoppedAt > 0 && !stops && wasHeld) this.#blame(backlog, Cause.Restarted, event);
    backlog.stoppedAt = stops ? backlog.stoppedAt || event.index : 0;
    this.#moved(backlog);
  }

  #countDeferred(queue: number, change: number): void {
    const member = this.#runState.members.get(queue);
    if (!member?.user) return;
    const count = (this.#deferred.get(member) ?? 0) + change;
    if (count > 0) this.#deferred.set(member, count);
    else this.#deferred.delete(member);
  }

  #forgetRefusals(queue: number): void {
    for (const key of this.#refusals.keys()) {
      if (Math.floor(key / 256) === queue) this.#refusals.delete(key);
    }
  }
}
