/**
 * What each of the user's queues holds, and whether anything is on its way to serve it.
 *
 * @module
 */
import type { LogEvent } from "../../cpu/event_log.ts";
import {
  M_ERROR,
  M_HANGUP,
  M_START,
  M_STARTI,
  M_STOP,
  M_STOPI,
  M_UNHANGUP,
} from "../../runtime/model/constants.ts";
import { KernelEvent, Queueing } from "../../runtime/model/events.ts";
import { isCallback } from "../../runtime/model/frame.ts";
import { Context, type Module } from "../../runtime/model/kernel_structs.ts";
import { FAULT_KINDS, type FaultKind } from "../../runtime/model/settings.ts";
import { Queue } from "../../runtime/model/structs.ts";
import type { Checker } from "./checker.ts";
import { type Activation, type Member, type RunState, wasCalled } from "./run_state.ts";

/** The last thing that bore on why a queue is not being served. */
export enum Cause {
  /** A message was queued, and the service procedure has not run since. */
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
  messages: number;
  enabled: boolean;
  /** The event of the M_STOP or M_STOPI that is in force, or 0. */
  stoppedAt: number;
  /** The last run of the service procedure took a message. */
  took: boolean;
  cause: Cause;
  /** The line and the event of the cause, and its routine: for a callout, the callback. */
  causeSite: number;
  causeRoutine: number;
  causeIndex: number;
  /** Where the last message was queued, by whom and how. */
  site: number;
  routine: number;
  how: Queueing;
  /** The queue that refused its service procedure last, and the queue that was back-enabled for that. */
  refuser: number;
  relay: number;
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

  event(event: LogEvent): void {
    const { kind, a, b, c } = event;
    const top = this.#runState.running(event.task);
    switch (kind) {
      case KernelEvent.Put:
        if ((c & 0xff) >= M_STOP) this.#stopOrStart(event, c & 0xff);
        return this.#moved(this.#servedBy(top));
      case KernelEvent.Enqueue:
      case KernelEvent.Dequeue:
        return this.#move(event, top);
      case KernelEvent.Enter:
        if (top!.user) this.#enter(event, top!);
        return;
      case KernelEvent.Enable: {
        const backlog = this.#of(a);
        if (backlog) backlog.enabled = true;
        return;
      }
      case KernelEvent.Refuse:
        if (top?.user) this.#refuse(event, top);
        return;
      case KernelEvent.BackEnable:
        for (const each of this.queues.values()) if (each.refuser === a) each.relay = c;
        if (event.d === 1) return this.#forgetRefusals(a);
        return void this.#refusals.delete(a * 256 + b);
      case KernelEvent.Noenable:
        return this.#blame(this.#of(a), b === 0 ? Cause.Allowed : Cause.NeverRan, event, top);
      case KernelEvent.Arm:
        if (isCallback(b & 0xff)) this.#blame(this.#servedBy(top), Cause.Armed, event, top);
        return;
      case KernelEvent.Fault:
        if (!SHORTAGES.includes(FAULT_KINDS[a])) return;
        this.#moved(this.#servedBy(top));
        return this.#blame(this.#servedBy(top), Cause.Starved, event, top);
      case KernelEvent.Defer:
        if (c === Context.Put || c === Context.Writer) this.#countDeferred(a, 1);
        return;
      default:
        for (const queue of [event.d, event.d + Queue.size]) {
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
      messages: 0,
      enabled: false,
      stoppedAt: 0,
      took: false,
      cause: Cause.NeverRan,
      causeSite: 0,
      causeRoutine: 0,
      causeIndex: 0,
      site: 0,
      routine: 0,
      how: Queueing.Putq,
      refuser: 0,
      relay: 0,
      movedAt: 0,
      polled: false,
      bytes: [],
      taken: [0, 0, 0],
    };
    this.queues.set(queue, backlog);
    return backlog;
  }

  #blame(backlog: Backlog | undefined, cause: Cause, event: LogEvent, top?: Activation): void {
    if (backlog === undefined) return;
    backlog.cause = cause;
    backlog.causeSite = event.site;
    backlog.causeRoutine = cause === Cause.Armed ? event.c : top?.routine ?? 0;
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

  #refuse(event: LogEvent, top: Activation): void {
    const key = event.a * 256 + event.b;
    this.#refusals.set(key, (this.#refusals.get(key) ?? new Set()).add(top.module!));
    const backlog = this.#servedBy(top);
    if (backlog === undefined) return;
    [backlog.refuser, backlog.relay] = [event.a, 0];
    this.#moved(backlog);
    this.#blame(backlog, Cause.Refused, event, top);
  }

  #enter(event: LogEvent, top: Activation): void {
    const isMessage = top.context === Context.Put || top.context === Context.Writer;
    if (isMessage && !wasCalled(top)) this.#countDeferred(top.queue, -1);
    const backlog = this.#servedBy(top);
    if (backlog === undefined) return;
    backlog.enabled = backlog.took = false;
    backlog.polled = true;
    this.#blame(backlog, Cause.Returned, event, top);
  }

  #move(event: LogEvent, top: Activation | undefined): void {
    const backlog = this.#of(event.b);
    if (backlog === undefined) return;
    const isOwnService = top?.context === Context.Service && top.queue === event.b;
    const band = event.c >> 8 & 0xff;
    const size = Math.abs(event.d - (backlog.bytes[band] ?? 0));
    backlog.bytes[band] = event.d;
    if (event.kind === KernelEvent.Dequeue) {
      backlog.messages = Math.max(0, backlog.messages - 1);
      const { movedAt } = backlog;
      this.#moved(backlog);
      backlog.taken = [event.a, size, movedAt];
      backlog.took ||= isOwnService;
      if (isOwnService) this.#blame(backlog, Cause.Returned, event, top);
      return;
    }
    const [message, sizeBefore, movedAt] = backlog.taken;
    if (event.a === message && size >= sizeBefore) {
      [backlog.movedAt, backlog.polled] = [movedAt, true];
    }
    if (backlog.messages++ === 0 && !isOwnService) {
      this.#moved(backlog);
      this.#blame(backlog, Cause.NeverRan, event, top);
    }
    // A message that was put back says more about the stall than those that pile up behind it.
    if (backlog.messages > 1 && !isOwnService) return;
    backlog.site = event.site;
    backlog.routine = top?.routine ?? 0;
    backlog.how = event.c >> 16 & 0xff;
  }

  #stopOrStart(event: LogEvent, type: number): void {
    const member = this.#runState.members.get(event.b);
    if (member?.module === null) {
      if (type === M_HANGUP || type === M_ERROR) this.brokenStreams.add(member.stream);
      if (type === M_UNHANGUP) this.brokenStreams.delete(member.stream);
    }
    const isInput = type === M_STOPI || type === M_STARTI;
    if (!member?.user || (!isInput && type !== M_STOP && type !== M_START)) return;
    const backlog = this.#of(member.rq + (isInput ? 0 : Queue.size))!;
    const stops = type === M_STOP || type === M_STOPI;
    // M_START explains nothing if the queue had stopped before the M_STOP, or for a plain reason.
    const wasHeld = backlog.cause <= Cause.Returned && backlog.causeIndex > backlog.stoppedAt;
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
