/**
 * Scheduling service procedures. An enabled queue has a task, which any idle CPU may run.
 *
 * @module
 */
import { emit } from "../cpu/event_log.ts";
import type { Task } from "../cpu/state.ts";
import { createTask, destroyTask, makeAsleep, makeReady } from "../cpu/task.ts";
import { INTOFFL3, QBACK, QENAB, QREADR } from "./constants.ts";
import { drain } from "./deferral.ts";
import { queueName } from "./describe.ts";
import { KernelEvent } from "./events.ts";
import { popFrame, pushFrame, routineAt, runFrame } from "./invoke.ts";
import { Context, TaskKind, Trait } from "./kernel_structs.ts";
import { claimsFor, obstacle } from "./perimeter.ts";
import { findRoutine, type Routine } from "./routine.ts";
import { settings } from "./settings.ts";
import { Queue } from "./structs.ts";

function serviceProcedure(q: Queue): Routine {
  const id = q.q_qinfo.qi_srvp;
  return findRoutine(id) ?? routineAt(id, `the service procedure of ${queueName(q)}`);
}

/** Schedules the service procedure of `q`, if it has one. An enable during a run causes one more. */
export function enable(q: Queue, isBackEnable: boolean = false): void {
  if (q.q_qinfo.qi_srvp === 0) return;
  // The stream head's only wakes writers, so it needs no task.
  if (q.instance.module === null) return void serviceProcedure(q).call(q);
  emit(KernelEvent.Enable, q.addr, isBackEnable ? 1 : 0, 0, 0);
  q.q_flag |= isBackEnable ? QENAB | QBACK : QENAB;
  startServer(q);
}

/** Gives an enabled queue its task, unless it has one or its procedures are off. */
export function startServer(q: Queue): void {
  if (!(q.q_flag & QENAB) || q.server !== null || !q.instance.on) return;
  const name = (q.instance.serial & 0x7fff) << 1 | q.q_flag & QREADR;
  const key = TaskKind.Service << 28 | name << 12 | q.servers++ & 0xfff;
  q.server = createTask(TaskKind.Service, key, q.addr, 0);
  makeReady(q.server);
}

/** Unschedules a service procedure that has not started. */
export function cancelServer(q: Queue): void {
  q.q_flag &= ~(QENAB | QBACK);
  if (q.server === null || q.inService) return;
  destroyTask(q.server);
  q.server = null;
}

/** The body of a queue's task. */
export function runService(task: Task): void {
  const q = Queue.at(task.subject);
  const claims = claimsFor(q, Context.Service);
  const cause = obstacle(q, claims);
  if (cause !== 0) {
    emit(KernelEvent.Defer, q.addr, 0, Context.Service, cause);
    return makeAsleep(task, cause);
  }
  q.q_flag &= ~QENAB;
  q.inService = true;
  const inInterrupt = settings.platform.serviceIsInterrupt &&
    !(q.instance.module!.traits & Trait.ServiceMaySleep);
  const frame = pushFrame(Context.Service, 0, serviceProcedure(q), q, claims);
  runFrame(frame, q, undefined, inInterrupt ? INTOFFL3 : 0);
  q.inService = false;
  q.server = null;
  if (!(q.q_flag & QENAB)) q.q_flag &= ~QBACK;
  startServer(q);
  popFrame(frame);
  drain();
}
