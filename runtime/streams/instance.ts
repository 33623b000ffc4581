/**
 * Queue pairs: making them, giving them to a module, and taking them away.
 *
 * @module
 */
import { fillWords } from "../../cpu/memory.ts";
import { control } from "../../cpu/state.ts";
import { moduleName } from "../guards/describe.ts";
import { allocate, BlockKind, create, headerOf, release } from "../memory/heap.ts";
import { emit } from "../model/events.ts";
import type { Stream } from "../model/head_structs.ts";
import {
  Instance,
  kernel,
  type Module,
  Phase,
  type Syncq,
  Trait,
} from "../model/kernel_structs.ts";
import { settings } from "../model/settings.ts";
import { type QInit, Queue } from "../model/structs.ts";
import { createSyncq } from "../os/perimeter.ts";
import { releaseBands } from "./band.ts";
import { flushq } from "./queue.ts";
import * as c from "../model/constants.ts";

/** Every instance on every stream, oldest first. */
export function instances(): Instance[] {
  const all: Instance[] = [];
  for (let each = kernel.instances; each !== null; each = each.next) all.push(each);
  return all.reverse();
}

/** The read queue and the write queue of an instance. */
export function queuesOf(instance: Instance): [Queue, Queue] {
  return [instance.rq, instance.rq.q_other];
}

/** Points one queue at another. */
export function setNext(q: Queue, next: Queue | null): void {
  q.q_next = next;
  emit.Link({ queue: q.addr, next: next?.addr ?? 0 });
}

function useProcedures(q: Queue, procedures: QInit): void {
  q.q_qinfo = procedures;
  const info = procedures.qi_minfo;
  q.q_minpsz = info?.mi_minpsz ?? 0;
  q.q_maxpsz = info?.mi_maxpsz ?? c.INFPSZ;
  q.q_hiwat = info?.mi_hiwat ?? 0;
  q.q_lowat = info?.mi_lowat ?? 0;
}

/** The one perimeter of a stream, if this module is to use it and every other member consents. */
function streamSyncq(instance: Instance, module: Module): Syncq | null {
  const { stream } = instance;
  if (!(module.traits & Trait.PerStream)) return null;
  if (stream.syncq !== null || module.traits & Trait.MpSafe) return stream.syncq;
  const consents = instances().every((each) =>
    each.stream !== stream || each.module === null ||
    each.module.traits & (Trait.PerStream | Trait.Stock)
  );
  return stream.syncq = consents ? createSyncq(`stream of ${moduleName(module)}`) : null;
}

/**
 * Gives an instance's queues to a module, or with null to the stream head, along with the procedures
 * and perimeters that go with that. No routine of the instance may be running.
 */
export function assignModule(
  instance: Instance,
  module: Module | null,
  read: QInit,
  write: QInit,
): void {
  const [rq, wq] = queuesOf(instance);
  releasePerimeters(instance);
  instance.module = module;
  useProcedures(rq, read);
  useProcedures(wq, write);
  let flags = c.QSYNCH;
  if (module !== null) {
    const { level, traits } = module;
    const name = moduleName(module);
    rq.syncq = wq.syncq = streamSyncq(instance, module) ?? module.syncq;
    if (rq.syncq === null && level !== c.SQLVL_NOP) {
      const split = level === c.SQLVL_QUEUE;
      rq.syncq = createSyncq(`${split ? "read queue" : "queue pair"} of ${name}`);
      wq.syncq = split ? createSyncq(`write queue of ${name}`) : rq.syncq;
      instance.ownsSyncqs = true;
    }
    // Outside Solaris, open and close exclude both sides even where the level alone would not.
    const needsGate = !(traits & Trait.OwnProcs) && (rq.syncq === null || rq.syncq !== wq.syncq);
    instance.outer = needsGate ? createSyncq(`open and close of ${name}`) : module.outer;
    if (traits & Trait.Emulated) instance.stream.emulated = true;
    flags = (rq.syncq === null ? 0 : c.QSYNCH) | (traits & Trait.OldOpen ? c.QOLD : 0) |
      (traits & Trait.QSafety && settings.platform.hasQSafety ? c.QSAFE : 0);
  }
  for (const q of [rq, wq]) q.q_flag = q.q_flag & ~(c.QSYNCH | c.QOLD | c.QSAFE) | flags;
  emit.Attach({
    instance: instance.addr,
    module: module?.addr ?? 0,
    stream: instance.stream.addr,
    rq: rq.addr,
  });
}

function releasePerimeters(instance: Instance): void {
  const [rq, wq] = queuesOf(instance);
  if (instance.ownsSyncqs) {
    for (const syncq of new Set([rq.syncq!, wq.syncq!])) release(syncq.addr);
  }
  if (instance.outer !== null && instance.outer !== instance.module?.outer) {
    release(instance.outer.addr);
  }
  rq.syncq = wq.syncq = instance.outer = null;
  instance.ownsSyncqs = false;
}

/** Makes a queue pair for a module, or with null for a stream head. Its procedures are off. */
export function createInstance(stream: Stream, module: Module | null): Instance {
  const instance = create(Instance);
  instance.serial = ++kernel.instanceSerial;
  instance.stream = stream;
  instance.holds = 1;
  const pair = allocate(2 * Queue.size, BlockKind.Queues);
  fillWords(pair, 2 * Queue.size, 0);
  const rq = instance.rq = Queue.at(pair);
  const wq = rq.q_other = Queue.at(pair + Queue.size);
  wq.q_other = rq;
  rq.instance = wq.instance = instance;
  wq.q_flag = c.QUSE | c.QWANTR;
  rq.q_flag = wq.q_flag | c.QREADR;
  const tab = (module === null ? kernel.headTab : module.tab)!;
  assignModule(instance, module, tab.st_rdinit!, tab.st_wrinit!);
  instance.next = kernel.instances;
  kernel.instances = instance;
  return instance;
}

/** Takes an instance whose procedures are off out of its stream, and discards what it has queued. */
export function removeInstance(instance: Instance): void {
  for (const q of queuesOf(instance)) flushq(q, c.FLUSHALL);
  if (kernel.instances === instance) kernel.instances = instance.next;
  for (let other = kernel.instances; other !== null; other = other.next) {
    if (other.next === instance) other.next = instance.next;
    for (const q of queuesOf(other)) {
      if (q.q_next?.instance === instance) setNext(q, q.q_next.q_next);
    }
  }
  instance.phase = Phase.Closed;
  instance.closedAt = control.step;
  const module = instance.module?.addr ?? 0;
  emit.Detach({
    instance: instance.addr,
    module,
    stream: instance.stream.addr,
    rq: instance.rq.addr,
  });
  headerOf(instance.rq.addr).freedByClose = true;
}

/** Drops one hold on an instance. Its creator has the first; the last frees it, once it is removed. */
export function letGo(instance: Instance): void {
  emit.Publish({ key: instance.addr + 8 });
  if (--instance.holds > 0) return;
  emit.Observe({ key: instance.addr + 8, isLast: true });
  if (instance.miData !== 0 && instance.miList === 0) releaseWithQueue(instance.miData);
  queuesOf(instance).forEach(releaseBands);
  releasePerimeters(instance);
  releaseWithQueue(instance.rq.addr);
  release(instance.addr);
}

/** Frees memory as part of a close, so that a late callback's use of it is told for what it is. */
export function releaseWithQueue(contents: number): void {
  release(contents);
  headerOf(contents).freedByClose = true;
}
