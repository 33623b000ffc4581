/**
 * Handing the queues of a stream's head to a multiplexor, and taking them back. The caller has that
 * stream's plumbing.
 *
 * @module
 */
import { FLUSHALL, M_PASSFP, QNOENB, QWANTR } from "../model/constants.ts";
import { emit } from "../model/events.ts";
import { type Stream, tables } from "../model/head_structs.ts";
import { Context, type Instance, kernel, type Module, Phase } from "../model/kernel_structs.ts";
import { orphanCallouts } from "../os/callout.ts";
import { drain } from "../os/deferral.ts";
import { claimsFor, enterPerimeters, leavePerimeters } from "../os/perimeter.ts";
import { sleepOn } from "../os/process.ts";
import { activityChannel } from "../os/qwait.ts";
import { backEnable, backq, enable } from "../os/service.ts";
import { awaitPerimeters } from "../os/sleep.ts";
import {
  assignModule,
  createInstance,
  letGo,
  queuesOf,
  removeInstance,
  setNext,
} from "../streams/instance.ts";
import { procsOff, procsOn } from "../streams/procs.ts";
import { freemsg } from "../streams/message.ts";
import { put } from "../streams/put.ts";
import { flushq, getq, putq } from "../streams/queue.ts";
import { startHead, streamName, writeQueue } from "./stream.ts";

/** Holds back whatever comes up, and waits for what is already on its way into the head. */
async function pauseTraffic(stream: Stream): Promise<void> {
  const { head } = stream;
  stream.holder!.on = true;
  while (head.active > 0 || head.rq.backlog > 0) {
    // A head's own procedures have no frame, whose end would wake this, so time is the fallback.
    head.awaited = true;
    const reason = `the traffic on ${streamName(stream)} to pause`;
    await sleepOn(activityChannel(head), reason, { ticks: 1 });
    stream.holder!.on = true;
  }
  await orderWithMux(head);
}

/**
 * Puts a queue under the head that keeps whatever comes up, until a multiplexor sends something
 * down. Only the read side goes through it.
 */
export async function holdTraffic(stream: Stream): Promise<void> {
  const { head } = stream;
  const holder = stream.holder = createInstance(stream, null);
  holder.rq.q_qinfo = tables().holding!;
  // A back-enable from below passes through it, to the write queue of the head or the multiplexor.
  holder.rq.q_other.q_qinfo = tables().bypass!;
  holder.phase = Phase.Open;
  procsOn(holder);
  setNext(holder.rq.q_other, writeQueue(stream).q_next);
  setNext(backq(head.rq)!, holder.rq);
  setNext(holder.rq, head.rq);
  await pauseTraffic(stream);
}

/** Sends up what was held, in order, and takes the holder away. */
export async function releaseTraffic(stream: Stream): Promise<void> {
  const { head } = stream;
  const holder = stream.holder!;
  await orderWithMux(head);
  stream.holder = null;
  for (let mp = getq(holder.rq); mp !== null; mp = getq(holder.rq)) put(head.rq, mp);
  removeInstance(holder);
  letGo(holder);
  backEnable(head.rq, 0);
  // While the holder was in the way, any back-enable for the write queue went to it instead.
  enable(writeQueue(stream), true);
}

/** Orders the caller after the lower half's routines so far, and before those to come. */
async function orderWithMux(head: Instance): Promise<void> {
  if (head.module === null) return;
  for (const q of queuesOf(head)) {
    const claims = claimsFor(q, Context.Open);
    await awaitPerimeters(q, claims);
    enterPerimeters(claims);
    leavePerimeters(claims);
    drain();
  }
  emit.Observe({ key: head.addr + 4 });
  emit.Publish({ key: head.addr });
}

/** Makes the head's queues the lower half of a multiplexor. What was unread goes to the holder. */
export function giveToMux(stream: Stream, mux: Module): void {
  const { head } = stream;
  const holder = stream.holder!;
  const unread = [];
  for (const q of [head.rq, holder.rq]) {
    for (let mp = getq(q); mp !== null; mp = getq(q)) unread.push(mp);
  }
  for (const mp of unread) {
    if (mp.b_datap.db_type === M_PASSFP) freemsg(mp);
    else putq(holder.rq, mp);
  }
  assignModule(head, mux, mux.tab!.st_muxrinit!, mux.tab!.st_muxwinit!);
  for (const q of queuesOf(head)) {
    q.q_ptr = 0;
    q.q_flag = q.q_flag & ~QNOENB | QWANTR;
  }
}

/** Makes the queues the head's again. What the multiplexor left on them is discarded. */
export async function takeFromMux(stream: Stream): Promise<void> {
  const { head } = stream;
  await pauseTraffic(stream);
  procsOff(head);
  orphanCallouts(head);
  for (const q of queuesOf(head)) {
    flushq(q, FLUSHALL);
    q.q_flag = q.q_flag & ~QNOENB | QWANTR;
  }
  assignModule(head, null, kernel.headTab!.st_rdinit!, kernel.headTab!.st_wrinit!);
  startHead(stream);
}
