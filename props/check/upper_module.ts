/**
 * The module above the one under test. A process sends it an order as a control part, and it sends
 * on a message that no system call could: a chain, a duplicate, or one of any type. Like the test
 * driver it orders nothing, and having no service procedure it is transparent to flow control.
 *
 * @module
 */
import * as c from "../../runtime/model/constants.ts";
import { utility } from "../../runtime/ddi/utility.ts";
import type { Message, Queue } from "../../runtime/model/structs.ts";
import { bytesIn, freemsg } from "../../runtime/streams/message.ts";
import { putnext } from "../../runtime/streams/put.ts";
import { type Definition, module } from "../../runtime/ts/definition.ts";
import { currentWorkload } from "./current.ts";
import { Place, record } from "./journal.ts";
import { buildMessage, dataOf, withTwin } from "./messages.ts";
import { type Shape, stepsOf, UPPER_MODULE } from "./workload.ts";

const MAGIC = [0x71, 0x74, 0x6f, 0x70, 0xfe, 0xed];
const ORDER_BYTES = 64;

function shapes(): (Shape | undefined)[] {
  return stepsOf(currentWorkload()).map((step) => "message" in step ? step.message : undefined);
}

/** The control part that asks for a message of the current workload. */
export function orderFor(shape: Shape, serial: number): Uint8Array {
  const index = shapes().indexOf(shape);
  const order = new Uint8Array(ORDER_BYTES);
  order.set([...MAGIC, index & 0xff, index >> 8, serial & 0xff]);
  return order;
}

function fulfil(mp: Message): Message[] {
  const order = bytesIn(mp);
  const isOrder = order.length === ORDER_BYTES && MAGIC.every((byte, at) => order[at] === byte);
  if (!isOrder) return [mp];
  const [low, high, serial] = order.subarray(MAGIC.length);
  const shape = shapes()[high << 8 | low];
  // A module that was pushed above this one may have rewritten the order.
  if (shape === undefined) return [mp];
  freemsg(mp);
  return withTwin(buildMessage(shape, dataOf(shape, serial)), shape.shared);
}

function writePut(wq: Queue, mp: Message): void {
  for (const each of fulfil(mp)) {
    record(wq.instance, Place.SentDown, each);
    putnext(wq, each);
  }
}

function readPut(rq: Queue, mp: Message): void {
  record(rq.instance, Place.ArrivedUp, mp);
  putnext(rq, mp);
}

/** Makes the upper module. Every thread must do so at the same point in its loading. */
export function createUpperModule(): Definition {
  return module({
    name: UPPER_MODULE,
    flags: c.STR_MPSAFE | c.STR_NEW_OPEN,
    level: c.SQLVL_NOP,
    read: { put: utility(`${UPPER_MODULE}_readPut`, readPut) },
    write: { put: utility(`${UPPER_MODULE}_writePut`, writePut) },
  });
}
