/**
 * A second set of books for every queue, kept from the log: counts equal contents, messages leave in
 * order, only a band with messages is full, and each refused canput is back-enabled in the end.
 *
 * @module
 */
import { eventCount } from "../../cpu/event_log.ts";
import { Ending } from "../../cpu/state.ts";
import { QPCTL } from "../../runtime/model/constants.ts";
import { KernelEvent, type Logged, Queueing } from "../../runtime/model/events.ts";
import { Queue } from "../../runtime/model/structs.ts";
import type { Checker } from "../observe/checker.ts";
import type { Broken } from "./broken.ts";

/** Messages of one rank, first to leave first, and the bytes that each added. */
interface Line {
  readonly messages: number[];
  readonly sizes: number[];
  /** insq has put one at a place that the log does not tell. */
  shuffled: boolean;
}

/** One band. Band 0 counts high-priority messages too. */
interface Band {
  readonly line: Line;
  bytes: number;
  messages: number;
  full: boolean;
  /** A canput has been refused since the last back-enable. */
  wanted: boolean;
}

interface Books {
  readonly urgent: Line;
  readonly bands: Map<number, Band>;
}

const BACK_ENABLE = "a band that refused a canput has emptied, and back-enabled nobody";

function newLine(): Line {
  return { messages: [], sizes: [], shuffled: false };
}

function owesBackEnable(band: Band): boolean {
  return band.wanted && band.messages === 0;
}

/** Checks the invariants of queues. */
export function queueBooks(broken: Broken): Checker {
  const queues = new Map<number, Books>();

  function booksOf(queue: number): Books {
    let books = queues.get(queue);
    if (books === undefined) queues.set(queue, books = { urgent: newLine(), bands: new Map() });
    return books;
  }

  function bandOf({ bands }: Books, number: number): Band {
    let band = bands.get(number);
    if (band !== undefined) return band;
    bands.set(
      number,
      band = { line: newLine(), bytes: 0, messages: 0, full: false, wanted: false },
    );
    return band;
  }

  function enqueue(event: Logged<"Enqueue">): void {
    const { index, message, queue, how, count: bytes } = event;
    const books = booksOf(queue);
    const band = bandOf(books, event.band);
    const line = event.type >= QPCTL ? books.urgent : band.line;
    if (owesBackEnable(band)) broken(BACK_ENABLE, index);
    if (how === Queueing.Putbq) {
      line.messages.unshift(message);
      line.sizes.unshift(bytes - band.bytes);
    } else {
      line.messages.push(message);
      line.sizes.push(bytes - band.bytes);
    }
    line.shuffled ||= how === Queueing.Insq;
    band.bytes = bytes;
    band.messages++;
  }

  function isFirst({ urgent, bands }: Books, line: Line, number: number, at: number): boolean {
    if (at > 0 && !line.shuffled) return false;
    if (line === urgent) return true;
    for (const [other, { messages }] of bands) if (other > number && messages > 0) return false;
    return urgent.messages.length === 0;
  }

  function dequeue(event: Logged<"Dequeue">): void {
    const { index, message, queue, band: number, how, count: bytes } = event;
    const books = booksOf(queue);
    const band = bandOf(books, number);
    const line = books.urgent.messages.includes(message) ? books.urgent : band.line;
    const at = line.messages.indexOf(message);
    if (at < 0) return broken("a message left a queue that it was not on", index);
    if (how === Queueing.Getq && !isFirst(books, line, number, at)) {
      broken("getq gave a message out of order", index);
    }
    if (bytes !== band.bytes - line.sizes[at]) broken("a count differs from the contents", index);
    if (at === 0) {
      line.messages.shift();
      line.sizes.shift();
    } else {
      line.messages.splice(at, 1);
      line.sizes.splice(at, 1);
    }
    line.shuffled &&= line.messages.length > 0;
    band.bytes = bytes;
    if (--band.messages === 0 && band.full) broken("an empty band is full", index);
  }

  function detach(queue: number, index: number): void {
    const bands = [...queues.get(queue)?.bands.values() ?? []];
    if (bands.some((band) => band.messages > 0)) broken("a closed queue holds messages", index);
    if (bands.some(owesBackEnable)) broken(BACK_ENABLE, index);
    queues.delete(queue);
  }

  return {
    events: [
      ...[KernelEvent.Enqueue, KernelEvent.Dequeue, KernelEvent.Full],
      ...[KernelEvent.Refuse, KernelEvent.BackEnable, KernelEvent.Detach],
    ],
    begin(): void {
      if (queues.size > 0) queues.clear();
    },
    event(event: Logged): void {
      const { kind, index } = event;
      switch (kind) {
        case KernelEvent.Enqueue:
          return enqueue(event);
        case KernelEvent.Dequeue:
          return dequeue(event);
        case KernelEvent.Full:
          bandOf(booksOf(event.queue), event.band).full = event.isFull;
          return;
        case KernelEvent.Refuse: {
          if (event.isForBacklog) return;
          const band = bandOf(booksOf(event.queue), event.band);
          if (!band.full) broken("canput was refused by a band that is not full", index);
          band.wanted = true;
          return;
        }
        case KernelEvent.BackEnable: {
          const band = queues.get(event.queue)?.bands.get(event.band);
          if (band !== undefined && !event.isForBacklog) band.wanted = false;
          return;
        }
        case KernelEvent.Detach:
          detach(event.rq, index);
          detach(event.rq + Queue.size, index);
      }
    },
    end(ending: Ending): void {
      if (queues.size === 0 || ending !== Ending.Quiet) return;
      for (const { bands } of queues.values()) {
        if (bands.values().some(owesBackEnable)) broken(BACK_ENABLE, eventCount() - 1);
      }
    },
  };
}
