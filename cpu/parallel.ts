/**
 * Parallel mode: every CPU finds its own work, under the machine lock.
 *
 * @module
 */
import { passBaton } from "./baton.ts";
import { findCandidates, fitsOn, isIdle } from "./candidates.ts";
import { expireTimer, skipIdleTime } from "./clock.ts";
import { STARVED_AFTER_STEPS } from "./decide.ts";
import { serveDrain } from "./event_log.ts";
import { endRun, HALT, halt, haltIfEnded } from "./halt.ts";
import { awaitWork, lockMachine, machineLock } from "./machine_lock.ts";
import { mem } from "./memory.ts";
import { beginTask, endTask, host, runInterrupt } from "./processor.ts";
import { control, Ending, local, type Task, TaskState, WORDS } from "./state.ts";

/** On a busy machine a timer expires after this many steps for each of its ticks. */
const STEPS_PER_TICK = 50;
const STEPS_BETWEEN_LOOKS = 32;
/** The host may leave one CPU spinning while another's thread waits for a core, so allow far more. */
const STARVED_AFTER = 100 * STARVED_AFTER_STEPS;

/** The ready task that has waited longest among those that this CPU can start. */
function findWork(): Task | null {
  let best: Task | null = null;
  let timer: Task | null = null;
  for (let task = control.tasks; task !== null; task = task.next) {
    if (task.state === TaskState.Timed) {
      if (timer === null || task.deadline < timer.deadline) timer = task;
    } else if (task.state === TaskState.Ready && fitsOn(task, local.index)) {
      if (best === null || task.since < best.since) best = task;
    }
  }
  if (timer === null || !fitsOn(timer, local.index)) return best;
  if (control.step - timer.since < (timer.deadline - control.now) * STEPS_PER_TICK) return best;
  expireTimer(timer);
  return timer;
}

/** Waits for the other CPUs, or moves time on if none of them has work either. */
function idle(): void {
  const candidates = findCandidates(null);
  if (!isIdle(candidates)) awaitWork();
  else if (!skipIdleTime(candidates.timer)) endRun(Ending.Quiet);
  haltIfEnded();
}

/** Takes the interrupts that are due here, and waits while the top task spins. */
export function takeInterrupts(task: Task): void {
  haltIfEnded();
  if (control.step >= control.stepLimit) halt(Ending.StepLimit);
  if (control.step - control.progressStep > STARVED_AFTER) halt(Ending.Starved);
  do {
    const interrupt = findWork();
    if (interrupt !== null) runInterrupt(interrupt);
    else if (task.state === TaskState.Spinning) idle();
  } while (task.state === TaskState.Spinning);
  // A masked CPU leaves the next look to one that can act on it.
  if (local.cpu.spl === 0) control.nextDecision = control.step + STEPS_BETWEEN_LOOKS;
}

/** Runs this CPU's share of a run. */
export async function runFreely(): Promise<void> {
  lockMachine();
  try {
    for (;;) {
      haltIfEnded();
      const task = findWork();
      if (task === null) {
        idle();
        continue;
      }
      control.step++;
      beginTask(task);
      const running = host.run(task);
      if (running !== undefined) await running;
      haltIfEnded();
      endTask(task, 0);
    }
  } catch (error) {
    if (!machineLock.held) lockMachine();
    if (error !== HALT) host.crashed(error);
    endRun(Ending.Fault);
    machineLock.release();
  }
  Atomics.add(mem.i32, WORDS.departed, 1);
  Atomics.notify(mem.i32, WORDS.departed);
}

/** Starts every CPU on a run that has been set up, and returns when all have left it. */
export async function leadParallel(): Promise<void> {
  Atomics.store(mem.i32, WORDS.departed, 0);
  for (let index = 1; index < local.cpuCount; index++) passBaton(index);
  await runFreely();
  for (let seen; (seen = Atomics.load(mem.i32, WORDS.departed)) < local.cpuCount;) {
    serveDrain();
    Atomics.wait(mem.i32, WORDS.departed, seen, 2);
  }
}
