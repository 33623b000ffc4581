/**
 * Controlled mode's decisions: which task runs next, on which CPU, and whether a fault strikes.
 *
 * @module
 */
import { findCandidates, findPlaces, isIdle, longestWaiting } from "./candidates.ts";
import { ChoiceKind, MAX_CHOICES, recordChoice } from "./choices.ts";
import { expireTimer, skipIdleTime } from "./clock.ts";
import { endRun } from "./halt.ts";
import { host } from "./processor.ts";
import { randomBelow } from "./random.ts";
import { control, Ending, local, type Task, TaskState } from "./state.ts";
import type { Candidates, Strategy } from "./strategy.ts";

/** After this many steps without progress the strategy is set aside, and tasks take turns. */
export const FAIR_AFTER_STEPS = 3000;
/** After this many steps without progress the run ends as starved, unless it is making headway. */
export const STARVED_AFTER_STEPS = 200_000;

/** The step after which the run counts as starved, unless it gets somewhere first. */
export function starvesAt(): number {
  return Math.max(control.progressStep + STARVED_AFTER_STEPS, control.headwayUntil);
}

/** The steps in a turn. Turns grow longer, so that a livelock is not slowed by switching. */
function turnSteps(starved: number): number {
  return starved < 2 * FAIR_AFTER_STEPS ? 32 : 1024;
}

/** The strategy that makes the choices at this step. */
function activeStrategy(): Strategy {
  return host.strategies[control.step < control.scriptedUntil ? 0 : control.strategy];
}

/**
 * Decides who takes step `control.step`, and sets that task's `cpu`. `current` is the task at the
 * scheduling point, if there is one. Returns null if the run has ended.
 */
export function decide(current: Task | null): Task | null {
  if (control.step >= control.stepLimit) endRun(Ending.StepLimit);
  if (control.ending !== Ending.None) return null;
  let candidates = findCandidates(current);
  candidates.idled = isIdle(candidates);
  while (isIdle(candidates)) {
    const { timer } = candidates;
    if (!skipIdleTime(timer)) {
      endRun(Ending.Quiet);
      return null;
    }
    candidates = findCandidates(current);
    // The next timer must not overtake one that has just expired.
    if (timer?.state === TaskState.Ready && candidates.timer !== null) {
      candidates.timer = null;
      candidates.count--;
    }
  }
  const strategy = activeStrategy();
  const starved = control.step - control.progressStep;
  const isAlone = candidates.count === 1 && !strategy.picksAlways;
  const isFair = starved >= FAIR_AFTER_STEPS;
  const next = isFair ? takeTurns(candidates, starved) : pick(strategy, candidates);
  if (control.ending !== Ending.None) return null;
  if (next.state === TaskState.Timed) expireTimer(next);
  if (next.state === TaskState.Ready) next.cpu = place(next);
  strategy.depart?.(next);

  const { step } = control;
  const turn = turnSteps(starved);
  const turnEnd = Math.max(control.progressStep + FAIR_AFTER_STEPS, (step | turn - 1) + 1);
  const limit = Math.min(turnEnd, control.stepLimit);
  control.nextDecision = Math.min(step + strategy.quantum(isAlone), limit);
  control.aloneUntil = isAlone ? limit : 0;
  return next;
}

/**
 * Shows the strategy the operation that a task has announced. Returns true if the task goes on with
 * no decision: it was the only one that could run, and nothing has changed since.
 */
export function arrive(task: Task): boolean {
  const strategy = activeStrategy();
  strategy.arrive?.(task);
  if (control.step >= control.aloneUntil || control.nextDecision === 0) return false;
  if (task.state !== TaskState.Running) return false;
  strategy.depart?.(task);
  return true;
}

/** By default the current task goes on; failing that the longest waiter, and timers wait for idleness. */
function byDefault({ tasks, count, current, timer }: Candidates): Task {
  return current ?? longestWaiting(tasks, timer === null ? count : count - 1);
}

function pick(strategy: Strategy, candidates: Candidates): Task {
  const fallback = byDefault(candidates);
  if (candidates.count === 1 && !strategy.picksAlways) return fallback;
  if (control.choiceCount >= MAX_CHOICES) return fallback;
  const next = strategy.pick(candidates, fallback);
  if (next !== fallback) {
    recordChoice(candidates.current ? ChoiceKind.Preempt : ChoiceKind.Pick, next.key);
  }
  return next;
}

// This depends on the step alone, never on when a strategy asked to decide, so it needs no record.
function takeTurns(candidates: Candidates, starved: number): Task {
  const { tasks, count, current } = candidates;
  control.turns++;
  if (count > 1) control.contestedTurns++;
  // It goes on for a turn more, which a traced run records in full.
  if (control.step % 1024 === 0 && control.step > starvesAt() + 1024) endRun(Ending.Starved);
  if (current !== null) {
    if (control.step % turnSteps(starved) !== 0) return current;
    current.since = control.step + 1;
  }
  return longestWaiting(tasks, count);
}

const places: number[] = [];

function place(task: Task): number {
  const count = findPlaces(task, places);
  if (!beginChoice(count)) return places[0];
  return places[endChoice(ChoiceKind.Place, activeStrategy().place(task, places, count))];
}

/** Has the strategy choose a number below `count`, and records it unless it is 0. */
export function choose(kind: ChoiceKind, count: number): number {
  return beginChoice(count) ? endChoice(kind, activeStrategy().choose(kind, count)) : 0;
}

// A choice takes a step of its own, by which a script knows it.
function beginChoice(count: number): boolean {
  if (count === 1 || control.choiceCount >= MAX_CHOICES) return false;
  control.step++;
  control.nextDecision = 0;
  return true;
}

function endChoice(kind: ChoiceKind, value: number): number {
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
