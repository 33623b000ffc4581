/**
 * One run of an exhaustive search. It follows a branch, then takes any move that is not asleep, and
 * leaves a trail of its forks and of what each step touched. The leader works out the next branch.
 *
 * @module
 */
import { findPlaces } from "../candidates.ts";
import type { ChoiceKind } from "../choices.ts";
import { eventCount, FIRST_KERNEL_EVENT, MachineEvent, recentEvent } from "../event_log.ts";
import { Footprint, Reach } from "../footprint.ts";
import { endRun } from "../halt.ts";
import { address, bool, i32, pointer, unwatchedStruct } from "../layout.ts";
import { mem } from "../memory.ts";
import { host } from "../processor.ts";
import { ANY_CPU, control, Ending, Operation, processors, Task, TaskState } from "../state.ts";
import { type Candidates, type Guide, reserveState, type Strategy } from "../strategy.ts";
import { liveTasks } from "../task.ts";
import {
  addFork,
  beginTrail,
  isAsleep,
  type Move,
  MoveFlag,
  trail,
  wakeSleepers,
  wayOnPath,
} from "./trail.ts";

/** How much a call that announces a read, and logs none, is taken to read. */
const UNLOGGED_READ_BYTES = 8;

/** What a task's `scratch` says of the step in which it began to spin. The next step finishes that call. */
enum Spun {
  No,
  InKernel,
  InPlainCall,
  ForExclusiveLock,
}

/** The step under way. */
const step = reserveState(unwatchedStruct("exhaustive_step", {
  /** Null if there is none. */
  task: pointer(Task),
  cpu: i32,
  operation: i32,
  object: address,
  spun: i32,
  reach: i32,
  firstEvent: i32,
  turns: i32,
  footprintWord: i32,
  /** It is at or past the end of the branch, where the sleep set starts. */
  wakes: bool,
}));

interface TaskMove extends Move {
  readonly task: Task;
}

const places: number[] = [];

function listMoves({ tasks, count, current, timer }: Candidates): TaskMove[] {
  const moves: TaskMove[] = [];
  for (let i = 0; i < count; i++) {
    const task = tasks[i];
    let flags = task === timer || (current !== null && task !== current) ? MoveFlag.Preempts : 0;
    if (task.state === TaskState.Running) {
      moves.push({ task, key: task.key, cpu: task.cpu, flags });
      continue;
    }
    if (task.affinity === ANY_CPU || task.level > 0) flags |= MoveFlag.Floating;
    // Idle CPUs that no task is bound to are all alike, so one stands for the rest.
    let hasSpare = false;
    for (let place = 0, most = findPlaces(task, places); place < most; place++) {
      const cpu = places[place];
      const isSpare = cpu >= control.boundCpus && processors[cpu].top === null;
      if (!(isSpare && hasSpare)) moves.push({ task, key: task.key, cpu, flags });
      hasSpare ||= isSpare;
    }
  }
  return moves;
}

function footprintOfStep(task: Task): Footprint {
  const { operation, object, spun } = step;
  const footprint = new Footprint();
  footprint.reach = step.reach;
  const isPlain = operation !== Operation.Kernel && operation !== Operation.Start;
  if (!(isPlain || control.isPlainStep) || spun === Spun.InKernel) footprint.widen();
  // A step that stops the run keeps every other from happening.
  if (control.ending !== Ending.None && control.ending !== Ending.Quiet) footprint.widen();
  if (control.turns !== step.turns) footprint.widen();
  if (spun === Spun.ForExclusiveLock) footprint.wants = object;
  if (spun !== Spun.No) footprint.touch(object, 1, true);
  let spins = false;
  for (let index = step.firstEvent; index < eventCount(); index++) {
    const event = recentEvent(index);
    if (event === null) footprint.widen();
    else if (event.kind === MachineEvent.Spin) spins = true;
    else if (event.kind >= FIRST_KERNEL_EVENT) host.addToFootprint(event, footprint);
  }
  if (isPlain && operation !== Operation.Level && !footprint.covers(object)) {
    if (operation === Operation.Read) footprint.touch(object, UNLOGGED_READ_BYTES, false);
    else footprint.widen();
  }
  if (spins || task.state === TaskState.Spinning) {
    if (footprint.isGlobal) task.scratch = Spun.InKernel;
    else if (footprint.wants === 0) task.scratch = Spun.InPlainCall;
    else {
      task.scratch = Spun.ForExclusiveLock;
      footprint.reach = Reach.Waited;
    }
  }
  return footprint;
}

