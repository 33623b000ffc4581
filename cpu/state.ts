/**
 * The machine's registers. All but the bells and locks belong to whichever CPU holds the baton, or
 * in parallel mode the machine lock.
 *
 * @module
 */
import {
  address,
  array,
  bool,
  i32,
  type Layout,
  pointer,
  unwatchedStruct,
  type Values,
  type View,
  type ViewOf,
} from "./layout.ts";
import { REGIONS } from "./memory.ts";

/** The most CPUs that a machine can have. */
export const MAX_CPUS = 64;
/** The affinity of a task that any CPU may run. */
export const ANY_CPU = -1;
/** The deadline of a sleep that only a wakeup ends. */
export const NEVER = -1;

/** Where a task stands with the scheduler. */
export enum TaskState {
  Free,
  /** Waits for a CPU. */
  Ready,
  /** On a CPU's stack, perhaps under an interrupt. */
  Running,
  /** On a CPU's stack, spinning until its channel is woken. */
  Spinning,
  /** Off the CPUs until its channel is woken or its deadline passes. */
  Asleep,
  /** An armed timer. */
  Timed,
}

/** What a task is about to do at a scheduling point. */
export enum Operation {
  /** Start or resume on a CPU. */
  Start,
  Read,
  Write,
  Acquire,
  Release,
  /** Change this CPU's interrupt level. */
  Level,
  /** Any other kernel work. It may touch more than the object that it names. */
  Kernel,
}

/** What the kernel knows about an announced operation. Hints steer sampling, and prove nothing. */
export enum Hint {
  /** No other task is likely to care about it. */
  Private = 1,
  /** An interrupt or a fault is likely to do harm here, as when a timer is being cancelled. */
  Window = 2,
  /** The task holds a lock. */
  Locked = 4,
}

/** Why a run ended. */
export enum Ending {
  None,
  /** Nothing more can happen, or only timers that go on re-arming. */
  Quiet,
  /** The kernel met a fault that makes going on senseless. */
  Fault,
  /** Tasks kept running with no progress, under fair scheduling. */
  Starved,
  /** The run used up its steps. */
  StepLimit,
  /** A routine waits for what only the simulation withholds: its CPU, or the numbers that a workload holds. */
  Crowded,
}

const taskFields = {
  /** The next live task, in order of creation. */
  next: pointer((): Layout<Task> => Task),
  state: i32,
  /** Counts the tasks of a run from 1. The event log knows a task by it. */
  serial: i32,
  /** The task's name in recorded choices. It is the same from run to run, as far as can be. */
  key: i32,
  /** The interrupt level that it runs at; 0 if it needs an idle CPU. */
  level: i32,
  affinity: i32,
  /** The CPU that it is on, or was last on. */
  cpu: i32,
  /** The task that it interrupted. */
  below: pointer((): Layout<Task> => Task),
  channel: address,
  deadline: i32,
  /** Its last sleep ended at the deadline. */
  expired: bool,
  /** The step since which it has waited for its turn. */
  since: i32,
  /** The operation that it has announced, and the object of that. */
  operation: i32,
  object: address,
  /** What the kernel says of that operation: a name that other runs would give it too, and Hint bits. */
  name: i32,
  hints: i32,
  /** Stands for where it is in its code: a hash of its last few operations. */
  place: i32,
  /** Its sleeps may go on recurring, as timers do, without keeping a run from ending. */
  isDaemon: bool,
  /** Free for the strategy; 0 in a new task. */
  priority: i32,
  scratch: i32,
  // The kernel's own, which the machine never reads.
  kind: i32,
  subject: address,
  /** The routine that it is in, and where that last waited. */
  routine: i32,
  site: i32,
  /** A symbol that says what it waits for. */
  reason: i32,
  /** It spins where a real kernel would put it to sleep. */
  isBlocked: bool,
  /** In a traced run, where its innermost frame of compiled code ends. */
  frame: address,
};
/** Anything that a CPU can run: a process, a service procedure, a timer or an interrupt. */
export interface Task extends View, Values<typeof taskFields> {}
export const Task: Layout<Task> = unwatchedStruct("task", taskFields);

/** One CPU. */
export const Processor = unwatchedStruct("cpu", {
  /** The task on top of its stack, or null when it is idle. */
  top: pointer(Task),
  spl: i32,
  /** While above 0, no interrupt runs here whatever the level. */
  masked: i32,
  /** Its Worker has a stack, which must unwind when the run ends. */
  busy: bool,
  cacheLine: array(i32, 12),
});
export type Processor = ViewOf<typeof Processor>;

