/**
 * Callouts: functions that the kernel owes a call. This file keeps their table and runs them; the
 * table itself adds no ordering beyond arming to callback.
 *
 * @module
 */
import { fillWords } from "../../cpu/memory.ts";
import { WORD_BYTES } from "../../cpu/words.ts";
import { currentTask, setLevel } from "../../cpu/processor.ts";
import { spin } from "../../cpu/scheduler.ts";
import { local, NEVER, Operation, type Task, TaskState } from "../../cpu/state.ts";
import { intern, symbolText } from "../../cpu/symbols.ts";
import { createTask, destroyTask, makeAsleep, makeReady, wakeChannel } from "../../cpu/task.ts";
import { moduleName } from "../guards/describe.ts";
import { noteWait } from "../guards/waiting.ts";
import { type Argument, argumentLayout, argumentValue, argumentWord } from "../memory/arguments.ts";
import { blockAt, BlockKind, create, hasRoomFor, POOL_CHANNEL, release } from "../memory/heap.ts";
import { borrowed, lend } from "../memory/loans.ts";
import { complain, warn } from "../model/complaint.ts";
import { INTTIMER, SPLSTR } from "../model/constants.ts";
import { emit, RoutineFlag } from "../model/events.ts";
import { calledName, isCallback, isThread, running } from "../model/frame.ts";
import {
  Callout,
  CalloutState,
  Context,
  type Instance,
  kernel,
  TaskKind,
  Trait,
} from "../model/kernel_structs.ts";
import { findRoutine, type Routine, routineName } from "../model/routine.ts";
import { settings } from "../model/settings.ts";
import { siteOf } from "../model/site.ts";
import { Lock, type Queue } from "../model/structs.ts";
import { defer, deferrals, drain, drainLater, mustDefer, withdraw } from "./deferral.ts";
import { NO_CLAIMS, popFrame, pushFrame, runFrame } from "./invoke.ts";
import { claimsFor } from "./perimeter.ts";
import { dropSplLock, takeSplLock } from "./spl.ts";

/** Every callout that has not finished, newest first. */
export function callouts(): Callout[] {
  const all: Callout[] = [];
  for (let callout = kernel.callouts; callout !== null; callout = callout.next) all.push(callout);
  return all;
}

/** The callouts that will run with no further prompting. That leaves out the threads that are idle. */
export function pendingCallouts(): Callout[] {
  return callouts().filter(({ context, task }) =>
    !isThread(context) || task!.state !== TaskState.Asleep || task!.deadline !== NEVER
  );
}

/** The callouts that were made for a registration or a timer: at most one running, and one to come. */
export function calloutsOf(owner: number): Callout[] {
  return callouts().filter((each) => each.owner === owner);
}

/** Gives a callout a task, asleep until the caller starts it. */
export function createCalloutTask(callout: Callout, level: number): Task {
  const key = TaskKind.Callout << 28 | callout.id & 0xfffffff;
  return callout.task = createTask(TaskKind.Callout, key, callout.addr, level);
}

/**
 * Makes a callout of the running module, tied to `q`, whose task runs at `level`. It enters the
 * perimeter of `q` if `isProtected`.
 */
export function createCallout(
  context: Context,
  routine: Routine,
  argument: Argument,
  q: Queue | null,
  level: number,
  isProtected: boolean = false,
  amount: number = 0,
): Callout {
  const layout = argumentLayout(argument);
  const callout = create(Callout);
  callout.id = ++kernel.calloutSerial;
  callout.context = context;
  callout.routine = routine.id;
  callout.argument = argumentWord(argument);
  lend(callout.argument);
  callout.argumentLayout = layout;
  callout.utility = intern(calledName());
  callout.site = local.site;
  callout.module = running.frame?.module ?? null;
  callout.queue = q;
  callout.protected = isProtected && q !== null && q.instance.module !== null;
  callout.amount = amount;
  callout.spl = level;
  callout.next = kernel.callouts;
  kernel.callouts = callout;
  createCalloutTask(callout, level);
  emit.Arm({ id: callout.id, context, flags: flagsOf(callout), routine: routine.id, amount });
  return callout;
}

function flagsOf(callout: Callout): number {
  return callout.protected ? RoutineFlag.Protected : callout.orphaned ? RoutineFlag.Orphaned : 0;
}

/** Takes a callout off the table, and wakes whoever waits for its end. */
export function forget(callout: Callout): void {
  if (kernel.callouts === callout) kernel.callouts = callout.next;
  else {
    let before = kernel.callouts!;
    while (before.next !== callout) before = before.next!;
    before.next = callout.next;
  }
  wakeChannel(callout.addr);
  release(callout.addr);
}

/** Stops a callout that has not started from waiting, wherever it waits. */
function unschedule(callout: Callout): void {
  if (callout.state === CalloutState.Armed) return destroyTask(callout.task!);
  withdraw(deferrals().find((entry) => entry.callout === callout)!);
  drainLater();
}

/** Cancels a callout that has not started. */
export function discardCallout(callout: Callout): void {
  unschedule(callout);
  forget(callout);
}

/** Whether a running callout is the caller, or lies beneath it, so that no wait for it could end. */
export function isOnThisCpu(callout: Callout): boolean {
  return callout.task!.cpu === local.index;
}

/** Waits for a callout that is running on another CPU to return. */
export function awaitCallout(callout: Callout): void {
  const { id, routine } = callout;
  while (callouts().some((each) => each.id === id)) {
    noteWait(intern(`${routineName(routine)} to return, in ${running.utility}()`));
    spin(Operation.Kernel, callout.addr);
  }
}

