/**
 * The process that bounds a workload's waits. A module may drop or hold what it likes, so a read or
 * a write that blocks is no fault. Whenever the others have stood idle for a while, the watchman acts
 * as the slow reader and the device that resumes; if that does not help, it interrupts them. What is
 * still blocked once it has left is blocked inside a module.
 *
 * @module
 */
import { halt } from "../../cpu/halt.ts";
import { Ending } from "../../cpu/state.ts";
import { servers } from "../../runtime/c/kernel/callers.ts";
import { waitsForNumber } from "../../runtime/c/kernel/vmem.ts";
import { FLUSHALL, HZ } from "../../runtime/model/constants.ts";
import { type Instance, Phase, type Process } from "../../runtime/model/kernel_structs.ts";
import { SIGALRM } from "../../runtime/model/stropts.ts";
import { currentProcess, postSignal, processes, sleepOn } from "../../runtime/os/process.ts";
import { instances } from "../../runtime/streams/instance.ts";
import { flushq } from "../../runtime/streams/queue.ts";
import { currentWorkload } from "./current.ts";
import { inKernel } from "./in_kernel.ts";
import { isSubject } from "./subjects.ts";
import { isDevice, modeOf, setMode } from "./test_driver.ts";
import { mayHoldMessages } from "./workload.ts";
import { Doing, workloadState } from "./workload_state.ts";

/** The idle ticks in each round with no progress. The third outlasts an ioctl and a close's drain. */
const ROUND_TICKS = [10, 10, 20 * HZ, 20 * HZ, 60 * HZ];
/** A driver may send for ever, so reading what it sends counts as progress only so many times. */
const MOST_RELIEFS = 100;

/**
 * Resumes the test driver, and empties the stream head, among some instances. Returns whether there
 * was anything to do. The caller is in the kernel.
 */
export function relieve(among: readonly Instance[]): boolean {
  const stalled = among.filter((each) => isDevice(each) && modeOf(each) === "stall");
  const unread = among.filter((each) =>
    each === each.stream.head && each.module === null && each.rq.q_first !== null
  );
  for (const device of stalled) setMode(device, "sink");
  for (const head of unread) flushq(head.rq, FLUSHALL);
  return stalled.length + unread.length > 0;
}

/** Stops looping back where the way up is blocked, since that must not block the way down for ever. */
function breakLoops(): boolean {
  const blocked = instances().filter((each) =>
    isDevice(each) && modeOf(each) !== "sink" && each.rq.q_other.q_first !== null
  );
  for (const device of blocked) setMode(device, "sink");
  return blocked.length > 0;
}

/** Whether a process has waited long enough, after so many rounds with no progress. */
function isOverdue({ pid, interruptible }: Process, rounds: number): boolean {
  const doing: Doing = workloadState.doing.get(pid);
  // A close that waits until a signal comes has lost its wakeup, unless output was stopped.
  if (doing === Doing.Closing) {
    return interruptible && rounds > 2 && mayHoldMessages(currentWorkload());
  }
  return interruptible && rounds > doing;
}

async function watch(): Promise<void> {
  const self = currentProcess();
  const others = (): Process[] => processes().filter((each) => each !== self && each.task !== null);
  let reliefs = 0;
  for (let rounds = 0; rounds < ROUND_TICKS.length && others().length > 0;) {
    const { beats } = workloadState;
    await sleepOn(0, "the workload to stand idle", { ticks: ROUND_TICKS[rounds] });
    const moved = workloadState.beats !== beats ||
      (relieve(instances()) && reliefs++ < MOST_RELIEFS) ||
      breakLoops();
    if (!moved) await servers.get("interrupt")?.(0);
    rounds = moved ? 0 : rounds + 1;
    for (const each of others()) if (isOverdue(each, rounds)) postSignal(each, SIGALRM);
  }
  // A workload that waits for a number which its own open streams hold has only itself to blame.
  const isOpen = ({ module, phase }: Instance): boolean =>
    isSubject(module) && phase === Phase.Open;
  if (others().some(waitsForNumber) && instances().some(isOpen)) halt(Ending.Crowded);
  workloadState.abandoned = true;
}

/** The watchman's body. */
export function watchman(): Promise<void> {
  return inKernel(watch);
}
