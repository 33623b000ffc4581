/**
 * What the strategies that sample schedules have in common. Each supplies only its rule for picking
 * among tasks; interrupts, faults, placement and the points that cannot matter are dealt with here.
 *
 * @module
 */
import { ChoiceKind } from "../choices.ts";
import { host } from "../processor.ts";
import { oneIn, randomBelow } from "../random.ts";
import { Hint, Operation, type Task } from "../state.ts";
import type { Candidates, Guide, Strategy } from "../strategy.ts";
import { beginAim, dueInterrupt, faultIsDue, isHeldBack, isPending, notePicked } from "./aim.ts";
import { isOrdered } from "./fault_orders.ts";
import { addVisit, beginVisits, locate, visits } from "./visits.ts";

/** A rule for picking among tasks. */
export interface Picker {
  readonly name: string;
  begin(guide: Guide): void;
  /** Picks one of the first `count` tasks, of which there are two or more. */
  pick(tasks: Task[], count: number, current: Task | null): Task;
  /** A task is about to do what it announced. */
  depart?(task: Task): void;
  /** Ordinary work is mostly to start away from CPU 0. */
  readonly spreads?: boolean;
  /**
   * How many steps may pass before it picks again. A rule without one sees every point, and is not
   * asked at the private ones.
   */
  quantum?(): number;
}

/** Ordinary work mostly starts on the nearest idle CPU, which costs the fewest switches. */
const ODDS_OF_FAR_PLACE = 3;

/** An interrupt was pending at this thread's last pick, so the next point needs a look too. */
let isWatching = false;

/** Whether the operations that two tasks have announced conflict. */
export function conflict(first: Task, second: Task): boolean {
  return first.object === second.object && first.object !== 0 &&
    (first.operation !== Operation.Read || second.operation !== Operation.Read);
}

/** The first of the tasks with the highest priority. */
export function highest(tasks: Task[], count: number): Task {
  let best = tasks[0];
  for (let i = 1; i < count; i++) if (tasks[i].priority > best.priority) best = tasks[i];
  return best;
}

/** A priority, which is never 0. */
export function randomPriority(): number {
  return 1 + randomBelow(2 ** 30 - 1);
}

function pickWith(picker: Picker, candidates: Candidates, fallback: Task): Task {
  const { tasks } = candidates;
  let { current } = candidates;
  let hasInterrupt = false;
  for (let i = 0; i < candidates.count; i++) {
    if (tasks[i].level === 0) continue;
    hasInterrupt = true;
    isWatching ||= isPending(tasks[i]) || isHeldBack(tasks[i]);
  }
  const due = hasInterrupt ? dueInterrupt(candidates) : null;
  if (due !== null) return due;
  if (current !== null && isHeldBack(current)) current = null;
  if (current !== null && current.hints & Hint.Private && !picker.quantum) return current;
  let count = 0;
  for (let i = 0; i < candidates.count; i++) {
    const task = tasks[i];
    // Switching to a task only to see it wait for a lock would be two switches for nothing.
    if (task === current || !(isHeldBack(task) || host.wouldWait(task))) tasks[count++] = task;
  }
  if (count < 2) return count === 0 ? fallback : tasks[0];
  visits.contested++;
  return picker.pick(tasks, count, current);
}

/** Makes a strategy of a rule for picking. */
export function sampling(picker: Picker): Strategy {
  return {
    name: picker.name,
    begin(guide: Guide): void {
      beginVisits(guide);
      beginAim();
      picker.begin(guide);
    },
    arrive: locate,
    pick(candidates: Candidates, fallback: Task): Task {
      const task = pickWith(picker, candidates, fallback);
      notePicked(task);
      return task;
    },
    place(task: Task, places: readonly number[], count: number): number {
      // The first process is on CPU 0, and must not wait behind a task that is being held.
      if (picker.spreads && task.level === 0 && !oneIn(ODDS_OF_FAR_PLACE)) {
        return places[0] === 0 ? 1 : 0;
      }
      return task.level > 0 || oneIn(ODDS_OF_FAR_PLACE) ? randomBelow(count) : 0;
    },
    depart(task: Task): void {
      addVisit(task);
      if (!(task.hints & Hint.Private)) picker.depart?.(task);
    },
    choose: (kind: ChoiceKind, count: number): number =>
      kind === ChoiceKind.Fault ? +(isOrdered() || faultIsDue()) : randomBelow(count),
    quantum(isAlone: boolean): number {
      const seesAll = isWatching || visits.listed || !picker.quantum;
      isWatching = false;
      return seesAll ? 1 : isAlone ? Infinity : picker.quantum!();
    },
  };
}
