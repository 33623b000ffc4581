/**
 * The utilities that work on one queue.
 *
 * @module
 */
import { spin } from "../../cpu/scheduler.ts";
import { local, Operation } from "../../cpu/state.ts";
import { intern } from "../../cpu/symbols.ts";
import {
  checkConfined,
  checkExcluded,
  checkForeignQueue,
  checkPutq,
  queueGuards,
} from "../guards/context_rules.ts";
import { queueName } from "../guards/describe.ts";
import { checkQueue, checkSendable } from "../guards/validate.ts";
import { noteWait } from "../guards/waiting.ts";
import { complain, fault, warn } from "../model/complaint.ts";
import { Effect } from "../model/effects.ts";
import { EINVAL, EPERM } from "../model/errno.ts";
import { emit } from "../model/events.ts";
import { running, who } from "../model/frame.ts";
import { Trait } from "../model/kernel_structs.ts";
import { faultStrikes, settings } from "../model/settings.ts";
import type { Message, Queue } from "../model/structs.ts";
import { holdOn } from "../os/lock.ts";
import { isFrozenOut } from "../os/perimeter.ts";
import { backq as queueBehind, enable } from "../os/service.ts";
import { ensureBand } from "../streams/band.ts";
import { publishLent, withFreeRoutines } from "../streams/free_routine.ts";
import { handOver, pcmsg } from "../streams/message.ts";
import { utility } from "./utility.ts";
import * as c from "../model/constants.ts";
import * as queue from "../streams/queue.ts";

/** Checks a queue that any context may name. */
export function useQueue(q: Queue | null): asserts q is Queue {
  checkQueue(q);
  checkForeignQueue(q);
}

/** Checks a queue that HP-UX lets only its own pair's procedures name. */
export function useOwnQueue(q: Queue | null): asserts q is Queue {
  checkQueue(q);
  checkConfined(q);
}

/**
 * For a utility that Solaris bars while the caller has the stream frozen. Most then take the queue's
 * lock a second time; `report` is `warn` for those that only the manual bars.
 */
export function checkThawed(q: Queue, report: typeof complain = complain): void {
  const { freeze } = q.instance.stream;
  if (freeze.holder === null || settings.platform.name !== "solaris") return;
  const hold = holdOn(freeze);
  if (hold === undefined) return;
  report("lock-misuse", `${who()} calls ${running.utility}() while it has the stream frozen`, {
    related: [[hold.site, "frozen here"]],
    help: "call unfreezestr first; while frozen use only insq, rmvq, strqget and strqset",
  });
}

/** Checks a message that the caller is about to send or queue. */
export function letGoOf(mp: Message | null): asserts mp is Message {
  checkSendable(mp);
  publishLent(mp);
}

/** Waits while another task has the stream frozen. */
function awaitThaw(q: Queue): void {
  while (isFrozenOut(q)) {
    noteWait(intern("the stream's freeze"));
    spin(Operation.Acquire, q.instance.stream.freeze.addr);
    checkQueue(q);
  }
}

/** Whether the band of a message exists on a queue, or can be made. */
function hasBandFor(q: Queue, mp: Message): boolean {
  if (mp.b_band <= q.q_nband || pcmsg(mp.b_datap.db_type)) return true;
  if ((running.frame!.module?.traits ?? 0) & Trait.Stock || !faultStrikes("band")) return true;
  running.frame!.refusedSite = local.site;
  return false;
}

/** Adds a message behind the others of its band, and may enable the queue. False if memory is short. */
export const putq = utility("putq", (q: Queue, mp: Message): boolean => {
  useQueue(q);
  awaitThaw(q);
  letGoOf(mp);
  checkPutq(q, mp.b_band);
  checkThawed(q, warn);
  if (!hasBandFor(q, mp)) return false;
  queue.putq(q, mp);
  return true;
});

/** Puts a message back ahead of the others of its band. False if memory is short. */
export const putbq = utility("putbq", (q: Queue, mp: Message): boolean => {
  useOwnQueue(q);
  awaitThaw(q);
  letGoOf(mp);
  checkThawed(q, warn);
  if (!hasBandFor(q, mp)) return false;
  queue.putbq(q, mp);
  return true;
});

/** Takes the first message, or returns null. */
export const getq = utility("getq", (q: Queue): Message | null => {
  useOwnQueue(q);
  awaitThaw(q);
  checkThawed(q, warn);
  const mp = queue.getq(q);
  if (mp !== null) claim(q, mp);
  return mp;
});

/** A message taken off another module's queue becomes the taker's. */
function claim(q: Queue, mp: Message): void {
  const { module } = running.frame!;
  if (module !== q.instance.module) handOver(mp, module);
}

function checkOn(q: Queue, mp: Message | null): asserts mp is Message {
  if (mp !== null && queue.messagesOn(q).includes(mp)) return checkExcluded(q);
  fault(
    "queue-misuse",
    `${who()} names a message in ${running.utility}() that is not on ${queueName(q)}`,
    {
      help: `hold ${queueGuards()} from finding the message until after the call`,
    },
  );
}

