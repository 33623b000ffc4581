/**
 * The traffic through each queue.
 *
 * @module
 */
import { moduleName } from "../../runtime/guards/describe.ts";
import { KernelEvent, type Logged, Queueing } from "../../runtime/model/events.ts";
import { Module } from "../../runtime/model/kernel_structs.ts";
import { Queue } from "../../runtime/model/structs.ts";

/** One queue. */
export interface QueueStats {
  /** Streams count from 1 as they open. Those after the first {@linkcode MOST_STREAMS} share 0. */
  stream: number;
  /** Its module or driver. A second instance on the stream is `name #2`. */
  module: string;
  side: "read" | "write";
  /** Those sent to its put procedure. */
  messages: number;
  /** Those that putq or insq added to it. */
  queued: number;
  /** The most that it held, in all bands together. */
  peakBytes: number;
  peakMessages: number;
  /** How often it filled, and for how long any of its bands was full. */
  timesFull: number;
  stepsFull: number;
  ticksFull: number;
  /** How often canput said no because of it. */
  refusals: number;
  /** The puts, callbacks and service runs for it that could not start at once. */
  deferrals: number;
}

/** How many streams have rows of their own. */
export const MOST_STREAMS = 64;

interface LiveQueue {
  row: QueueStats;
  bandBytes: number[];
  bytes: number;
  messages: number;
  fullBands: number;
  fullSince: { step: number; tick: number };
}

type QueueEvent = Logged<
  "Attach" | "Detach" | "Put" | "Enqueue" | "Dequeue" | "Full" | "Refuse" | "Defer"
>;

function isCounted(event: Logged): event is QueueEvent {
  return QueueTally.EVENTS.includes(event.kind);
}

/** Counts for queues. */
export class QueueTally {
  static readonly EVENTS: readonly number[] = [
    KernelEvent.Attach,
    KernelEvent.Detach,
    KernelEvent.Put,
    KernelEvent.Enqueue,
    KernelEvent.Dequeue,
    KernelEvent.Full,
    KernelEvent.Refuse,
    KernelEvent.Defer,
  ];

  readonly #rows = new Map<string, QueueStats>();
  readonly #queues = new Map<number, LiveQueue>();
  /** Each open stream's number, and the module of each of its read queues. */
  readonly #streams = new Map<number, { number: number; members: Map<number, string> }>();
  #opened = 0;

  /** Takes an event that happened at a tick. */
  take(event: Logged, tick: number): void {
    if (!isCounted(event)) return;
    const { kind, step } = event;
    if (kind === KernelEvent.Attach) return this.#attach(event);
    if (kind === KernelEvent.Detach) return this.#detach(event, tick);
    const queue = this.#queues.get(event.queue);
    if (queue === undefined) return;
    const { row } = queue;
    switch (kind) {
      case KernelEvent.Put:
        return void row.messages++;
      case KernelEvent.Refuse:
        return void row.refusals++;
      case KernelEvent.Defer:
        return void row.deferrals++;
      case KernelEvent.Enqueue:
      case KernelEvent.Dequeue: {
        const { band, count, how } = event;
        queue.bytes += count - (queue.bandBytes[band] ?? 0);
        queue.bandBytes[band] = count;
        queue.messages += kind === KernelEvent.Enqueue ? 1 : -1;
        if (kind === KernelEvent.Enqueue && how !== Queueing.Putbq) row.queued++;
        row.peakBytes = Math.max(row.peakBytes, queue.bytes);
        row.peakMessages = Math.max(row.peakMessages, queue.messages);
        return;
      }
      case KernelEvent.Full:
        if (!event.isFull) {
          if (queue.fullBands === 1) this.#endFull(queue, step, tick);
          else if (queue.fullBands > 1) queue.fullBands--;
        } else if (queue.fullBands++ === 0) {
          row.timesFull++;
          queue.fullSince = { step, tick };
        }
    }
  }

  /** The rows, stream by stream, of a run that ended at a step and a tick. */
  finish(step: number, tick: number): QueueStats[] {
    for (const queue of this.#queues.values()) this.#endFull(queue, step, tick);
    const order = ({ stream }: QueueStats): number => stream || MOST_STREAMS + 1;
    return [...this.#rows.values()].sort((a, b) => order(a) - order(b));
  }

  #endFull(queue: LiveQueue | undefined, step: number, tick: number): void {
    if (!queue?.fullBands) return;
    queue.fullBands = 0;
    queue.row.stepsFull += step - queue.fullSince.step;
    queue.row.ticksFull += tick - queue.fullSince.tick;
  }

  #attach({ module, stream: address, rq }: Logged<"Attach">): void {
    const stream = this.#streams.get(address) ??
      { number: ++this.#opened > MOST_STREAMS ? 0 : this.#opened, members: new Map() };
    this.#streams.set(address, stream);
    const name = module === 0 ? "stream head" : moduleName(Module.at(module));
    stream.members.delete(rq);
    const twins = [...stream.members.values()].filter((each) => each === name).length;
    stream.members.set(rq, name);
    for (const [side, queue] of [["write", rq + Queue.size], ["read", rq]] as const) {
      const row = this.#row(stream.number, twins > 0 ? `${name} #${twins + 1}` : name, side);
      const fullSince = { step: 0, tick: 0 };
      // Linking under a multiplexor gives a head's queues a new owner, with what they hold.
      const held = this.#queues.get(queue) ??
        { bandBytes: [], bytes: 0, messages: 0, fullBands: 0, fullSince };
      this.#queues.set(queue, { ...held, row });
    }
  }

  #detach({ stream: address, rq, step }: Logged<"Detach">, tick: number): void {
    for (const queue of [rq, rq + Queue.size]) {
      this.#endFull(this.#queues.get(queue), step, tick);
      this.#queues.delete(queue);
    }
    const members = this.#streams.get(address)?.members;
    members?.delete(rq);
    if (members?.size === 0) this.#streams.delete(address);
  }

  #row(stream: number, module: string, side: QueueStats["side"]): QueueStats {
    const key = `${stream} ${side} ${module}`;
    const row = this.#rows.get(key) ?? {
      stream,
      module,
      side,
      messages: 0,
      queued: 0,
      peakBytes: 0,
      peakMessages: 0,
      timesFull: 0,
      stepsFull: 0,
      ticksFull: 0,
      refusals: 0,
      deferrals: 0,
    };
    this.#rows.set(key, row);
    return row;
  }
}
