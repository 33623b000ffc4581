/**
 * Turning the procedures of a queue pair on and off, as qprocson and qprocsoff do.
 *
 * @module
 */
import { spin } from "../../cpu/scheduler.ts";
import { Operation } from "../../cpu/state.ts";
import { intern } from "../../cpu/symbols.ts";
import { moduleName } from "../guards/describe.ts";
import { noteWait } from "../guards/waiting.ts";
import { emit } from "../model/events.ts";
import type { Stream } from "../model/head_structs.ts";
import { Context, type Instance, kernel, Trait } from "../model/kernel_structs.ts";
import { deferrals, drainLater, withdraw } from "../os/deferral.ts";
import { stillnessChannel } from "../os/qwait.ts";
import { backEnable, cancelServer, startServer } from "../os/service.ts";
import { queuesOf, setNext } from "./instance.ts";
import { freemsg } from "./message.ts";
import { putLater } from "./put.ts";

/** Joins an instance to its stream, directly below the head. */
function insert(instance: Instance): void {
  const above = instance.stream.head;
  const [rq, wq] = queuesOf(instance);
  const below = above.rq.q_other.q_next;
  setNext(wq, below);
  setNext(rq, above.rq);
  setNext(above.rq.q_other, wq);
  if (below !== null) setNext(below.q_other, rq);
}

/** Whoever was refused room beyond an instance must ask again when the path through it changes. */
function wakeSenders(instance: Instance): void {
  for (const q of queuesOf(instance)) backEnable(q, 0);
}

/** Waits, on the CPU, for as long as something on a stream is in the way of a change to it. */
function awaitStillness(stream: Stream, inTheWay: (stream: Stream) => string | undefined): void {
  for (let reason; (reason = inTheWay(stream) ?? (stream.mate && inTheWay(stream.mate)));) {
    noteWait(intern(reason));
    stream.stillnessWanted = true;
    spin(Operation.Kernel, stillnessChannel(stream));
    stream.stillnessWanted = false;
  }
}

function claimOn({ claims }: Stream): string | undefined {
  return claims > 0 ? "releasestr() to end a claim on the stream" : undefined;
}

function routinesOf({ module }: Instance): string {
  return `the running procedures of ${moduleName(module)} to return`;
}

function neighbourOn(stream: Stream): string | undefined {
  for (let each = kernel.instances; each !== null; each = each.next) {
    if (each.stream === stream && each.on && each.active > 0) return routinesOf(each);
  }
}

function awaitClaims(instance: Instance): void {
  if (instance.module === null) return;
  awaitStillness(instance.stream, claimOn);
  emit.Observe({ key: stillnessChannel(instance.stream) });
}

/** Lets messages in. A module or driver joins its stream only then. */
export function procsOn(instance: Instance): void {
  if (instance.on) return;
  if (!instance.wasOn && instance.module !== null) {
    awaitClaims(instance);
    insert(instance);
  }
  instance.on = instance.wasOn = true;
  emit.Procs({ instance: instance.addr, isOn: true });
  emit.Publish({ key: instance.addr });
  queuesOf(instance).forEach(startServer);
  if (instance.rq.q_other.q_next !== null && instance.module !== null) wakeSenders(instance);
}

/**
 * Makes messages bypass an instance once no claim is in force, and waits for its running procedures
 * to return. On Solaris it waits for those of its neighbours too.
 */
export function procsOff(instance: Instance): void {
  const wasOn = instance.on;
  if (wasOn) {
    awaitClaims(instance);
    instance.on = false;
    emit.Procs({ instance: instance.addr, isOn: false });
    queuesOf(instance).forEach(cancelServer);
    wakeSenders(instance);
  }
  forwardDeferred(instance);
  while (instance.active > 0) {
    noteWait(intern(routinesOf(instance)));
    spin(Operation.Kernel, instance.addr);
    forwardDeferred(instance);
  }
  if (wasOn && (instance.module?.traits ?? 0) & Trait.OwnProcs) {
    awaitStillness(instance.stream, neighbourOn);
  }
  emit.Observe({ key: instance.addr + 4 });
}

function forwardDeferred(instance: Instance): void {
  for (const entry of deferrals()) {
    const { queue, message, context, routine } = entry;
    if (queue.instance !== instance || entry.callout !== null) continue;
    emit.Observe({ key: entry.addr, isLast: true });
    withdraw(entry);
    if (context === Context.Put && routine === 0) putLater(queue.q_next, message!);
    else freemsg(message);
  }
  drainLater();
}
