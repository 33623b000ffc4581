/**
 * The spots of a run at which it is worth holding a task: where it uses a variable, and the windows in
 * which what it has in hand could be taken away. A window opens as a routine drops its last lock or
 * defers some work, as a deferred routine starts, and as a put returns in the midst of a teardown.
 *
 * @module
 */
import { mix } from "../../../cpu/random.ts";
import { listedVisits, Visit } from "../../../cpu/strategies/visits.ts";
import { KernelEvent, type Logged } from "../../../runtime/model/events.ts";
import { Context } from "../../../runtime/model/kernel_structs.ts";
import { siteOf } from "../../../runtime/model/site.ts";
import type { Checker } from "../../observe/checker.ts";
import type { Activation, RunState } from "../../observe/run_state.ts";
import type { Use } from "../../sharing/guard_map.ts";
import { pathFeature } from "./features.ts";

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

/** A window. */
export interface Window extends Spot {
  /** The last uses before it opened. */
  after: Pick<Touch, "variable" | "use">[];
  /** It is in a task other than the process. */
  isDeferred: boolean;
}

/** The place of the first operation that the last run listed at or after one of the machine's steps. */
export function placeFrom(step: number): number {
  const visits = listedVisits();
  for (let at = 0; at < visits.length; at += Visit.Words) {
    if (visits[at + Visit.Step] >= step) return visits[at + Visit.Place];
  }
  return 0;
}

/** A window as one run had it. */
export interface Opening {
  /** It stands for the routine, the line, and the line that follows. */
  feature: number;
  /** The machine's step just before it. */
  step: number;
  isDeferred: boolean;
}

/** Notes the windows of each run. One counts once its routine does something more. */
export class Windows implements Checker {
  readonly events: readonly number[] = [
    ...[KernelEvent.Enter, KernelEvent.LockRelease, KernelEvent.Arm],
    ...[
      KernelEvent.Read,
      KernelEvent.Write,
      KernelEvent.Free,
      KernelEvent.Put,
      KernelEvent.LockRequest,
    ],
    ...[KernelEvent.Cancel, KernelEvent.Enable, KernelEvent.Leave],
  ];
  /** By feature. */
  readonly found: Map<number, Opening> = new Map();
  /** The machine's steps at which a put procedure or a qwriter function returned to the kernel. */
  readonly returns: number[] = [];
  readonly #runState: RunState;
  /** The latest to open, and the routine that it is in. */
  #open: { top: Activation; site: number; step: number } | undefined;

  constructor(runState: RunState) {
    this.#runState = runState;
  }

  begin(): void {
    this.#open = undefined;
    this.returns.length = 0;
    if (this.found.size > 0) this.found.clear();
  }

  #count(next: number): void {
    const { top, site, step } = this.#open!;
    const [from, to] = [site, next].map((each) => siteOf(each)?.line ?? 0);
    const feature = pathFeature(mix(mix(top.routine, from), to));
    let outermost = top;
    while (outermost.parent) outermost = outermost.parent;
    this.found.getOrInsert(feature, {
      feature,
      step,
      isDeferred: outermost.context >= Context.Service && outermost.context !== Context.Outside,
    });
    this.#open = undefined;
  }

  event({ kind, task, step, site }: Logged): void {
    if (kind === KernelEvent.Leave) {
      const { user, context, parent } = this.#runState.left ?? {};
      const isPut = context === Context.Put || context === Context.Writer;
      return void (user && isPut && !parent?.user && this.returns.push(step));
    }
    const opens = kind === KernelEvent.Enter || kind === KernelEvent.LockRelease ||
      kind === KernelEvent.Arm;
    if (!opens && this.#open === undefined) return;
    const top = this.#runState.running(task);
    if (!top?.user) return;
    if (this.#open?.top === top && step > this.#open.step) this.#count(site);
    if (!opens || this.#runState.held.some((each) => each.task === task)) return;
    if (kind === KernelEvent.Enter && top.context <= Context.Put && !top.member?.isHead) return;
    this.#open = { top, site: kind === KernelEvent.Enter ? 0 : site, step };
  }
}
