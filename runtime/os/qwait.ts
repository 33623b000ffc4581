/**
 * Waking those who wait for a routine to end, as qwait, qprocsoff and the stream head do.
 *
 * @module
 */
import { wakeChannel } from "../../cpu/task.ts";
import type { Stream } from "../model/head_structs.ts";
import { type Instance, kernel, Trait } from "../model/kernel_structs.ts";
import type { Queue } from "../model/structs.ts";

/** The channel on which open or close sleeps in qwait. */
export function qwaitChannel(q: Queue): number {
  return q.addr + 8;
}

/** The channel on which the stream head waits for some routine of an instance to end. */
export function activityChannel(instance: Instance): number {
  return instance.addr + 4;
}

/** The channel, and the key, of a wait for a stream's claims and routines to end. */
export function stillnessChannel(stream: Stream): number {
  return stream.head.addr + 12;
}

/** Wakes whoever waits for a stream, or for the pipe that it is an end of, to be still. */
export function wakeIfStillnessWanted(stream: Stream): void {
  if (stream.stillnessWanted) wakeChannel(stillnessChannel(stream));
  if (stream.mate?.stillnessWanted) wakeChannel(stillnessChannel(stream.mate));
}

function endQwait(waiter: Queue, left: Queue): void {
  // Under D_MTPERQ each side has its own perimeter, and its own waiters.
  if (!waiter.awaited || waiter.syncq !== left.syncq) return;
  waiter.awaited = false;
  wakeChannel(qwaitChannel(waiter));
}

/** A routine of `q` has ended. Under D_MTPERMOD that ends the qwaits of every instance. */
export function routineEnded(q: Queue): void {
  const { instance } = q;
  const { module } = instance;
  if (instance.awaited) {
    instance.awaited = false;
    wakeChannel(activityChannel(instance));
  }
  wakeIfStillnessWanted(instance.stream);
  if (module === null || module.syncq === null || !(module.traits & Trait.OwnProcs)) {
    endQwait(q, q);
    return endQwait(q.q_other, q);
  }
  for (let each = kernel.instances; each !== null; each = each.next) {
    endQwait(each.rq, q);
    endQwait(each.rq.q_other, q);
  }
}
