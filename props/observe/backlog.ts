/**
 * What each of the user's queues holds, and whether anything is on its way to serve it.
 *
 * @module
 */
import type { LogEvent } from "../../cpu/event_log.ts";
import { M_START, M_STARTI, M_STOP, M_STOPI } from "../../runtime/model/constants.ts";
import { KernelEvent, Queueing } from "../../runtime/model/events.ts";
import { isCallback } from "../../runtime/model/frame.ts";
import { Context, type Module } from "../../runtime/model/kernel_structs.ts";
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
  /** M_STOP or M_STOPI is in force. */
  stopped: boolean;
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
  /** When it was last served, or stopped being empty. */
  servedAt: number;
}

/** Follows the user's queues. It must be given each event after the run state. */
export class Backlogs implements Checker {
  readonly events: readonly number[] = [
    ...[KernelEvent.Enqueue, KernelEvent.Dequeue, KernelEvent.Enable, KernelEvent.Enter],
    ...[KernelEvent.Refuse, KernelEvent.BackEnable, KernelEvent.Noenable, KernelEvent.Put],
    ...[KernelEvent.Arm, KernelEvent.Fault, KernelEvent.Defer, KernelEvent.Detach],
  ];
  /** By address. */
  readonly queues: Map<number, Backlog> = new Map();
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
    for (const map of [this.queues, this.#refusals, this.#deferred]) if (map.size > 0) map.clear();
  }

  event(event: LogEvent): void {
    const { kind, a, b, c } = event;
    const top = this.#runState.running(event.task);
    switch (kind) {
      case KernelEvent.Put:
        if ((c & 0xff) >= M_STOP) this.#stopOrStart(event, c & 0xff);
        return;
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
        if (!top?.user) return;
        this.#refusals.set(
          a * 256 + b,
          (this.#refusals.get(a * 256 + b) ?? new Set()).add(top.module!),
        );
        return this.#stopsFor(Cause.Refused, event, top);
      case KernelEvent.BackEnable:
        if (event.d === 1) return this.#forgetRefusals(a);
        return void this.#refusals.delete(a * 256 + b);
      case KernelEvent.Noenable:
        return this.#blame(this.#of(a), b === 0 ? Cause.Allowed : Cause.NeverRan, event, top);
      case KernelEvent.Arm:
        if (isCallback(b & 0xff)) this.#stopsFor(Cause.Armed, event, top);
        return;
      case KernelEvent.Fault:
        return this.#stopsFor(Cause.Starved, event, top);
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
      stopped: false,
      took: false,
      cause: Cause.NeverRan,
      causeSite: 0,
      causeRoutine: 0,
      causeIndex: 0,
      site: 0,
      routine: 0,
      how: Queueing.Putq,
      servedAt: 0,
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

  #stopsFor(cause: Cause, event: LogEvent, top: Activation | undefined): void {
    if (top?.user && top.context === Context.Service) {
      this.#blame(this.#of(top.queue), cause, event, top);
    }
  }

  #enter(event: LogEvent, top: Activation): void {
    const isMessage = top.context === Context.Put || top.context === Context.Writer;
    if (isMessage && !wasCalled(top)) this.#countDeferred(top.queue, -1);
    const backlog = top.context === Context.Service ? this.#of(top.queue) : undefined;
    if (backlog === undefined) return;
    backlog.enabled = backlog.took = false;
    backlog.servedAt = this.#runState.now;
    this.#blame(backlog, Cause.Returned, event, top);
  }

  #move(event: LogEvent, top: Activation | undefined): void {
    const backlog = this.#of(event.b);
    if (backlog === undefined) return;
    const isOwnService = top?.context === Context.Service && top.queue === event.b;
    if (event.kind === KernelEvent.Dequeue) {
      backlog.messages = Math.max(0, backlog.messages - 1);
      backlog.servedAt = this.#runState.now;
      backlog.took ||= isOwnService;
      if (isOwnService) this.#blame(backlog, Cause.Returned, event, top);
      return;
    }
    if (backlog.messages++ === 0 && !isOwnService) {
      backlog.servedAt = this.#runState.now;
      this.#blame(backlog, Cause.NeverRan, event, top);
    }
    // A message that was put back says more about the stall than those that pile up behind it.
    if (backlog.messages > 1 && !isOwnService) return;
    backlog.site = event.site;
    backlog.routine = top?.routine ?? 0;
    backlog.how = event.c >> 16 & 0xff;
  }

  #stopOrStart(event: LogEvent, type: number): void {
    const isInput = type === M_STOPI || type === M_STARTI;
    if (!isInput && type !== M_STOP && type !== M_START) return;
    const member = this.#runState.members.get(event.b);
    if (!member?.user) return;
    const backlog = this.#of(member.rq + (isInput ? 0 : Queue.size))!;
    const stops = type === M_STOP || type === M_STOPI;
    if (backlog.stopped && !stops) this.#blame(backlog, Cause.Restarted, event);
    backlog.stopped = stops;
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
