/**
 * Happens-before, from only the orderings that a platform promises. Each run of a routine is a
 * logical thread of its own, so sharing a CPU, a run list or an allocator orders nothing.
 *
 * There are far too many such threads for each to have its own clock component. A thread takes a
 * slot only when it first touches shared memory, and prefers one whose earlier accesses are all
 * before it anyway, which loses nothing. Past a soft limit it takes the longest unused slot. That
 * orders it after some old accesses, so it can hide a race but never invent one.
 *
 * @module
 */
import { MachineEvent } from "../../../cpu/event_log.ts";
import { local } from "../../../cpu/state.ts";
import {
  Barrier,
  Cancelled,
  KernelEvent,
  LockKind,
  type Logged,
  Queueing,
  RoutineFlag,
} from "../../../runtime/model/events.ts";
import { isCallback, isCallout } from "../../../runtime/model/frame.ts";
import { Context } from "../../../runtime/model/kernel_structs.ts";
import { Clocks, MAX_SLOTS } from "./clocks.ts";

/** One run of a routine. */
export interface Thread {
  readonly clock: number;
  /** Its clock component, or -1 before its first access. */
  slot: number;
  readonly routine: number;
  readonly context: Context;
  /** RoutineFlag bits. */
  readonly flags: number;
  /** The thread that it was called from, in the same task. */
  readonly caller: Thread | undefined;
  /** The locks that it holds. */
  readonly locks: number[];
  /** The first perimeter that it holds alone, or 0. */
  perimeter: number;
  /** It has passed a store barrier, and handed nothing on by other means since. */
  isPublishing: boolean;
  /** The clock of the published words that it has read, which a load barrier makes its own; or -1. */
  glimpsed: number;
}

const SOFT_SLOT_LIMIT = 48;
/** How many finished callbacks are remembered one by one, for a waiting cancel that comes late. */
const REMEMBERED_CALLBACKS = 256;

// Most keys are addresses, which are multiples of 4. These stay clear of them.
const READERS = 1;
const calloutKey = (id: number): number => id * 4 + 2;
const levelKey = (level: number): number => level * 4 + 7;

/** The events that {@linkcode HappensBefore.follow} needs. */
export const ORDERING_EVENTS: readonly number[] = [
  MachineEvent.TaskBegin,
  MachineEvent.TaskEnd,
  MachineEvent.Level,
  KernelEvent.Enter,
  KernelEvent.Leave,
  KernelEvent.Publish,
  KernelEvent.Observe,
  KernelEvent.Settle,
  KernelEvent.PerimeterEnter,
  KernelEvent.PerimeterLeave,
  KernelEvent.Enqueue,
  KernelEvent.Dequeue,
  KernelEvent.Enable,
  KernelEvent.Arm,
  KernelEvent.Cancel,
  KernelEvent.CancelDone,
  KernelEvent.LockAcquire,
  KernelEvent.LockRelease,
  KernelEvent.Barrier,
];

/** The happens-before order of one run, as far as its log has been followed. */
export class HappensBefore {
  readonly clocks: Clocks = new Clocks();
  /** The epoch in which each slot's thread is now. */
  readonly epochs: Int32Array = new Int32Array(MAX_SLOTS);
  readonly #lastAccess = new Int32Array(MAX_SLOTS);
  /** When each slot was given up, or -1 while it is taken. */
  readonly #freedAt = new Int32Array(MAX_SLOTS);
  readonly #threads = new Map<number, Thread | undefined>();
  readonly #keys = new Map<number, number>();
  readonly #finished = new Map<number, number>();
  #longFinished = 0;
  #hasBarriers = false;
  /** On one CPU: the interrupt levels of the tasks on its stack. */
  readonly #levels: number[] = [];
  #task = -1;
  #thread: Thread | undefined;

