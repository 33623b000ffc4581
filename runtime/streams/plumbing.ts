/**
 * Calling open and close routines. The caller is a process that has the stream's plumbing to itself.
 *
 * @module
 */
import { layouts } from "../../cpu/layout.ts";
import { moduleName } from "../guards/describe.ts";
import { BlockKind, create, headerOf, release } from "../memory/heap.ts";
import { complain } from "../model/complaint.ts";
import { CLONEOPEN, OPENFAIL, QWELDED } from "../model/constants.ts";
import { ENXIO } from "../model/errno.ts";
import { emit, RoutineFlag } from "../model/events.ts";
import { type Frame, running, who } from "../model/frame.ts";
import type { Stream } from "../model/head_structs.ts";
import {
  Context,
  type Instance,
  kernel,
  type Module,
  Phase,
  Trait,
} from "../model/kernel_structs.ts";
import { registerFunction } from "../model/routine.ts";
import { Device } from "../model/structs.ts";
import { orphanCallouts } from "../os/callout.ts";
import { drain } from "../os/deferral.ts";
import { popFrame, pushFrame, routineAt, runSleepingFrame } from "../os/invoke.ts";
import { claimsFor } from "../os/perimeter.ts";
import { credentialsOf, currentProcess } from "../os/process.ts";
import { routineEnded } from "../os/qwait.ts";
import { awaitPerimeters } from "../os/sleep.ts";
import { canUnload, isUnloading, publishClose } from "./extension.ts";
import { createInstance, letGo, releaseWithQueue, removeInstance, setNext } from "./instance.ts";
import { procsOff, procsOn } from "./procs.ts";
import { checkMuxMember, loadKey } from "./switch.ts";

/** The device that an open is for. A clone open changes `minor`. */
export interface DeviceNumber {
  major: number;
  minor: number;
}

const ABSENT = {
  [Context.Open]: registerFunction(() => 0, "open"),
  [Context.Close]: registerFunction(() => 0, "close"),
};

async function enter(instance: Instance, context: Context.Open | Context.Close): Promise<Frame> {
  const { rq, module } = instance;
  const id = context === Context.Open ? rq.q_qinfo.qi_qopen : rq.q_qinfo.qi_qclose;
  const routine = id === 0
    ? ABSENT[context]
    : routineAt(id, `an entry point of ${moduleName(module)}`);
  const claims = claimsFor(rq, context);
  await awaitPerimeters(rq, claims);
  return pushFrame(context, RoutineFlag.Called | RoutineFlag.Awaited, routine, rq, claims);
}

/** Whether the module itself must turn its procedures on and off in this routine. */
function ownsProcs({ module, routine, context }: Frame): boolean {
  return (module!.traits & Trait.OwnProcs) !== 0 && routine !== ABSENT[context as Context.Open];
}

async function callOpen(
  frame: Frame,
  device: DeviceNumber,
  flag: number,
  sflag: number,
): Promise<number> {
  const { module, routine, queue } = frame;
  const dev = create(Device, BlockKind.Memory);
  dev.major = device.major;
  dev.minor = device.minor;
  let error: number;
  if (routine.compiled && module!.traits & Trait.OldOpen) {
    running.userError = 0;
    const number = device.major << 16 | device.minor & 0xffff;
    const result = await runSleepingFrame(frame, [queue, number, flag, sflag]);
    error = result === OPENFAIL ? running.userError || ENXIO : 0;
    if (error === 0 && sflag === CLONEOPEN) dev.minor = Number(result);
  } else {
    const args = [queue, dev, flag, sflag, credentialsOf(currentProcess())];
    error = Number(await runSleepingFrame(frame, args) ?? 0);
    if (error < 0) error = ENXIO;
  }
  if (error === 0 && (sflag === CLONEOPEN || module!.traits & Trait.NewCloning)) {
    device.minor = dev.minor;
  }
  release(dev.addr);
  return error;
}

/** Parts whatever is still welded to or from a closing instance. */
function cutWelds(instance: Instance): void {
  for (let other = kernel.instances; other !== null; other = other.next) {
    const wq = other.rq.q_other;
    if (!(wq.q_flag & QWELDED) || (other !== instance && wq.q_next?.instance !== instance)) {
      continue;
    }
    wq.q_flag &= ~QWELDED;
    setNext(wq, null);
  }
}

/** Ends an instance's life from inside its last frame, and leaves that. */
function dismantle(instance: Instance, frame: Frame): void {
  if (instance.miList !== 0) {
    complain("leak", `${who()} ends the instance without calling mi_close_comm()`, {
      at: frame.routine.site,
      related: [[headerOf(instance.miData).site, "mi_open_comm is called here"]],
      help: "call mi_close_comm in close, and where open fails after mi_open_comm",
    });
  }
  cutWelds(instance);
  procsOff(instance);
  orphanCallouts(instance);
  if (instance.state !== 0 && !headerOf(instance.state).freed) releaseWithQueue(instance.state);
  removeInstance(instance);
  routineEnded(instance.rq);
  publishClose(frame.module!);
  popFrame(frame);
  letGo(instance);
  drain();
}

/** Puts a module or driver below a stream's head and opens it. Returns 0, or an errno with the stream as it was. */
export async function attach(
  stream: Stream,
  module: Module,
  device: DeviceNumber,
  flag: number,
  sflag: number,
): Promise<number> {
  if (isUnloading(module)) return ENXIO;
  checkMuxMember(stream.driver, module);
  const instance = createInstance(stream, module);
  const frame = await enter(instance, Context.Open);
  if (module.addr >= kernel.bootTop || canUnload(module)) {
    emit.Observe({ key: loadKey(module) });
  }
  if (module.stateLayout !== 0) {
    instance.state = create(layouts[module.stateLayout - 1], BlockKind.Memory).addr;
    instance.rq.q_ptr = instance.rq.q_other.q_ptr = instance.state;
  }
  if (!ownsProcs(frame)) procsOn(instance);
  const error = await callOpen(frame, device, flag, sflag);
  if (error !== 0) {
    dismantle(instance, frame);
    return error;
  }
  if (!instance.on) {
    complain("wrong-context", `${who()} succeeds without calling qprocson()`, {
      at: frame.routine.site,
      notes: ["Until it is called, every message bypasses the module."],
      help: "call qprocson once the instance is set up",
    });
    procsOn(instance);
  }
  instance.phase = Phase.Open;
  routineEnded(instance.rq);
  popFrame(frame);
  drain();
  return 0;
}

/** Calls the open routine of an instance that is already open. Returns 0 or an errno. */
export async function reopen(
  instance: Instance,
  device: DeviceNumber,
  flag: number,
  sflag: number,
): Promise<number> {
  const frame = await enter(instance, Context.Open);
  const error = await callOpen(frame, { ...device }, flag, sflag);
  popFrame(frame);
  drain();
  return error;
}

/** Closes an instance and takes it off its stream. */
export async function detach(instance: Instance, flag: number): Promise<void> {
  const frame = await enter(instance, Context.Close);
  instance.phase = Phase.Closing;
  await runSleepingFrame(frame, [instance.rq, flag, credentialsOf(currentProcess())]);
  if (instance.on && ownsProcs(frame)) {
    complain("wrong-context", `${who()} returns without calling qprocsoff()`, {
      at: frame.routine.site,
      notes: ["Until it is called, put and service procedures can still run."],
      help: "call qprocsoff before freeing the instance's state",
    });
  }
  dismantle(instance, frame);
}
