/**
 * Controlled mode's decisions: which task runs next, on which CPU, and whether a fault strikes.
 *
 * @module
 */
import { findCandidates, fitsOn, isIdle, longestWaiting } from "./candidates.ts";
import { ChoiceKind, MAX_CHOICES, recordChoice } from "./choices.ts";
import { expireTimer, skipIdleTime } from "./clock.ts";
import { endRun } from "./halt.ts";
import { randomBelow } from "./random.ts";
import { control, Ending, local, processors, type Task, TaskState } from "./state.ts";
import { STRATEGIES } from "./strategies/mod.ts";
import type { Candidates } from "./strategies/strategy.ts";

/** After this many steps without progress the strategy is set aside, and tasks take turns. */
export const FAIR_AFTER_STEPS = 3000;
/** After this many steps without progress the run ends as starved. */
export const STARVED_AFTER_STEPS = 200_000;

/** The steps in a turn. Turns grow longer, so that a livelock is not slowed by switching. */
function turnSteps(starved: number): number {
  return starved < 2 * FAIR_AFTER_STEPS ? 32 : 1024;
}

/**
 * Decides who takes step `control.step`, and sets that task's `cpu`. `current` is the task at the
 * scheduling point, if there is one. Returns null if the run has ended.
 */
export function decide(current: Task | null): Task | null {
  if (control.step >= control.stepLimit) endRun(Ending.StepLimit);
  if (control.ending !== Ending.None) return null;
  let candidates = findCandidates(current);
  while (isIdle(candidates)) {
    if (!skipIdleTime(candidates.timer)) {
      endRun(Ending.Quiet);
      return null;
    }
    candidates = findCandidates(current);
  }
  const starved = control.step - control.progressStep;
  const next = starved >= FAIR_AFTER_STEPS ? takeTurns(candidates, starved) : pick(candidates);
  if (control.ending !== Ending.None) return null;
  if (next.state === TaskState.Timed) expireTimer(next);
  if (next.state === TaskState.Ready) next.cpu = place(next);

  const turn = turnSteps(starved);
  const turnEnd = Math.max(
    control.progressStep + FAIR_AFTER_STEPS,
    control.step - control.step % turn + turn,
  );
  const quantumEnd = control.step + STRATEGIES[control.strategy].quantum();
  control.nextDecision = Math.min(quantumEnd, turnEnd, control.stepLimit);
  return next;
}

/** By default the current task goes on; failing that the longest waiter, and timers wait for idleness. */
function byDefault({ tasks, count, current, timer }: Candidates): Task {
  return current ?? longestWaiting(tasks, timer === null ? count : count - 1);
}

function pick(candidates: Candidates): Task {
  const fallback = byDefault(candidates);
  if (candidates.count === 1 || control.choiceCount >= MAX_CHOICES) return fallback;
  control.contested++;
  const next = STRATEGIES[control.strategy].pick(candidates, fallback);
  if (next !== fallback) {
    recordChoice(candidates.current ? ChoiceKind.Preempt : ChoiceKind.Pick, next.key);
  }
  return next;
}

// This depends on the step alone, never on when a strategy asked to decide, so it needs no record.
function takeTurns(candidates: Candidates, starved: number): Task {
  const { tasks, count, current } = candidates;
  if (control.step % 1024 === 0 && starved > STARVED_AFTER_STEPS) endRun(Ending.Starved);
  if (current !== null) {
    if (control.step % turnSteps(starved) !== 0) return current;
    current.since = control.step + 1;
  }
  return longestWaiting(tasks, count);
}

const places: number[] = [];

// Idle CPUs come first. Ordinary work starts looking from this CPU, which costs no switch; an interrupt
// starts from the last, so that in a shrunk schedule it is on another CPU than the first process.
function place(task: Task): number {
  let count = 0;
  for (let pass = 0; pass < (task.level > 0 ? 2 : 1); pass++) {
    for (let offset = 0; offset < local.cpuCount; offset++) {
      const index = task.level > 0
        ? local.cpuCount - 1 - offset
        : (local.index + offset) % local.cpuCount;
      const idle = processors[index].top === null;
      if (idle === (pass === 0) && fitsOn(task, index)) places[count++] = index;
    }
  }
  return places[choose(ChoiceKind.Place, count)];
}

/** Has the strategy choose a number below `count`, and records it unless it is 0. */
export function choose(kind: ChoiceKind, count: number): number {
  if (count === 1 || control.choiceCount >= MAX_CHOICES) return 0;
  control.step++;
  control.nextDecision = 0;
  const value = STRATEGIES[control.strategy].choose(kind, count);
  if (value !== 0) recordChoice(kind, value);
  return value;
}

/** Whether to inject a fault here. Each run has a finite supply, so that faults stop before it ends. */
export function chooseFault(): boolean {
  if (control.faultsLeft <= 0) return false;
  const strikes = local.parallel
    ? randomBelow(control.faultOdds) === 0
    : choose(ChoiceKind.Fault, 2) === 1;
  if (strikes) control.faultsLeft--;
  return strikes;
}

/** Tells the scheduler that the run is getting somewhere. */
export function noteProgress(): void {
  control.progressStep = control.step;
  control.idleExpiries = 0;
}
