/**
 * The list of a run's operations, in the order in which they were done. Between runs the leader
 * learns from it which operations are shared, and whether their order was new.
 *
 * @module
 */
import { bool, i32, unwatchedStruct } from "../layout.ts";
import { mem } from "../memory.ts";
import { host } from "../processor.ts";
import { mix } from "../random.ts";
import { control, Hint, type Task } from "../state.ts";
import { type Guide, reserve, reserveState } from "../strategy.ts";

/** The words of a visit: the task's fields of the same names, and the step. */
export enum Visit {
  Name,
  Object,
  Key,
  Operation,
  Place,
  Step,
  Words,
}

const MOST_VISITS = 4096;
const FIRST_WORD = reserve(MOST_VISITS * Visit.Words * 4) >> 2;

/** How the current or last run went. */
export const visits = reserveState(unwatchedStruct("visits", {
  listed: bool,
  count: i32,
  /** The decisions at which the strategy had more than one task to pick from. */
  contested: i32,
}));

/** Starts a run. */
export function beginVisits({ listVisits = false }: Guide): void {
  visits.listed = listVisits;
  visits.count = visits.contested = 0;
}

/** Works out where a task is that has announced an operation. */
export function locate(task: Task): void {
  host.describe(task);
  if (!(task.hints & Hint.Private)) task.place = task.place << 8 ^ mix(task.name, task.operation);
}

/** Lists the operation that a task is about to do, if it can matter. Only the start of a long run is kept. */
export function addVisit(task: Task): void {
  if (!visits.listed || task.hints & Hint.Private || task.name === 0) return;
  if (visits.count === MOST_VISITS) return;
  const words = mem.i32;
  const at = FIRST_WORD + visits.count++ * Visit.Words;
  words[at + Visit.Name] = task.name;
  words[at + Visit.Object] = task.object;
  words[at + Visit.Key] = task.key;
  words[at + Visit.Operation] = task.operation;
  words[at + Visit.Place] = task.place;
  words[at + Visit.Step] = control.step;
}

/** The visits of the last run. The array is good until the next. */
export function listedVisits(): Int32Array {
  return mem.i32.subarray(FIRST_WORD, FIRST_WORD + visits.count * Visit.Words);
}
