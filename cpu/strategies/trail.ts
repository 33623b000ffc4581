/**
 * What the exhaustive strategy and the leader pass each other in shared memory: the branch that a
 * run is to take, and the trail of the forks that it came to.
 *
 * @module
 */
import { Footprint, FOOTPRINT_WORDS } from "../footprint.ts";
import { bool, i32, unwatchedStruct } from "../layout.ts";
import { mem } from "../memory.ts";
import { type Branch, reserve, reserveState, type Sleeper } from "../strategy.ts";

/** What else is known of a move. */
export enum MoveFlag {
  /** It starts an interrupt, or a task that any CPU could have taken. */
  Floating = 1,
  /** It stops a task that could have gone on, or expires a timer on a busy machine. */
  Preempts = 2,
}

/** One way to go on: a task takes a step on a CPU. */
export interface Move {
  readonly key: number;
  readonly cpu: number;
  readonly flags: number;
}

/** A point at which a run could go several ways, or only one. */
export interface Fork {
  /** How many ways there are. */
  readonly ways: number;
  /** The move of each. There are none where the choice is of a value, such as whether a fault strikes. */
  readonly moves: readonly Move[];
  readonly taken: number;
  /** That of the step that was taken. */
  readonly footprint: Footprint;
}

/** The most forks that a search can follow in one run. */
const MOST_FORKS = 20_000;

const MOST_SLEEPERS = 256;
const SLEEPER_WORDS = 2 + FOOTPRINT_WORDS;
const TRAIL_WORDS = 800_000;
// A fork is stored as its ways, its count of moves, the way taken, the footprint, and the moves.
const FOOTPRINT_AT = 3;
const MOVES_AT = FOOTPRINT_AT + FOOTPRINT_WORDS;

const PATH = reserve(MOST_FORKS * 4) >> 2;
const SLEEPERS = reserve(MOST_SLEEPERS * SLEEPER_WORDS * 4) >> 2;
const TRAIL = reserve(TRAIL_WORDS * 4) >> 2;

/** The state of the current or last run's trail. */
export const trail = reserveState(unwatchedStruct("trail", {
  pathLength: i32,
  reduces: bool,
  sleepers: i32,
  forks: i32,
  words: i32,
  /** There was no room for some fork. */
  overflowed: bool,
  /** The run was given up, because every move was asleep. */
  redundant: bool,
}));

/** Starts a run's trail. */
export function beginTrail({ path, sleepers, reduces }: Branch): void {
  mem.i32.set(path, PATH);
  trail.pathLength = path.length;
  trail.reduces = reduces;
  // To forget a sleeper costs only repeated work.
  trail.sleepers = Math.min(sleepers.length, MOST_SLEEPERS);
  for (let i = 0; i < trail.sleepers; i++) {
    const at = SLEEPERS + i * SLEEPER_WORDS;
    mem.i32[at] = sleepers[i].key;
    mem.i32[at + 1] = sleepers[i].cpu;
    sleepers[i].footprint.store(mem.i32, at + 2);
  }
  trail.forks = trail.words = 0;
  trail.overflowed = trail.redundant = false;
}

/** The way that the branch goes at the next fork, or -1 if it has ended. */
export function wayOnPath(): number {
  return trail.forks < trail.pathLength ? mem.i32[PATH + trail.forks] : -1;
}

/** Whether a step on `cpu` leaves a sleeper asleep. */
export function staysAsleep(sleeper: Sleeper, cpu: number, footprint: Footprint): boolean {
  return sleeper.cpu !== cpu && !sleeper.footprint.conflictsWith(footprint);
}

/** Wakes the sleepers that a step on `cpu` disturbs. */
export function wakeSleepers(cpu: number, footprint: Footprint): void {
  const words = mem.i32;
  for (let i = trail.sleepers - 1; i >= 0; i--) {
    const at = SLEEPERS + i * SLEEPER_WORDS;
    const sleeper = {
      key: words[at],
      cpu: words[at + 1],
      footprint: Footprint.load(words, at + 2),
    };
    if (staysAsleep(sleeper, cpu, footprint)) continue;
    const last = SLEEPERS + --trail.sleepers * SLEEPER_WORDS;
    words.copyWithin(at, last, last + SLEEPER_WORDS);
  }
}

/** Whether a move is in the sleep set. */
export function isAsleep({ key, cpu }: Move): boolean {
  for (let i = 0; i < trail.sleepers; i++) {
    const at = SLEEPERS + i * SLEEPER_WORDS;
    if (mem.i32[at] === key && mem.i32[at + 1] === cpu) return true;
  }
  return false;
}

/** Adds a fork. Returns the word at which its footprint goes, or 0 if there is no room. */
export function addFork(ways: number, moves: readonly Move[], taken: number): number {
  const size = MOVES_AT + 2 * moves.length;
  trail.overflowed ||= trail.forks === MOST_FORKS || trail.words + size > TRAIL_WORDS;
  if (trail.overflowed) return 0;
  const words = mem.i32;
  const at = TRAIL + trail.words;
  words[at] = ways;
  words[at + 1] = moves.length;
  words[at + 2] = taken;
  new Footprint().store(words, at + FOOTPRINT_AT);
  moves.forEach(({ key, cpu, flags }, index) => {
    words[at + MOVES_AT + 2 * index] = key;
    words[at + MOVES_AT + 2 * index + 1] = cpu << 8 | flags;
  });
  trail.forks++;
  trail.words += size;
  return at + FOOTPRINT_AT;
}

/** The forks of the last run. */
export function readTrail(): Fork[] {
  const words = mem.i32;
  const forks: Fork[] = [];
  for (let at = TRAIL; forks.length < trail.forks; at += MOVES_AT + 2 * words[at + 1]) {
    const moves: Move[] = [];
    for (let move = at + MOVES_AT; moves.length < words[at + 1]; move += 2) {
      moves.push({ key: words[move], cpu: words[move + 1] >> 8, flags: words[move + 1] & 0xff });
    }
    const footprint = Footprint.load(words, at + FOOTPRINT_AT);
    forks.push({ ways: words[at], moves, taken: words[at + 2], footprint });
  }
  return forks;
}
