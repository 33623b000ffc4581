import type { ChoiceKind } from "./choices.ts";
import { Footprint } from "./footprint.ts";
import type { Layout } from "./layout.ts";
import { REGIONS } from "./memory.ts";
import type { Task } from "./state.ts";

/** The tasks that can run at a decision. The scheduler reuses one such object. */
export interface Candidates {
  /** Only the first `count` are valid. A strategy may overwrite them. */
  readonly tasks: Task[];
  count: number;
  /** The task that reached the scheduling point, if it can go on. */
  current: Task | null;
  /** The next timer to expire, if it is among the tasks. It is then the last of them. */
  timer: Task | null;
  /** Nothing could run until idle time had been skipped. */
  idled: boolean;
}

/** What earlier runs have taught a strategy. It keeps nothing else from one run to the next. */
export interface Guide {
  /** The run is to list its visits. */
  listVisits?: boolean;
  /** pct: about how many contested steps a run has. */
  length?: number;
  /** surw: the name of the interesting operations, and how many to expect of each task, by key. */
  focus?: number;
  weights?: ReadonlyMap<number, number>;
  /** hold: the `place` at which a task is to be stopped, and the CPU of the process that then runs. */
  hold?: { place: number; rivalCpu: number };
  /** force: the name and the address of a variable, and the odds against each fault, or 0 for none. */
  race?: { name: number; address: number; faultOdds: number };
  /** exhaustive: the part of the tree to run. */
  branch?: Branch;
}

/**
 * Makes a run's choices. Whichever CPU holds the baton calls it, so it keeps its state in shared
 * memory: `REGIONS.strategy`, and each task's `priority` and `scratch`.
 */
export interface Strategy {
  readonly name: string;
  /** `pick` is called even when there is only one candidate. */
  readonly picksAlways?: boolean;
  /** Called on the leader before each run. `control.random` has been seeded. */
  begin(guide: Guide): void;
  /** The running task has announced an operation. */
  arrive?(task: Task): void;
  /** Picks one of two or more tasks. `fallback` is the default. */
  pick(candidates: Candidates, fallback: Task): Task;
  /** Picks one of the first `count` CPUs in `places`, by its index, for a task to start on. */
  place(task: Task, places: readonly number[], count: number): number;
  /** A task is about to do what it announced. */
  depart?(task: Task): void;
  /** Picks a number below `count`. The default is 0. */
  choose(kind: ChoiceKind, count: number): number;
  /** How many steps from now it wants to look again, if no task becomes ready before that. */
  quantum(isAlone: boolean): number;
  /** Called on the leader after each run, while the log still has its last records. */
  end?(): void;
}

const CACHE_LINE = 64;
let reserved = REGIONS.strategy.start;

/** Reserves shared memory as a module loads. Every thread loads the strategies in one order. */
export function reserve(bytes: number): number {
  const address = reserved;
  reserved += Math.ceil(bytes / CACHE_LINE) * CACHE_LINE;
  if (reserved > REGIONS.strategy.end) throw new RangeError("The strategies' region is full");
  return address;
}

/** Reserves a structure. */
export function reserveState<T>(layout: Layout<T>): T {
  return layout.at(reserve(layout.size));
}

/** The start of a run. */
export interface Branch {
  /** Which way to go at each of the first forks. */
  path: readonly number[];
  /** The sleep set at the last of them. */
  sleepers: readonly Sleeper[];
  /** The search uses partial-order reduction. */
  reduces: boolean;
}

/** A move that need not be made, as all that follows it has been searched, until a step conflicts with it. */
export interface Sleeper {
  readonly key: number;
  readonly cpu: number;
  readonly footprint: Footprint;
}
