/**
 * The shape of each stream, and the fill of each queue, from step to step.
 *
 * @module
 */
import type { Trace } from "../../props/trace/trace.ts";
import { KernelEvent, type Logged } from "../../runtime/model/events.ts";
import { Queue } from "../../runtime/model/structs.ts";

/** One queue. */
export interface QueueHistory {
  hiwat: number;
  lowat: number;
  /** From each step on: the bytes in all its bands, its messages, and 1 if any band is full. */
  fills: [step: number, bytes: number, messages: number, full: number][];
}

/** A module's, driver's or head's pair of queues. */
export interface PairHistory {
  name: string;
  write: QueueHistory;
  read: QueueHistory;
}

/** One stream. */
export interface StreamHistory {
  pairs: PairHistory[];
  /** From each step on: which of the pairs are on the stream, from the head down. */
  shapes: [step: number, pairs: number[]][];
}

interface LiveQueue {
  history: QueueHistory;
  bytes: Map<number, number>;
  messages: Set<number>;
  fullBands: Set<number>;
  stream: LiveStream;
}

interface LiveStream {
  history: StreamHistory;
  /** The number of each pair, by the address of its write queue, the head's first. */
  members: Map<number, number>;
}

/** Appends an entry, in place of one for the same step. */
function record<T extends [number, ...unknown[]]>(entries: T[], entry: T): void {
  if (entries.at(-1)?.[0] === entry[0]) entries.pop();
  entries.push(entry);
}

/** Turns events into the histories of streams. */
export class StreamBuilder {
  readonly streams: StreamHistory[] = [];
  readonly #trace: Trace;
  readonly #live = new Map<number, LiveStream>();
  readonly #queues = new Map<number, LiveQueue>();
  readonly #next = new Map<number, number>();

  constructor(trace: Trace) {
    this.#trace = trace;
  }

  /** Takes the next event, which belongs to `step`. */
  take(event: Logged, step: number): void {
    switch (event.kind) {
      case KernelEvent.Attach:
        return this.#attach(event, step);
      case KernelEvent.Detach: {
        const stream = this.#live.get(event.stream);
        for (const address of [event.rq, event.rq + Queue.size]) {
          this.#queues.delete(address);
          this.#next.delete(address);
        }
        stream?.members.delete(event.rq + Queue.size);
        if (stream?.members.size === 0) this.#live.delete(event.stream);
        return this.#reshape(stream, step);
      }
      case KernelEvent.Link:
        this.#next.set(event.queue, event.next);
        return this.#reshape(this.#queues.get(event.queue)?.stream, step);
      case KernelEvent.Enqueue:
      case KernelEvent.Dequeue: {
        const queue = this.#queues.get(event.queue);
        queue?.bytes.set(event.band, event.count);
        queue?.messages[event.kind === KernelEvent.Enqueue ? "add" : "delete"](event.message);
        return this.#refill(queue, step);
      }
      case KernelEvent.Full:
        this.#queues.get(event.queue)?.fullBands[event.isFull ? "add" : "delete"](event.band);
        return this.#refill(this.#queues.get(event.queue), step);
    }
  }

  #attach({ module, stream: address, rq }: Logged<"Attach">, step: number): void {
    const name = module === 0 ? "stream head" : this.#trace.names[module];
    const stream: LiveStream = this.#live.get(address) ??
      { history: { pairs: [], shapes: [] }, members: new Map() };
    if (!this.#live.has(address)) this.streams.push(stream.history);
    this.#live.set(address, stream);
    const [read, write] = [rq, rq + Queue.size].map((queue) => {
      // Linking under a multiplexor gives a head's queues a new owner, with what they hold.
      const live = this.#queues.get(queue) ?? {
        history: { ...this.#trace.marks[queue], fills: [] },
        bytes: new Map(),
        messages: new Set(),
        fullBands: new Set(),
        stream,
      };
      this.#queues.set(queue, live);
      return live.history;
    });
    stream.members.set(rq + Queue.size, stream.history.pairs.push({ name, write, read }) - 1);
    this.#reshape(stream, step);
  }

  #reshape(stream: LiveStream | undefined, step: number): void {
    if (stream === undefined) return;
    const { members, history } = stream;
    const order = new Set<number>();
    let [queue] = members.keys();
    for (; members.has(queue) && !order.has(queue); queue = this.#next.get(queue) ?? 0) {
      order.add(queue);
    }
    for (const unlinked of members.keys()) order.add(unlinked);
    record(history.shapes, [step, [...order].map((each) => members.get(each)!)]);
  }

  #refill(queue: LiveQueue | undefined, step: number): void {
    if (queue === undefined) return;
    const { history, bytes, messages, fullBands } = queue;
    const total = [...bytes.values()].reduce((sum, each) => sum + each, 0);
    record(history.fills, [step, total, messages.size, fullBands.size > 0 ? 1 : 0]);
  }
}
