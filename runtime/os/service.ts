/**
 * Scheduling service procedures. An enabled queue has a task, which any idle CPU may run.
 *
 * @module
 */
import type { Task } from "../../cpu/state.ts";
import { createTask, destroyTask, makeAsleep, makeReady } from "../../cpu/task.ts";
import { queueName } from "../guards/describe.ts";
import { INTOFFL3, QBACK, QENAB, QREADR } from "../model/constants.ts";
import { emit } from "../model/events.ts";
import { Context, TaskKind, Trait } from "../model/kernel_structs.ts";
import { findRoutine, type Routine } from "../model/routine.ts";
import { settings } from "../model/settings.ts";
import { Queue } from "../model/structs.ts";
import { drain } from "./deferral.ts";
import { popFrame, pushFrame, routineAt, runFrame } from "./invoke.ts";
import { claimsFor, obstacle } from "./perimeter.ts";

function serviceProcedure(q: Queue): Routine {
  const id = q.q_qinfo.qi_srvp;
  return findRoutine(id) ?? routineAt(id, `the service procedure of ${queueName(q)}`);
}

/** Schedules the service procedure of `q`, if it has one. An enable during a run causes one more. */
export function enable(q: Queue, isBackEnable: boolean = false): void {
  if (q.q_qinfo.qi_srvp === 0) return;
  // The stream head's only wakes writers, so it needs no task.
  if (q.instance.module === null) return void serviceProcedure(q).call(q);
  emit.Enable({ queue: q.addr, isBackEnable });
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
    emit.Defer({ queue: q.addr, subject: 0, context: Context.Service, cause });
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

/** The queue that feeds `q`. */
export function backq(q: Queue): Queue | null {
  return q.q_other.q_next?.q_other ?? null;
}

/** Enables the nearest earlier queue that has a service procedure. */
export function backEnable(q: Queue, band: number, forBacklog: boolean = false): void {
  let sender = backq(q);
  while (sender !== null && (sender.q_qinfo.qi_srvp === 0 || !sender.instance.on)) {
    sender = backq(sender);
  }
  emit.BackEnable({ queue: q.addr, band, sender: sender?.addr ?? 0, isForBacklog: forBacklog });
  if (sender !== null) enable(sender, true);
}

/** Back-enables if a sender waits for the backlog of `q` and that has gone. */
export function backlogShrank(q: Queue): void {
  if (!q.backlogWanted || q.backlog > 0) return;
  q.backlogWanted = false;
  backEnable(q, 0, true);
}
