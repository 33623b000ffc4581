/**
 * Calling a module's routines, and what is checked when they return.
 *
 * @module
 */
import { currentTask, setLevel } from "../../cpu/processor.ts";
import { point } from "../../cpu/scheduler.ts";
import { control, local, Operation } from "../../cpu/state.ts";
import { wakeChannel } from "../../cpu/task.ts";
import { placeName, queueName } from "../guards/describe.ts";
import { complain, fault } from "../model/complaint.ts";
import { enterKernel, forgotToAwait, leaveKernel, userThrew } from "../model/crossing.ts";
import { emit, LockKind, RoutineFlag } from "../model/events.ts";
import { contextName, type Frame, hasProcess, running, THREAD_EXIT, who } from "../model/frame.ts";
import { type Callout, type Context, holds, type Module, Trait } from "../model/kernel_structs.ts";
import { findRoutine, type Routine } from "../model/routine.ts";
import { settings } from "../model/settings.ts";
import { Lock, type Queue } from "../model/structs.ts";
import { releaseLock } from "./lock.ts";
import { enterPerimeters, leavePerimeters } from "./perimeter.ts";
import { routineEnded } from "./qwait.ts";
import { changeLevel } from "./spl.ts";

const DEEPEST_NESTING = 200;

/** The claims of a routine that runs outside every perimeter. */
export const NO_CLAIMS: readonly number[] = [];

/** The routine that a kernel structure names. */
export function routineAt(id: number, role: string): Routine {
  return findRoutine(id) ??
    fault("bad-pointer", `${role} is ${id === 0 ? "NULL" : "not a function"}`);
}

/** Whether a frame must end before its instance can be taken off its stream. */
function isActivity(frame: Frame): boolean {
  return frame.queue !== null && frame.module !== null && !hasProcess(frame.context) &&
    (frame.callout === null || (frame.flags & RoutineFlag.Protected) !== 0);
}

/** Starts a routine's frame, and takes its perimeters, which must be free. */
export function pushFrame(
  context: Context,
  flags: number,
  routine: Routine,
  queue: Queue | null,
  claims: readonly number[],
  subject: number = 0,
  callout: Callout | null = null,
): Frame {
  const parent = running.frame;
  const module: Module | null = callout?.module ?? queue?.instance.module ?? null;
  const frame: Frame = {
    context,
    flags,
    routine,
    queue,
    module,
    callout,
    subject,
    claims,
    parent,
    depth: parent === null ? 0 : parent.depth + 1,
    began: control.step,
    entrySpl: local.cpu.spl,
    entrySite: local.site,
    splSite: 0,
    refusedSite: 0,
    splLockedAbove: -1,
    racy: 0,
    alias: "",
    givenAt: callout?.site ?? 0,
  };
  if (frame.depth > DEEPEST_NESTING) {
    fault("bad-pointer", `put procedures call each other until the stack overflows in ${who()}`, {
      help: "queue the message somewhere in the cycle, and send it on from a service procedure",
    });
  }
  running.frame = frame;
  currentTask().routine = routine.id;
  local.site = 0;
  emit.Enter({ context, flags, routine: routine.id, queue: queue?.addr ?? 0, subject });
  enterPerimeters(claims);
  if (isActivity(frame)) {
    const instance = queue!.instance;
    instance.active++;
    if (module!.traits & Trait.OwnProcs) emit.Observe({ key: instance.addr });
  }
  return frame;
}

/** Ends a frame, and leaves its perimeters. The caller must then see to what was deferred. */
export function popFrame(frame: Frame): void {
  const { context, flags, routine, queue, subject, parent } = frame;
  if (isActivity(frame)) {
    const instance = queue!.instance;
    if (frame.module!.traits & Trait.OwnProcs) {
      emit.Publish({ key: instance.addr + 4 });
    }
    if (--instance.active === 0 && !instance.on) wakeChannel(instance.addr);
    routineEnded(queue!);
  }
  leavePerimeters(frame.claims);
  emit.Leave({ context, flags, routine: routine.id, queue: queue?.addr ?? 0, subject });
  running.frame = parent;
  currentTask().routine = parent?.routine.id ?? 0;
  local.site = frame.entrySite;
}

/** Releases the locks that a routine has returned with, and tells whether there were any. */
function releaseLeftLocks(heldBefore: number): boolean {
  const held = holds[local.index];
  const count = held.count;
  for (let i = count - 1; i >= heldBefore; i--) {
    const { lock, site, kind, task } = held.entries.get(i);
    if (kind === LockKind.Spl || task !== currentTask()) continue;
    const isFreeze = kind === LockKind.Freeze;
    const what = isFreeze ? "its stream frozen" : `${placeName(lock, site)} held`;
    (isFreeze ? fault : complain)("lock-misuse", `${who()} returns with ${what}`, {
      related: [[site, "taken here"]],
      help: "release it on every path out of the routine",
    });
    releaseLock(Lock.at(lock));
  }
  return held.count < count;
}

/** Checks that a routine gives the CPU back as it found it, with `spl` as its level. */
function checkBalance(frame: Frame, spl: number, heldBefore: number): void {
  if (releaseLeftLocks(heldBefore)) changeLevel(spl);
  if (local.cpu.spl === spl) return;
  complain(
    "spl-imbalance",
    `${who()} starts at level ${spl} and returns at level ${local.cpu.spl}`,
    {
      related: [[frame.splSite, "the level was last changed here"]],
      help: "on every path out, give the old level back to splx" +
        (settings.platform.name === "aix" ? ", or to unlock_enable after disable_lock" : ""),
    },
  );
  changeLevel(spl);
}

/** Runs the code of a frame that may not sleep, at level `spl` if that is above the CPU's. */
export function runFrame(frame: Frame, first: unknown, second: unknown, spl: number = 0): void {
  if (spl > frame.entrySpl) setLevel(spl);
  const level = local.cpu.spl;
  const heldBefore = holds[local.index].count;
  const utility = running.utility;
  let result: unknown;
  leaveKernel();
  try {
    result = frame.routine.call(first, second, frame.callout?.third || undefined);
  } catch (error) {
    userThrew(error);
  }
  enterKernel();
  if (result instanceof Promise) {
    result.catch(() => {});
    fault("illegal-sleep", `${who()} is async, but no ${contextName(frame.context)} may sleep`, {
      help: "make it a plain function: only open, close, threads and processes may await",
    });
  }
  point(Operation.Kernel, 0);
  running.utility = utility;
  checkBalance(frame, level, heldBefore);
  setLevel(frame.entrySpl);
}

/** Runs the code of a frame that may sleep, and returns its result. */
export async function runSleepingFrame(frame: Frame, args: readonly unknown[]): Promise<unknown> {
  const { call, callSleeping = call } = frame.routine;
  const utility = running.utility;
  let result: unknown;
  leaveKernel();
  try {
    result = await callSleeping(...args);
  } catch (error) {
    if (error !== THREAD_EXIT) userThrew(error);
  }
  if (running.inKernel) forgotToAwait("return");
  enterKernel();
  point(Operation.Kernel, 0);
  running.utility = utility;
  checkBalance(frame, 0, 0);
  return result;
}

/** The put procedure of a queue. */
export function putProcedure(q: Queue): Routine {
  const id = q.q_qinfo.qi_putp;
  return findRoutine(id) ?? routineAt(id, `the put procedure of ${queueName(q)}`);
}
