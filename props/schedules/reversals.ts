/**
 * Source-set partial-order reduction: finding the races of a run, and where to go another way so as
 * to reverse each.
 *
 * The threads here are CPUs, not tasks. Whatever a CPU could do at a fork (go on, start a task, take
 * an interrupt) is tried together, and a step that is not global changes no other CPU's moves, but
 * for waking one that waits for a lock. So only races between CPUs are left to reverse.
 *
 * @module
 */
import { Reach } from "../../cpu/footprint.ts";
import { local } from "../../cpu/state.ts";
import { type Fork, MoveFlag } from "../../cpu/strategies/trail.ts";
import type { Sleeper } from "../../cpu/strategy.ts";

/** A fork on the path that is being searched. */
export interface Node {
  fork: Fork;
  /** For each way, whether it must be taken, and whether it has been or need not be. */
  readonly wanted: boolean[];
  readonly done: boolean[];
  /** The sleep set, which each way joins once it has been searched. */
  readonly sleepers: Sleeper[];
  /** For each CPU, the depth of its latest step that happens before this one, or -1. */
  clock: number[];
  /** The preemptions on the path to it. */
  readonly preemptions: number;
}

/** The CPU of a fork's step, or -1 if it is the choice of a value. */
export function cpuOf({ moves, taken }: Fork): number {
  return moves.length === 0 ? -1 : moves[taken].cpu;
}

/** Marks the ways of every move on a CPU. */
function want({ fork, wanted }: Node, cpu: number): void {
  fork.moves.forEach((move, way) => wanted[way] ||= move.cpu === cpu);
}

function isCovered({ fork, wanted, done }: Node, cpu: number): boolean {
  return fork.moves.every((move, way) => move.cpu !== cpu || wanted[way] || done[way]);
}

/** Sees that some run goes from just before step `first` to step `last` without taking `first`. */
function reverse(path: readonly Node[], first: number, last: number): void {
  const node = path[first];
  const firstCpu = cpuOf(node.fork);
  // Of the steps that do not follow from the first, the earliest on each CPU.
  const earliest = new Map<number, number>();
  const initials: number[] = [];
  for (let depth = first + 1; depth <= last; depth++) {
    const { fork, clock } = path[depth];
    const cpu = cpuOf(fork);
    if (cpu < 0 || earliest.has(cpu) || (depth < last && clock[firstCpu] >= first)) continue;
    const isInitial = [...earliest].every(([other, at]) => clock[other] < at);
    if (isInitial && node.fork.moves.some((move) => move.cpu === cpu)) initials.push(cpu);
    earliest.set(cpu, depth);
  }
  if (initials.length === 0) node.wanted.fill(true);
  else if (!initials.some((cpu) => isCovered(node, cpu))) want(node, initials.at(-1)!);
}

/** A step that asks for a lock cannot go before the release, but it can go before the taking. */
function reverseTaking(path: readonly Node[], depth: number, own: readonly number[]): void {
  const { wants } = path[depth].fork.footprint;
  for (let before = depth - 1; before >= 0; before--) {
    const { fork } = path[before];
    if (fork.footprint.reach === Reach.Barrier) return;
    if (fork.footprint.takes !== wants) continue;
    if (own[cpuOf(fork)] < before) reverse(path, before, depth);
    return;
  }
}

function clockBefore(path: readonly Node[], depth: number, cpu: number): number[] {
  for (let before = depth - 1; before >= 0; before--) {
    if (cpuOf(path[before].fork) === cpu) return path[before].clock;
  }
  return new Array(local.cpuCount).fill(-1);
}

/** Gives the step at `depth` its clock, and marks the ways that it shows must be searched. */
export function findReversals(path: readonly Node[], depth: number): void {
  const node = path[depth];
  const { footprint, moves } = node.fork;
  const cpu = cpuOf(node.fork);
  // A global step may take moves away from other CPUs, and a floating move is a global step.
  if (cpu < 0 || footprint.isGlobal || moves.some(({ flags }) => flags & MoveFlag.Floating)) {
    node.wanted.fill(true);
  } else want(node, cpu);
  if (cpu < 0) return;

  const own = clockBefore(path, depth, cpu);
  const clock = node.clock = own.with(cpu, depth);
  const races: number[] = [];
  for (let before = depth - 1; before >= 0; before--) {
    const earlier = path[before];
    const other = earlier.fork.footprint;
    const otherCpu = cpuOf(earlier.fork);
    if (otherCpu < 0) continue;
    const onlyWaited = footprint.reach === Reach.Waited || other.reach === Reach.Waited;
    const conflicts = footprint.isGlobal || other.isGlobal ||
      (!onlyWaited && footprint.conflictsWith(other));
    if (conflicts && clock[otherCpu] < before) {
      if (footprint.wants === 0 || footprint.wants !== other.releases) races.push(before);
      earlier.clock.forEach((at, each) => clock[each] = Math.max(clock[each], at));
    }
    // Every earlier step happens before a global one.
    if (other.isGlobal) break;
  }
  if (footprint.reach === Reach.Barrier) return;
  for (const before of races) reverse(path, before, depth);
  if (footprint.wants !== 0) reverseTaking(path, depth, own);
}