  /** Starts a run. */
  reset(): void {
    this.clocks.reset();
    if (this.#threads.size > 0) this.#threads.clear();
    if (this.#keys.size > 0) this.#keys.clear();
    if (this.#finished.size > 0) this.#finished.clear();
    this.#longFinished = this.clocks.create();
    this.#hasBarriers = false;
    this.#levels.length = 0;
    this.#task = -1;
    this.#thread = undefined;
  }

  /** The innermost thread of a task, if it is in any routine. */
  threadOf(task: number): Thread | undefined {
    if (task !== this.#task) {
      if (this.#thread !== undefined) this.#threads.set(this.#task, this.#thread);
      else this.#threads.delete(this.#task);
      this.#task = task;
      this.#thread = this.#threads.get(task);
    }
    return this.#thread;
  }

  /** Notes that a thread accesses memory now, and returns its slot. */
  touch(thread: Thread): number {
    if (thread.slot < 0) {
      thread.slot = this.#pickSlot(thread.clock);
      this.#freedAt[thread.slot] = -1;
    }
    this.#lastAccess[thread.slot] = this.epochs[thread.slot];
    return thread.slot;
  }

  /** Whether a write that a task makes now follows a store barrier. */
  isPublishing(task: number): boolean {
    return this.#hasBarriers && this.threadOf(task)?.isPublishing === true;
  }

  /** Takes a Read or a Write, once it has been checked for races. */
  followAccess({ kind, task, address }: Logged<"Read" | "Write">): void {
    const thread = this.#hasBarriers ? this.threadOf(task) : undefined;
    if (thread === undefined) return;
    if (kind === KernelEvent.Write) {
      if (!thread.isPublishing) return;
      this.#publish(thread, address);
      thread.isPublishing = true;
      return;
    }
    const published = this.#keys.get(address);
    if (published === undefined) return;
    if (thread.glimpsed < 0) thread.glimpsed = this.clocks.create();
    this.clocks.join(thread.glimpsed, published);
  }

  #barrier(thread: Thread, kind: Barrier): void {
    if (kind & Barrier.Load && thread.glimpsed >= 0) {
      this.clocks.join(thread.clock, thread.glimpsed);
    }
    if (kind & Barrier.Store) thread.isPublishing = this.#hasBarriers = true;
  }

  #pickSlot(clock: number): number {
    const { values, width } = this.clocks;
    let oldest = -1;
    for (let slot = 0; slot < width; slot++) {
      if (this.#freedAt[slot] < 0) continue;
      if (values[clock + slot] >= this.#lastAccess[slot]) return slot;
      if (oldest < 0 || this.#freedAt[slot] < this.#freedAt[oldest]) oldest = slot;
    }
    if (width === MAX_SLOTS || (width >= SOFT_SLOT_LIMIT && oldest >= 0)) {
      return Math.max(oldest, 0);
    }
    this.epochs[width] = 1;
    return this.clocks.widen();
  }

  /** Joins all that a thread has done, or knows of, into a clock. */
  #share(thread: Thread, into: number): void {
    const { slot, clock } = thread;
    thread.isPublishing = false;
    if (slot >= 0) this.clocks.values[clock + slot] = this.epochs[slot]++;
    this.clocks.join(into, clock);
  }

  #publish(thread: Thread, key: number): void {
    let clock = this.#keys.get(key);
    if (clock === undefined) this.#keys.set(key, clock = this.clocks.create());
    this.#share(thread, clock);
  }

  #observe(thread: Thread | undefined, key: number, isLast: boolean = false): void {
    const clock = this.#keys.get(key);
    if (clock === undefined) return;
    if (thread !== undefined) this.clocks.join(thread.clock, clock);
    if (!isLast) return;
    this.#keys.delete(key);
    this.clocks.free(clock);
  }

  #acquire(thread: Thread, key: number, isShared: boolean): void {
    this.#observe(thread, key);
    if (!isShared) this.#observe(thread, key + READERS);
  }

  /**
   * On one CPU, code at a level excludes the interrupts up to it. It holds a key for each level from
   * that of its own task upwards, so two sections share one exactly when neither can interrupt the other.
   */
  #crossLevels(thread: Thread, from: number, to: number): void {
    if (local.cpuCount > 1) return;
    const lowest = Math.max(Math.min(from, to) + 1, this.#levels.at(-1) ?? 0);
    for (let level = lowest; level <= Math.max(from, to); level++) {
      if (to > from) this.#observe(thread, levelKey(level));
      else this.#publish(thread, levelKey(level));
    }
  }

  #enter(event: Logged<"Enter">, caller?: Thread): void {
    const { context, flags, routine, subject, spl } = event;
    const thread: Thread = {
      clock: this.clocks.create(),
      slot: -1,
      routine,
      context,
      flags,
      caller,
      locks: [],
      perimeter: 0,
      isPublishing: false,
      glimpsed: -1,
    };
    this.#thread = thread;
    if (caller !== undefined && flags & RoutineFlag.Called) this.#share(caller, thread.clock);
    if (context === Context.Service) this.#observe(thread, event.queue);
    else if (isCallout(context)) {
      this.#observe(thread, calloutKey(subject), true);
    }
    if (spl > 0) this.#crossLevels(thread, 0, spl);
  }

