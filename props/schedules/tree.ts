/**
 * A depth-first search of the tree of one workload's schedules. Only the path to the current branch
 * is kept, and each run starts again from the root.
 *
 * @module
 */
import { type Fork, MoveFlag, staysAsleep } from "../../cpu/strategies/trail.ts";
import type { Branch } from "../../cpu/strategy.ts";
import type { Shard } from "./planner.ts";
import { cpuOf, findReversals, type Node } from "./reversals.ts";

/** How to search a tree. */
export interface TreeOptions {
  /**
   * Makes no more preemptions than this in a schedule. The search then does without reduction, which
   * could leave out the only schedule of its class that is within the bound.
   */
  preemptions?: number;
  shard?: Shard;
}

/** The top of the tree is split into about this many subtrees for each shard. */
const SUBTREES_PER_SHARD = 16;

function preempts({ moves }: Fork, way: number): number {
  return moves.length > 0 && moves[way].flags & MoveFlag.Preempts ? 1 : 0;
}

function isSameFork(first: Fork, second: Fork): boolean {
  return first.ways === second.ways && first.moves.length === second.moves.length &&
    first.moves.every(({ key, cpu }, way) =>
      key === second.moves[way].key && cpu === second.moves[way].cpu
    );
}

/** The search of one tree. */
export class Tree {
  readonly #options: TreeOptions;
  readonly #path: Node[] = [];
  #ways: number[] = [];
  /** With shards: how many forks lead to the current subtree, and that subtree's number. */
  #topDepth = 0;
  #subtree = -1;
  /** Every branch has been run. */
  isDone: boolean = false;
  /** The bound on preemptions has left some out. */
  isCut: boolean = false;
  /** A run did not come to the forks that an earlier one with the same choices did. */
  hasStrayed: boolean = false;

  constructor(options: TreeOptions) {
    this.#options = options;
  }

  get #reduces(): boolean {
    return this.#options.preemptions === undefined;
  }

  /** The branch to run next. */
  get branch(): Branch {
    const sleepers = this.#path.at(-1)?.sleepers ?? [];
    return { path: this.#ways, sleepers, reduces: this.#reduces };
  }

  /** Takes the forks of that run, and moves on. Returns false if the run is another shard's. */
  add(forks: readonly Fork[]): boolean {
    const path = this.#path;
    if (forks.length < path.length || path.some(({ fork }, at) => !isSameFork(fork, forks[at]))) {
      this.hasStrayed = this.isDone = true;
      return true;
    }
    const branchDepth = Math.max(path.length - 1, 0);
    for (let depth = branchDepth; depth < forks.length; depth++) {
      const fork = forks[depth];
      const node = path[depth] ??= this.#nodeFor(fork);
      node.fork = fork;
      node.done[fork.taken] = true;
      if (this.#reduces) findReversals(path, depth);
      else node.wanted.fill(true);
    }
    const isOwn = this.#split(branchDepth);
    this.#backtrack();
    return isOwn;
  }

  #nodeFor(fork: Fork): Node {
    const parent = this.#path.at(-1);
    const from = parent?.fork;
    const sleepers = from === undefined || cpuOf(from) < 0
      ? []
      : parent!.sleepers.filter((sleeper) => staysAsleep(sleeper, cpuOf(from), from.footprint));
    const done = new Array<boolean>(fork.ways).fill(false);
    if (sleepers.length > 0) {
      fork.moves.forEach((move, way) =>
        done[way] = sleepers.some(({ key, cpu }) => key === move.key && cpu === move.cpu)
      );
    }
    return {
      fork,
      wanted: new Array<boolean>(fork.ways).fill(false),
      done,
      sleepers,
      clock: [],
      preemptions: from === undefined ? 0 : parent!.preemptions + preempts(from, from.taken),
    };
  }

  /**
   * Every shard takes every way in the top of the tree, so what lies below cannot change the top, and
   * all number its subtrees alike. A shard leaves another's subtree after the one run that finds it.
   */
  #split(branchDepth: number): boolean {
    const { shard } = this.#options;
    if (shard === undefined || shard.count === 1) return true;
    if (this.#subtree < 0 || branchDepth < this.#topDepth) {
      this.#subtree++;
      let depth = 0;
      for (let width = 1; depth < this.#path.length; depth++) {
        if (width >= SUBTREES_PER_SHARD * shard.count) break;
        const { fork, wanted } = this.#path[depth];
        wanted.fill(true);
        // Steps that conflict with nothing make ways, but no new schedules.
        if (!this.#reduces || cpuOf(fork) < 0 || !fork.footprint.isEmpty) width *= fork.ways;
      }
      this.#topDepth = depth;
    }
    const isOwn = this.#subtree % shard.count === shard.index - 1;
    if (!isOwn) this.#path.length = this.#topDepth;
    return isOwn;
  }

  #nextWay({ fork, wanted, done, preemptions }: Node): number {
    for (let way = 0; way < fork.ways; way++) {
      if (!wanted[way] || done[way]) continue;
      if (preemptions + preempts(fork, way) <= (this.#options.preemptions ?? Infinity)) return way;
      this.isCut = true;
    }
    return -1;
  }

  #backtrack(): void {
    const path = this.#path;
    for (; path.length > 0; path.pop()) {
      const node = path.at(-1)!;
      const way = this.#nextWay(node);
      if (way < 0) continue;
      const { moves, taken, footprint } = node.fork;
      if (this.#reduces && moves.length > 0) {
        node.sleepers.push({ key: moves[taken].key, cpu: moves[taken].cpu, footprint });
      }
      this.#ways = path.map(({ fork }) => fork.taken).with(-1, way);
      return;
    }
    this.isDone = true;
  }
}