function endStep(): void {
  if (step.task === null) return;
  const footprint = footprintOfStep(step.task);
  if (step.footprintWord !== 0) footprint.store(mem.i32, step.footprintWord);
  if (step.wakes) wakeSleepers(step.cpu, footprint);
  step.task = null;
}

function beginStep({ task, cpu }: TaskMove, reach: Reach, footprintWord: number): void {
  step.task = task;
  step.cpu = cpu;
  step.operation = task.state === TaskState.Running ? task.operation : Operation.Start;
  step.object = task.object;
  step.spun = task.scratch;
  step.reach = reach;
  step.firstEvent = eventCount();
  step.turns = control.turns;
  step.footprintWord = footprintWord;
  step.wakes = trail.forks >= trail.pathLength;
  task.scratch = Spun.No;
  control.isPlainStep = false;
}

/** The way to go once the branch has ended, or -1 if every move is asleep. */
function freeWay(moves: readonly TaskMove[], fallback: Task): number {
  const awake = (test: (move: TaskMove) => boolean): number =>
    moves.findIndex((move) => test(move) && !isAsleep(move));
  // A start that came late would be put to sleep, and as it conflicts with nothing, would never wake.
  let way = trail.reduces
    ? awake(({ task, flags }) => task.state === TaskState.Ready && !(flags & MoveFlag.Floating))
    : -1;
  if (way < 0) way = awake(({ task }) => task === fallback);
  if (way < 0) way = awake(({ task }) => task.state !== TaskState.Timed);
  return way < 0 ? awake(() => true) : way;
}

/** What is known of a step's reach from the idle time before it. A timer need not have waited for that. */
function reachAfter({ idled }: Candidates): Reach {
  if (!idled) return Reach.Ranges;
  return liveTasks().some(({ level }) => level > 0) ? Reach.Everything : Reach.Barrier;
}

function chooseValue(count: number): number {
  const way = Math.min(Math.max(wayOnPath(), 0), count - 1);
  addFork(count, [], way);
  step.reach = Math.max(step.reach, Reach.Everything);
  return way;
}

/** The strategy. Without a branch in its guide it takes the first. */
export const exhaustive: Strategy = {
  name: "exhaustive",
  picksAlways: true,
  begin({ branch = { path: [], sleepers: [], reduces: true } }: Guide): void {
    beginTrail(branch);
    step.task = null;
  },
  pick(candidates: Candidates, fallback: Task): Task {
    endStep();
    const moves = listMoves(candidates);
    const onPath = wayOnPath();
    const way = onPath < 0 ? freeWay(moves, fallback) : Math.min(onPath, moves.length - 1);
    if (way < 0) {
      trail.redundant = true;
      endRun(Ending.StepLimit);
      return fallback;
    }
    beginStep(moves[way], reachAfter(candidates), addFork(moves.length, moves, way));
    return moves[way].task;
  },
  place(task: Task, places: readonly number[], count: number): number {
    const wasPicked = step.task === task && step.turns === control.turns;
    return wasPicked ? places.indexOf(step.cpu) : chooseValue(count);
  },
  choose: (_kind: ChoiceKind, count: number): number => chooseValue(count),
  quantum: (): number => 1,
  end: endStep,
};