  #leave({ context, flags, queue, subject, spl, index }: Logged<"Leave">, thread: Thread): void {
    if (spl > 0) this.#crossLevels(thread, spl, 0);
    if (context === Context.Service) this.#publish(thread, queue);
    if (isCallback(context)) this.#remember(subject, thread);
    if (thread.caller !== undefined && flags & RoutineFlag.Awaited) {
      this.#share(thread, thread.caller.clock);
    }
    if (thread.slot >= 0) this.#freedAt[thread.slot] = index & 0x7fffffff;
    this.clocks.free(thread.clock);
    if (thread.glimpsed >= 0) this.clocks.free(thread.glimpsed);
    this.#thread = thread.caller;
  }

  #remember(id: number, callback: Thread): void {
    const clock = this.clocks.create();
    this.#share(callback, clock);
    this.#finished.set(id, clock);
    if (this.#finished.size <= REMEMBERED_CALLBACKS) return;
    const [oldestId, oldest] = this.#finished.entries().next().value!;
    this.clocks.join(this.#longFinished, oldest);
    this.clocks.free(oldest);
    this.#finished.delete(oldestId);
  }

  #settle({ clock }: Thread): void {
    const { values, width } = this.clocks;
    for (let slot = 0; slot < width; slot++) values[clock + slot] = this.epochs[slot]++;
  }

  /** Takes the next of the {@linkcode ORDERING_EVENTS}. */
  follow(event: Logged): void {
    const { kind } = event;
    const thread = this.threadOf(event.task);
    switch (kind) {
      case MachineEvent.TaskBegin:
        if (local.cpuCount === 1) this.#levels.push(event.level);
        return;
      case MachineEvent.TaskEnd:
        if (local.cpuCount === 1) this.#levels.pop();
        return;
      case KernelEvent.Enter:
        return this.#enter(event, thread);
      case KernelEvent.Observe:
        return this.#observe(thread, event.key, event.isLast);
      case KernelEvent.Dequeue:
        return this.#observe(
          event.how === Queueing.Flush ? undefined : thread,
          event.message,
          true,
        );
    }
    if (thread === undefined) return;
    switch (kind) {
      case KernelEvent.Leave:
        return this.#leave(event, thread);
      case KernelEvent.Publish:
        return this.#publish(thread, event.key);
      case KernelEvent.Enqueue:
        return this.#publish(thread, event.message);
      case KernelEvent.Enable:
        // Back-enabling tells of room, and hands over nothing.
        return event.isBackEnable ? undefined : this.#publish(thread, event.queue);
      case KernelEvent.PerimeterEnter:
        if (!event.isShared) thread.perimeter ||= event.lock;
        return this.#acquire(thread, event.lock, event.isShared);
      case KernelEvent.PerimeterLeave:
        if (thread.perimeter === event.lock) thread.perimeter = 0;
        return this.#publish(thread, event.lock + (event.isShared ? READERS : 0));
      case KernelEvent.LockAcquire:
        thread.locks.push(event.lock);
        return this.#acquire(thread, event.lock, event.lockKind === LockKind.Reader);
      case KernelEvent.LockRelease: {
        const held = thread.locks.lastIndexOf(event.lock);
        if (held === thread.locks.length - 1) thread.locks.pop();
        else if (held >= 0) thread.locks.splice(held, 1);
        return this.#publish(
          thread,
          event.lock + (event.lockKind === LockKind.Reader ? READERS : 0),
        );
      }
      case KernelEvent.Arm:
        return this.#publish(thread, calloutKey(event.id));
      case KernelEvent.Cancel:
        if (event.found !== Cancelled.Pending) return;
        return this.#observe(undefined, calloutKey(event.id), true);
      case KernelEvent.CancelDone:
        return this.clocks.join(thread.clock, this.#finished.get(event.id) ?? this.#longFinished);
      case MachineEvent.Level:
        return this.#crossLevels(thread, event.from, event.to);
      case KernelEvent.Barrier:
        return this.#barrier(thread, event.barrier);
      case KernelEvent.Settle:
        return this.#settle(thread);
    }
  }
}
