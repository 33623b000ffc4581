/**
 * The spots of a run at which it is worth holding a task: where it uses a variable, and the windows in
 * which what it has in hand could be taken away. A window opens as a routine drops its last lock or
 * defers some work, and as a deferred routine starts.
 *
 * @module
 */
import { listedVisits, Visit } from "../../../cpu/strategies/visits.ts";
import { KernelEvent, type Logged } from "../../../runtime/model/events.ts";
import { Context } from "../../../runtime/model/kernel_structs.ts";
import type { Checker } from "../../observe/checker.ts";
import type { RunState } from "../../observe/run_state.ts";
import type { Use } from "../../sharing/guard_map.ts";

/** A point in the code, and when a script came to it. */
export interface Spot {
  id: number;
  /** What the strategy `hold` knows it by. */
  place: number;
  /** The index of the step. */
  step: number;
}

/** A use of a variable. */
export interface Touch extends Spot {
  variable: string;
  use: Use;
}

/** The place of the first operation that the last run listed at or after one of the machine's steps. */
export function placeFrom(step: number): number {
  const visits = listedVisits();
  for (let at = 0; at < visits.length; at += Visit.Words) {
    if (visits[at + Visit.Step] >= step) return visits[at + Visit.Place];
  }
  return 0;
}

/** Notes the windows of the runs for which it is on. */
export class Windows implements Checker {
  readonly events: readonly number[] = [
    KernelEvent.Enter,
    KernelEvent.LockRelease,
    KernelEvent.Arm,
  ];
  isOn: boolean = false;
  /** The machine's step just before each. */
  readonly steps: number[] = [];
  readonly #runState: RunState;

  constructor(runState: RunState) {
    this.#runState = runState;
  }

  begin(): void {
    this.steps.length = 0;
  }

  event({ kind, task, step }: Logged): void {
    const top = this.isOn ? this.#runState.running(task) : undefined;
    if (!top?.user || this.#runState.held.some((each) => each.task === task)) return;
    const isDeferred = top.context > Context.Put || top.member?.isHead;
    if (kind !== KernelEvent.Enter || isDeferred) this.steps.push(step);
  }
}