const Control = unwatchedStruct("control", {
  // Cleared for each run.
  step: i32,
  /** Scheduling points before this step need no decision. */
  nextDecision: i32,
  /** Before this step, unless `nextDecision` has been cleared, only the running task can run. */
  aloneUntil: i32,
  progressStep: i32,
  /** Until this step, work that finishes no system call still counts as getting somewhere. */
  headwayUntil: i32,
  ending: i32,
  /** The task that the CPU taking the baton is to run. */
  chosen: pointer(Task),
  /** The CPU that was last given the baton. */
  batonHolder: i32,
  /** Every CPU has unwound. */
  finished: bool,
  tasks: pointer(Task),
  lastTask: pointer(Task),
  freeTasks: pointer(Task),
  taskSlots: i32,
  taskSerial: i32,
  now: i32,
  /** The part of `now` that passed while no CPU had work. Sleeps are timed by it. */
  idleTime: i32,
  /** Timers that expired on an idle machine since a process last did anything. */
  idleExpiries: i32,
  /** How many of those end the run. */
  patience: i32,
  logLength: i32,
  /** How many events of this run have already left the log. */
  logBase: i32,
  noteBytes: i32,
  choiceCount: i32,
  scriptPosition: i32,
  /** The step of the first scripted choice that could not be made, or 0. */
  divergence: i32,
  switches: i32,
  /** Decisions that were made by taking turns, and those of them at which there was a choice. */
  turns: i32,
  contestedTurns: i32,
  /** Before this step the script makes the choices, whatever the strategy. */
  scriptedUntil: i32,
  /** No task will ever be bound to a CPU from this number up. */
  boundCpus: i32,
  /** The kernel vouches that the step under way touches only what it logs. */
  isPlainStep: bool,
  // Set before each run.
  run: i32,
  strategy: i32,
  scriptLength: i32,
  random: i32,
  faultsLeft: i32,
  /** One chance in this many that a fault is injected. */
  faultOdds: i32,
  stepLimit: i32,
  /** Source lines are recorded, at the price of a stack trace for each event. */
  tracing: bool,
  /** For the kernel: what becomes of text that the run prints. */
  outputMode: i32,
  inputVersion: i32,
});

/** The scheduler's registers. */
export const control: ViewOf<typeof Control> = Control.at(REGIONS.control.start);

/** How many bytes of {@linkcode control} each run starts by clearing. */
export const PER_RUN_BYTES: number = Control.offsetOf("run");

const PROCESSORS = REGIONS.control.start + 1024;

/** Every CPU slot; a machine uses the first `local.cpuCount`. */
export const processors: readonly Processor[] = Array.from(
  { length: MAX_CPUS },
  (_, index) => Processor.at(PROCESSORS + index * Processor.size),
);

const SIGNALS = PROCESSORS + MAX_CPUS * Processor.size;

/** The indices in `mem.i32` of the words that are used with Atomics, the busy ones on cache lines of their own. */
export const WORDS = {
  /** `control.run`, for the thread that controls the machine. */
  run: (control.addr + PER_RUN_BYTES) >> 2,
  machineLock: SIGNALS >> 2,
  symbolLock: (SIGNALS + 64) >> 2,
  /** Non-zero while a CPU waits for the leader to empty the log. */
  drainRequest: (SIGNALS + 128) >> 2,
  /** Non-zero once the machine is being shut down. */
  shutdown: (SIGNALS + 132) >> 2,
  /** How many CPUs may spin at once while they wait for the baton. */
  spinners: (SIGNALS + 136) >> 2,
  /** Parallel mode: changes when there may be new work. The next word counts its sleepers. */
  workEpoch: (SIGNALS + 192) >> 2,
  /** Parallel mode: how many CPUs have left the run. */
  departed: (SIGNALS + 256) >> 2,
  /** Counts the passes of the baton, where not every waiting CPU may spin. */
  passes: (SIGNALS + 320) >> 2,
  /** The bell of CPU 0. Each later CPU's is 16 words on. */
  bells: (SIGNALS + 384) >> 2,
} as const;

/** What this thread knows about the CPU that it is. */
export const local = {
  index: 0,
  cpu: processors[0],
  cpuCount: 1,
  parallel: false,
  /** Whether the event log is on. */
  logging: true,
  /** Whether the host has a core for each Worker, so that spinning can pay. */
  maySpin: false,
  /** The run that this thread's own state belongs to. */
  run: 0,
  /** The serial of the task on top of this CPU. */
  taskSerial: 0,
  /** The symbol of the source line being run, or 0 if it is not known. */
  site: 0,
};
