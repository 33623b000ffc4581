/**
 * The trial of a module that holds messages or an ioctl. It is sent whatever might make it let go,
 * with time for its timers after each, and the rules judge what it still holds.
 *
 * @module
 */
import { ChoiceKind, recordedChoices } from "../../cpu/choices.ts";
import { moduleName } from "../../runtime/guards/describe.ts";
import { HZ, M_DATA } from "../../runtime/model/constants.ts";
import { EAGAIN, EINTR } from "../../runtime/model/errno.ts";
import { emit } from "../../runtime/model/events.ts";
import { Context, type Instance } from "../../runtime/model/kernel_structs.ts";
import { pendingCallouts } from "../../runtime/os/callout.ts";
import { settle, sleepOn } from "../../runtime/os/process.ts";
import { queuesOf } from "../../runtime/streams/instance.ts";
import { isBroken } from "./drain.ts";
import { inKernel, steer } from "./in_kernel.ts";
import { isSubject } from "./subjects.ts";
import { relieve } from "./watchman.ts";
import { type ProvokeStep, TEST_DRIVER, UPPER_MODULE, type WorkloadStep } from "./workload.ts";
import { workloadState } from "./workload_state.ts";

/** Longer than a close waits, and less than the watchman does. */
const PATIENCE_TICKS = 16 * HZ;

/** A stream, as the process that has it open can use it. */
export interface Provoker {
  /** Its instances. The caller is in the kernel. */
  members(): Instance[];
  /** The process has given up on an ioctl there. */
  isUnanswered: boolean;
  drain(): Promise<void>;
  /** Returns an errno, or 0. */
  take(step: WorkloadStep): Promise<number>;
}

/** The ticks of each timeout that the code under test has pending. */
function timeouts(): number[] {
  return pendingCallouts()
    .filter(({ module, context }) => isSubject(module) && context === Context.Timeout)
    .map(({ amount }) => amount);
}

/** Lets timers run: at length, or else once round. */
function rest(members: () => Instance[], atLength: boolean): Promise<void> {
  return inKernel(async (): Promise<void> => {
    relieve(members());
    await settle();
    if (!pendingCallouts().some(({ module }) => isSubject(module))) return;
    const ticks = atLength
      ? PATIENCE_TICKS
      : Math.min(PATIENCE_TICKS, 1 + Math.max(0, ...timeouts()));
    workloadState.beats++;
    await sleepOn(0, "timers to run", { ticks });
    await settle();
  });
}

/** Whether there is no neighbour that could keep back what is sent to the code under test. */
function isAlone(members: readonly Instance[]): boolean {
  const names = members.flatMap(({ module }) => module === null ? [] : moduleName(module));
  return new Set(names).difference(new Set([TEST_DRIVER, UPPER_MODULE])).size === 1;
}

function faultCount(): number {
  return recordedChoices().filter(([, kind]) => kind === ChoiceKind.Fault).length;
}

/** Takes a step of a workload. It does nothing, and so changes no schedule, if nothing is held. */
export async function provoke({ steps, thorough }: ProvokeStep, stream: Provoker): Promise<void> {
  const subjects = (): Instance[] => stream.members().filter(({ module }) => isSubject(module));
  const isHolding = (): boolean =>
    stream.isUnanswered || subjects().flatMap(queuesOf).some((q) => q.q_first !== null);
  const isWorking = (): boolean =>
    !workloadState.abandoned && !stream.members().some((each) => isBroken(each.stream));
  if (!steer(isHolding)) return;
  await stream.drain();
  if (steer(() => timeouts().length > 0 && isHolding())) {
    await rest(stream.members, true);
    await stream.drain();
  }
  if (steps.length === 0 || !steer(() => isHolding() && isWorking())) return;
  if (thorough && !steer(() => isAlone(stream.members()))) return;
  const faults = steer(faultCount);
  steer(() => subjects().forEach(({ rq }) => emit.Trial({ rq: rq.addr })));
  for (const step of steps) {
    const timers = steer(() => timeouts().length);
    const isBlocked = [EAGAIN, EINTR].includes(await stream.take(step));
    if (thorough && isBlocked && step.do === "write" && step.message.type !== M_DATA) return;
    await rest(stream.members, timers === 0 || step === steps.at(-1));
    if (!steer(() => isHolding() && isWorking())) return;
  }
  // A failed allocation may have kept the module from acting on one of them.
  if (steer(faultCount) > faults) return;
  steer(() =>
    subjects().forEach(({ rq }) => emit.TrialOver({ rq: rq.addr, isThorough: thorough }))
  );
}
