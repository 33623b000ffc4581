/**
 * The utilities that send a message, or ask whether one may be sent.
 *
 * @module
 */
import { checkProcsOn } from "../guards/context_rules.ts";
import { queueName } from "../guards/describe.ts";
import { checkAllSet } from "../guards/unset_bytes.ts";
import { checkCallback } from "../guards/validate.ts";
import type { Argument } from "../memory/arguments.ts";
import { fault } from "../model/complaint.ts";
import { M_DELAY } from "../model/constants.ts";
import { Effect } from "../model/effects.ts";
import { running, who } from "../model/frame.ts";
import { settings } from "../model/settings.ts";
import type { Message, Queue } from "../model/structs.ts";
import { blockOf, datamsg } from "../streams/message.ts";
import { mayAllocate } from "./messages.ts";
import { checkThawed, letGoOf, useOwnQueue, useQueue } from "./queues.ts";
import { utility } from "./utility.ts";
import * as flow from "../streams/flow.ts";
import * as sending from "../streams/put.ts";

const SENDS = { effects: Effect.Sends };

/** Checks a queue, and returns the one after it. */
function targetAfter(q: Queue): Queue {
  useOwnQueue(q);
  checkThawed(q);
  if (q.q_next !== null) return q.q_next;
  const call = `${who()} calls ${running.utility}()`;
  if (!q.instance.wasOn) {
    fault("wrong-context", `${call} before qprocson()`, {
      notes: ["On Solaris q_next is NULL until then."],
      help: "call qprocson first",
    });
  }
  fault("bad-pointer", `${call} past ${queueName(q)}, which is the last`, {
    help: "a driver answers with qreply from its write side, or putnext from its read side",
  });
}

/** Calls the put procedure of `q` itself. */
export const put = utility("put", (q: Queue, mp: Message): void => {
  useQueue(q);
  checkProcsOn(q);
  checkThawed(q);
  letGoOf(mp);
  if (q.instance.module !== running.frame!.module) checkAllSet(mp);
  sending.put(q, mp);
}, SENDS);

/** Sends a message to the next queue, which then owns it. Hold no lock. */
export const putnext = utility("putnext", (q: Queue, mp: Message): void => {
  const target = targetAfter(q);
  letGoOf(mp);
  checkAllSet(mp);
  sending.put(target, mp);
}, SENDS);

/** Sends a message back the way that it came. Hold no lock. */
export const qreply = utility("qreply", (q: Queue, mp: Message): void => {
  useQueue(q);
  const target = targetAfter(q.q_other);
  letGoOf(mp);
  checkAllSet(mp);
  sending.put(target, mp);
}, SENDS);

/** HP-UX's way into STREAMS from outside: `func(arg, mp)` runs as though it were the put procedure. */
export const streams_put = utility(
  "streams_put",
  <A extends Argument>(
    func: ((arg: A, mp: Message) => unknown) | number,
    q: Queue,
    mp: Message,
    arg: A,
  ): void => {
    useQueue(q);
    letGoOf(mp);
    sending.streamsPut(checkCallback(func), q, mp, arg);
  },
  { effects: Effect.Sends | Effect.TakesCallback },
);

/** Whether `q`, or the first queue after it with a service procedure, has room. */
export const canput = utility("canput", (q: Queue): boolean => {
  useQueue(q);
  checkThawed(q);
  return flow.bcanput(q, 0);
});

/** Like canput, for a band. */
export const bcanput = utility("bcanput", (q: Queue, band: number): boolean => {
  useQueue(q);
  checkThawed(q);
  return flow.bcanput(q, band & 0xff);
});

/** canput on the next queue. */
export const canputnext = utility("canputnext", (q: Queue): boolean => {
  return flow.bcanput(targetAfter(q), 0);
});

/** bcanput on the next queue. */
export const bcanputnext = utility("bcanputnext", (q: Queue, band: number): boolean => {
  return flow.bcanput(targetAfter(q), band & 0xff);
});

function sendControl(target: Queue, type: number, bytes: number[]): boolean {
  const refused = type === M_DELAY ? settings.platform.refusesDelayControl : datamsg(type);
  const mp = !refused && mayAllocate() ? blockOf(type, bytes) : null;
  if (mp !== null) sending.put(target, mp);
  return mp !== null;
}

function itself(q: Queue): Queue {
  useQueue(q);
  return q;
}

/** Makes an empty control message and puts it to `q`. False for a data type or for want of memory. */
export const putctl = utility(
  "putctl",
  (q: Queue, type: number): boolean => sendControl(itself(q), type, []),
  SENDS,
);

/** Like putctl, with one byte. */
export const putctl1 = utility(
  "putctl1",
  (q: Queue, type: number, byte: number): boolean => sendControl(itself(q), type, [byte]),
  SENDS,
);

/** Like putctl, with two bytes. */
export const putctl2 = utility(
  "putctl2",
  (q: Queue, type: number, first: number, second: number): boolean =>
    sendControl(itself(q), type, [first, second]),
  SENDS,
);

/** putctl to the next queue. */
export const putnextctl = utility(
  "putnextctl",
  (q: Queue, type: number): boolean => sendControl(targetAfter(q), type, []),
  SENDS,
);

/** putctl1 to the next queue. */
export const putnextctl1 = utility(
  "putnextctl1",
  (q: Queue, type: number, byte: number): boolean => sendControl(targetAfter(q), type, [byte]),
  SENDS,
);

/** putctl2 to the next queue. */
export const putnextctl2 = utility(
  "putnextctl2",
  (q: Queue, type: number, first: number, second: number): boolean =>
    sendControl(targetAfter(q), type, [first, second]),
  SENDS,
);