/** Whether a callout runs holding the spl lock of uniprocessor emulation. */
function needsSplLock({ module, context, internal }: Callout): boolean {
  return module !== null && (module.traits & Trait.Emulated) !== 0 && !internal &&
    (isCallback(context) || context === Context.Interrupt);
}

function claimsOfCallout(callout: Callout): readonly number[] {
  if (callout.queue === null) return NO_CLAIMS;
  const claims = callout.protected ? claimsFor(callout.queue, callout.context) : [];
  const underEmulation = settings.platform.emulatesUniprocessor && !callout.internal &&
    (callout.context === Context.Bufcall || callout.context === Context.Weld);
  const emulation = kernel.emulationSyncq!.addr;
  return underEmulation && !claims.includes(emulation) ? [...claims, emulation] : claims;
}

/** The key that a callout shares with those that it takes turns with, or 0 if there are none. */
function turnOf({ context, owner, queued, internal }: Callout): number {
  if (context !== Context.Bufcall) return owner;
  return settings.platform.bufcallsTakeTurns && !queued && !internal ? kernel.addr : 0;
}

/** The body of a callout's task. */
export function runCallout(task: Task): void {
  const callout = Callout.at(task.subject);
  if (callout.context === Context.Bufcall && !hasRoomFor(callout.amount)) {
    return makeAsleep(task, POOL_CHANNEL);
  }
  const turn = turnOf(callout);
  if (turn !== 0) {
    const twin = callouts().find((each) =>
      each.state === CalloutState.Running && turnOf(each) === turn
    );
    if (twin) return makeAsleep(task, twin.addr);
  }
  // It has not started until it has the lock, so whoever holds that can still cancel it.
  if (needsSplLock(callout) && Lock.at(kernel.splLock).holder !== null) {
    return makeAsleep(task, kernel.splLock);
  }
  const q = callout.queue;
  const claims = claimsOfCallout(callout);
  const cause = callout.protected || claims.length > 0 ? mustDefer(q!, claims) : 0;
  if (cause !== 0) {
    callout.state = CalloutState.Deferred;
    callout.task = null;
    defer(q!, callout.context, claims, callout.id, cause).callout = callout;
    return;
  }
  runCallback(callout, claims);
  drain();
}

/** Runs a callout on top of the caller, in place of its own task. */
export function runAtOnce(callout: Callout): void {
  destroyTask(callout.task!);
  runCallback(callout, NO_CLAIMS, RoutineFlag.Called | RoutineFlag.Awaited);
}

/** Calls a callout's function, inside perimeters that are free. */
export function runCallback(callout: Callout, claims: readonly number[], flags: number = 0): void {
  const { context, queue, id } = callout;
  callout.state = CalloutState.Running;
  callout.task = currentTask();
  const routine = findRoutine(callout.routine)!;
  const frame = pushFrame(context, flags | flagsOf(callout), routine, queue, claims, id, callout);
  const turn = turnOf(callout);
  if (turn !== 0) emit.Observe({ key: turn });
  if (callout.counter !== 0) fillWords(callout.counter, WORD_BYTES, 0);
  const masks = callout.protected && !callout.queued && isCallback(context);
  if (context === Context.Free) emit.Observe({ key: callout.amount, isLast: true });
  const emulated = needsSplLock(callout);
  if (emulated) setLevel(Math.max(SPLSTR, local.cpu.spl));
  const locked = emulated && takeSplLock();
  const argument = argumentValue(borrowed(callout.argument), callout.argumentLayout);
  runFrame(
    frame,
    argument,
    callout.second || undefined,
    masks ? Math.max(SPLSTR, callout.spl) : callout.spl,
  );
  if (locked) dropSplLock();
  if (turn !== 0) emit.Publish({ key: turn });
  popFrame(frame);
  forget(callout);
}

/**
 * Cuts a closing instance's callouts loose. Close cancels nothing for the module: they stay pending,
 * and run unprotected, so that the damage can be shown.
 */
export function orphanCallouts(instance: Instance): void {
  for (const callout of callouts()) {
    if (callout.queue?.instance !== instance) continue;
    if (callout.state !== CalloutState.Running) {
      if (!callout.internal && !servesOthers(callout, instance)) reportOrphan(callout);
      if (callout.state === CalloutState.Deferred) {
        unschedule(callout);
        callout.state = CalloutState.Armed;
        makeReady(createCalloutTask(callout, Math.min(callout.spl, INTTIMER)));
      }
      callout.orphaned = true;
      callout.protected = false;
    }
    callout.queue = null;
  }
}

/** Whether a callout is the module's and not one instance's, and another instance is there to need it. */
function servesOthers({ queued, argument, module }: Callout, closing: Instance): boolean {
  const kind = blockAt(argument)?.kind ?? BlockKind.Static;
  if (queued || kind !== BlockKind.Static) return false;
  for (let other = kernel.instances; other !== null; other = other.next) {
    if (other !== closing && other.module === module) return true;
  }
  return false;
}

function reportOrphan(callout: Callout): void {
  const utility = symbolText(callout.utility);
  const name = routineName(callout.routine);
  const isOpen = running.frame?.context === Context.Open;
  const deed = isOpen ? "fails to open, with" : "closes with";
  (callout.queued ? complain : warn)(
    "callout-after-close",
    `${moduleName(callout.module)} ${deed} the ${utility}() of ${name} still pending`,
    {
      at: siteOf(callout.site) ?? findRoutine(callout.routine)?.site,
      related: [[local.site, `${isOpen ? "open" : "close"} ends here`]],
      notes: ["The callback will run after its queue has gone."],
      help: isOpen
        ? "cancel it on every path by which open fails"
        : `cancel it in close${
          callout.queued ? ", before qprocsoff" : ""
        }: never overwrite a live id, and let nothing arm it again once close has begun`,
      key: `pending ${name}`,
    },
  );
}
