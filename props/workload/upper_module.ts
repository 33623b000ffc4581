/**
 * The module above the one under test. A process sends it an order as a control part, and it sends
 * on a message that no system call could: a chain, a duplicate, or one of any type. It also sends
 * ioctls of its own. Like the test
 * driver it orders nothing, and having no service procedure it is transparent to flow control.
 *
 * @module
 */
import * as c from "../../runtime/model/constants.ts";
import { utility } from "../../runtime/ddi/utility.ts";
import { IocBlk, type Message, type Queue } from "../../runtime/model/structs.ts";
import { tables } from "../../runtime/model/head_structs.ts";
import {
  bytesIn,
  copyb,
  freemsg,
  replicate,
  setCredentials,
} from "../../runtime/streams/message.ts";
import { putnext } from "../../runtime/streams/put.ts";
import { type Definition, module } from "../../runtime/ts/definition.ts";
import { currentSteps } from "./current.ts";
import { Place, record } from "./journal.ts";
import { buildMessage, dataOf, withTwin } from "./messages.ts";
import { UPPER_MODULE } from "./workload.ts";

const MAGIC = [0x71, 0x74, 0x6f, 0x70, 0xfe, 0xed];
const ORDER_BYTES = 64;

/** The control part that asks for the message of a step of the current workload. */
export function orderFor(index: number, serial: number): Uint8Array {
  const order = new Uint8Array(ORDER_BYTES);
  order.set([...MAGIC, index & 0xff, index >> 8, serial & 0xff]);
  return order;
}

/** The same ioctl under an id of this module's, if the workload asks for that. The head drops its answer. */
function twinOf(mp: Message): Message[] {
  const { ioc_cmd: command, ioc_count: count } = IocBlk.at(mp.b_rptr);
  const isAsked = count !== c.TRANSPARENT &&
    currentSteps().some((step) =>
      step.do === "ioctl" && step.twin && (step.command | 0) === command
    );
  const twin = isAsked ? replicate(mp, copyb) : null;
  if (twin === null) return [];
  IocBlk.at(twin.b_rptr).ioc_id = ++tables().serial;
  return [twin];
}

function fulfil(mp: Message): Message[] {
  const order = bytesIn(mp);
  if (mp.b_datap.db_type === c.M_IOCTL && order.length === IocBlk.size) return [mp, ...twinOf(mp)];
  const isOrder = order.length === ORDER_BYTES && MAGIC.every((byte, at) => order[at] === byte);
  if (!isOrder) return [mp];
  const [low, high, serial] = order.subarray(MAGIC.length);
  const step = currentSteps()[high << 8 | low];
  // A module that was pushed above this one may have rewritten the order.
  if (step?.do !== "write") return [mp];
  const made = buildMessage(step.message, dataOf(step.message, serial));
  if (made !== null) setCredentials(made, mp.b_datap.db_credp, mp.b_datap.db_cpid);
  freemsg(mp);
  return withTwin(made, step.message.shared);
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
