import { ChoiceKind } from "../choices.ts";
import { address, i32, unwatchedStruct } from "../layout.ts";
import { oneIn, randomBelow, randomOf, randomScale } from "../random.ts";
import { control, Operation, type Task, TaskState } from "../state.ts";
import { type Guide, reserveState, type Strategy } from "../strategy.ts";
import { freeInterrupts } from "./aim.ts";
import { isOrdered, isUnlikeScripted } from "./fault_orders.ts";
import { highest, randomPriority, sampling } from "./sampling.ts";

/** How many steps a task goes on from its access before it is held. With none it has yet to make it. */
const LEADS = [0, 0, 0, 1, 1, 2, 3, 5, 8];
/** The most steps that the other goes on from its own, unless that is for as long as it can. */
const LONGEST_RUN_ON = 48;
const LONGEST_ODDS = 8;
const [FIRST, LAST] = [2 ** 30, -1];

const state = reserveState(unwatchedStruct("force_strategy", {
  name: i32,
  address,
  faultOdds: i32,
  /** An access to the variable leads to a hold once in so many times. */
  odds: i32,
  picks: i32,
  /** The serial of the task that is held from step `from` until step `until`, or 0; and what it touched. */
  held: i32,
  from: i32,
  until: i32,
  object: address,
}));

function isAtVariable({ state: taskState, operation, name, object }: Task): boolean {
  return taskState === TaskState.Running && (name === state.name || object === state.address) &&
    (operation === Operation.Read || operation === Operation.Write);
}

const holding = sampling({
  name: "force",
  spreads: true,
  begin({ race }: Guide): void {
    Object.assign(state, race, { odds: randomScale(LONGEST_ODDS), picks: 0, held: 0 });
    freeInterrupts();
  },
  pick(tasks: Task[], count: number, current: Task | null): Task {
    const isHandOver = state.picks++ === 0 && control.scriptedUntil > 0;
    if (isHandOver && current !== null) current.priority = FIRST;
    for (let i = 0; i < count; i++) {
      const task = tasks[i];
      task.priority ||= randomPriority();
      if (task.serial === state.held && control.step >= state.until) {
        task.priority = FIRST + state.picks;
        state.held = 0;
        return task;
      }
    }
    const next = highest(tasks, count);
    if (state.held === 0 && isAtVariable(next) && (isHandOver || oneIn(state.odds))) {
      const from = control.step + randomOf(LEADS);
      Object.assign(state, { held: next.serial, from, until: 2 ** 31 - 1, object: next.object });
    }
    if (next.serial !== state.held || control.step < state.from) return next;
    next.priority = LAST;
    return highest(tasks, count);
  },
  depart(task: Task): void {
    if (task.serial !== state.held) {
      if (state.held === 0 || task.object !== state.object || oneIn(3)) return;
      state.until = Math.min(state.until, control.step + randomScale(LONGEST_RUN_ON));
      // Nothing else can run, so the hold is over.
    } else if (task.priority === LAST) state.held = task.priority = 0;
  },
  quantum: (): number => 1,
});

/**
 * Forces a race that has been found. A task is held just before it touches the variable, or between
 * that and its use of the value, until another has touched it too. Then each runs on.
 */
export const force: Strategy = {
  ...holding,
  choose(kind: ChoiceKind, count: number): number {
    if (kind !== ChoiceKind.Fault) return randomBelow(count);
    // What has failed once is likeliest to do harm by failing again.
    return +(isOrdered() ||
      (state.faultOdds > 0 && oneIn(state.faultOdds * (isUnlikeScripted() ? 8 : 1))));
  },
  quantum: (): number => 1,
};