/** Adds a message ahead of `next`, or at the tail if that is null. It refuses to break the order. */
export const insq = utility("insq", (q: Queue, next: Message | null, mp: Message): boolean => {
  useOwnQueue(q);
  awaitThaw(q);
  if (next !== null) checkOn(q, next);
  letGoOf(mp);
  if (!hasBandFor(q, mp)) return false;
  if (queue.insq(q, next, mp)) return true;
  complain(
    "queue-misuse",
    `${who()} calls insq() at a place that breaks the order of ${queueName(q)}`,
    {
      notes: ["High-priority messages come first, then the bands from 255 down to 0."],
      help: "insert among the messages of the same band",
    },
  );
  return false;
});

/** Takes a message from anywhere on its queue. */
export const rmvq = utility("rmvq", (q: Queue, mp: Message): void => {
  useOwnQueue(q);
  awaitThaw(q);
  checkOn(q, mp);
  queue.rmvq(q, mp);
  claim(q, mp);
});

/** Frees the data messages of a queue, or with FLUSHALL every message. */
export const flushq = utility("flushq", (q: Queue, flag: number): void => {
  useOwnQueue(q);
  awaitThaw(q);
  checkThawed(q);
  withFreeRoutines(() => queue.flushq(q, flag));
});

/** Like flushq, for one band. */
export const flushband = utility("flushband", (q: Queue, band: number, flag: number): void => {
  useOwnQueue(q);
  awaitThaw(q);
  checkThawed(q);
  withFreeRoutines(() => queue.flushband(q, band & 0xff, flag));
});

/** How many messages a queue holds. */
export const qsize = utility("qsize", (q: Queue): number => {
  useOwnQueue(q);
  return queue.messagesOn(q).length;
});

/** Schedules the service procedure, whatever noenable has said. It is safe in any context. */
export const qenable = utility("qenable", (q: Queue): void => {
  useQueue(q);
  checkThawed(q);
  enable(q);
}, { effects: Effect.Wakes });

/** Keeps ordinary messages from enabling the queue. */
export const noenable = utility("noenable", (q: Queue): void => {
  useQueue(q);
  q.q_flag |= c.QNOENB;
  emit.Noenable({ queue: q.addr, isSet: true });
});

/** Undoes noenable. It schedules nothing: follow it with qenable. */
export const enableok = utility("enableok", (q: Queue): void => {
  useQueue(q);
  q.q_flag &= ~c.QNOENB;
  emit.Noenable({ queue: q.addr, isSet: false });
}, { effects: Effect.Wakes });

/** Whether ordinary messages can enable the queue. */
export const canenable = utility("canenable", (q: Queue): boolean => {
  useQueue(q);
  return (q.q_flag & c.QNOENB) === 0;
});

/** The read queue of a pair. */
export const RD = utility("RD", <S>(q: Queue<S>): Queue<S> => {
  useQueue(q);
  return q.q_flag & c.QREADR ? q : q.q_other;
}, { operation: Operation.Read });

/** The write queue of a pair. */
export const WR = utility("WR", <S>(q: Queue<S>): Queue<S> => {
  useQueue(q);
  return q.q_flag & c.QREADR ? q.q_other : q;
}, { operation: Operation.Read });

/** The other queue of a pair. */
export const OTHERQ = utility("OTHERQ", <S>(q: Queue<S>): Queue<S> => {
  useQueue(q);
  return q.q_other;
}, { operation: Operation.Read });

/** The queue that feeds `q`. */
export const backq = utility("backq", (q: Queue): Queue | null => {
  useOwnQueue(q);
  return queueBehind(q);
});

/** Whether there is a next queue on the same side: false at a stream's end and a pipe's midpoint. */
export const SAMESTR = utility("SAMESTR", (q: Queue): boolean => {
  useOwnQueue(q);
  return q.q_next !== null && (q.q_next.q_flag & c.QREADR) === (q.q_flag & c.QREADR);
});

/** Reads a field of a queue or of one of its bands, which it creates. Pointers come as addresses. */
export const strqget = utility(
  "strqget",
  (q: Queue, what: number, number: number): { error: number; value: number } => {
    useOwnQueue(q);
    const band = number & 0xff ? ensureBand(q, number & 0xff) : null;
    const value =
      (band === null
        ? [q.q_hiwat, q.q_lowat, q.q_maxpsz, q.q_minpsz, q.q_count, q.q_first, q.q_last, q.q_flag]
        : [
          band.qb_hiwat,
          band.qb_lowat,
          undefined,
          undefined,
          band.qb_count,
          band.qb_first,
          band.qb_last,
          band.qb_flag,
        ])[what];
    if (what === c.QFIRST || what === c.QLAST) {
      for (const mp of queue.messagesOn(q)) emit.Observe({ key: mp.addr });
    }
    return { error: value === undefined ? EINVAL : 0, value: Number(value ?? 0) };
  },
);

/** Sets a water mark or a packet size. Returns 0 or an errno. QFULL is not worked out again. */
export const strqset = utility(
  "strqset",
  (q: Queue, what: number, number: number, value: number): number => {
    useOwnQueue(q);
    const band = number & 0xff ? ensureBand(q, number & 0xff) : null;
    if (what >= c.QCOUNT && what <= c.QFLAG) return EPERM;
    if (band !== null && what === c.QHIWAT) band.qb_hiwat = value;
    else if (band !== null && what === c.QLOWAT) band.qb_lowat = value;
    else if (band !== null || !(what >= c.QHIWAT && what <= c.QMINPSZ)) return EINVAL;
    else q[(["q_hiwat", "q_lowat", "q_maxpsz", "q_minpsz"] as const)[what]] = value;
    return 0;
  },
);
