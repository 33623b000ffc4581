/**
 * The kernel's own structures. Modules never see them; checkers and the debugger read them.
 *
 * @module
 */
import {
  address,
  array,
  bool,
  type FieldType,
  i32,
  type Layout,
  layouts,
  pointer,
  u32,
  unwatchedStruct,
  type Values,
  type View,
  type ViewOf,
} from "../../cpu/layout.ts";
import { REGIONS } from "../../cpu/memory.ts";
import { MAX_CPUS, Task } from "../../cpu/state.ts";
import type { Stream } from "./head_structs.ts";
import type { Message, Queue, StreamTab } from "./structs.ts";

/** A pointer to a structure whose own file imports this one, and so is found by name. */
function later<T>(name: string): FieldType<T | null> {
  return pointer(() => layouts.find((each) => each.name === name) as Layout<T>);
}

/** What a task runs: its `kind`. Its `subject` is the structure named here. */
export enum TaskKind {
  /** A Process. */
  Process = 1,
  /** A Queue. */
  Service,
  /** A Callout. */
  Callout,
  /** Nothing: it runs deferred entries that nobody is left to run. */
  Drain,
  /** A Thread. */
  Thread,
}

/** The ways in which module code gets to run. */
export enum Context {
  /** A process, outside any open or close. */
  Process,
  /** A module's install routine, at boot. */
  Config,
  Open,
  Close,
  Put,
  Service,
  Timeout,
  Bufcall,
  /** A device interrupt handler. */
  Interrupt,
  /** The function of a qwriter call. */
  Writer,
  /** An esballoc free routine. */
  Free,
  /** The callback of a weldq or unweldq. */
  Weld,
  /** The main routine of a kernel thread. */
  Thread,
  /** A function that was given to a task queue. */
  Task,
  /** The handler of one of AIX's timer request blocks or watchdogs. */
  Timer,
  /** A routine that a process calls with no stream: an interface's ioctl, or a kstat's update. */
  Outside,
}

/** A perimeter: a readers-writer lock that is never waited for on a CPU. */
export const Syncq = unwatchedStruct("syncq", {
  /** A symbol such as "queue pair of sp". */
  name: i32,
  writer: pointer(Task),
  readers: i32,
  /** How many deferred entries need it exclusively. Newcomers go behind them. */
  writersWaiting: i32,
  /** A service procedure, open or close sleeps on it. */
  wanted: bool,
});
export type Syncq = ViewOf<typeof Syncq>;

/** The bits of a module's `traits`: its vendor's flags, reduced to what they mean. */
export enum Trait {
  Driver = 0x1,
  /** Installed with STR_MPSAFE, MGR_IS_MP or D_MP. */
  MpSafe = 0x2,
  /** Timeout and bufcall callbacks enter the perimeter. */
  QSafety = 0x4,
  /** open takes SVR3 arguments. */
  OldOpen = 0x8,
  /** Service procedures run in process context. */
  ServiceMaySleep = 0x10,
  PerStream = 0x20,
  /** open may change the minor without being asked to clone. */
  NewCloning = 0x40,
  /** It runs under HP-UX's uniprocessor emulation. */
  Emulated = 0x80,
  /** One open or close at a time among all such modules. */
  SerialOpen = 0x100,
  Outer = 0x200,
  PutShared = 0x400,
  OpenCloseExclusive = 0x800,
  /** It ships with qsafe: no override applies to it, and it keeps every platform's rules. */
  Stock = 0x1000,
  /** It follows Solaris: open calls qprocson, and close calls qprocsoff. */
  OwnProcs = 0x2000,
}

const moduleFields = {
  /** The next entry of fmodsw or dmodsw. */
  next: pointer((): Layout<Module> => Module),
  name: i32,
  tab: later<StreamTab>("streamtab"),
  major: i32,
  /** The flags as the module gave them. */
  flags: u32,
  traits: u32,
  /** An SQLVL_ level, never SQLVL_DEFAULT. */
  level: i32,
  /** The symbol of its SQLVL_ELSEWHERE group. */
  group: i32,
  /** The inner perimeter that all its instances share, if they do. */
  syncq: pointer(Syncq),
  outer: pointer(Syncq),
  /** Where it was installed. */
  site: i32,
  /** One more than the index of the layout that each instance gets as its state, or 0. */
  stateLayout: i32,
  /** One of its handlers for a device's interrupts, if it has any. */
  handler: i32,
  /** The code that it is unloaded with, or 0 if it cannot be. */
  extension: address,
  /** The first of a Solaris driver's minor nodes. */
  nodes: address,
};
/** An entry of the module switch or the driver switch. */
export interface Module extends View, Values<typeof moduleFields> {}
export const Module: Layout<Module> = unwatchedStruct("modsw", moduleFields);

/** The stages of an instance's life. */
export enum Phase {
  Opening,
  Open,
  Closing,
  Closed,
}

const instanceFields = {
  next: pointer((): Layout<Instance> => Instance),
  /** Counts the instances of a run from 1. */
  serial: i32,
  /** Null for a stream head, unless a multiplexor has taken its queues over. */
  module: pointer(Module),
  stream: later<Stream>("stdata"),
  rq: later<Queue>("queue"),
  phase: i32,
  /** The step at which it left its stream. */
  closedAt: i32,
  /** Put and service procedures may run. Messages bypass an instance that is off. */
  on: bool,
  /** Its procedures have been on at some time. */
  wasOn: bool,
  /** The module's outer perimeter, or the gate that keeps open and close from its procedures. */
  outer: pointer(Syncq),
  /** Its open or close sleeps in qwait. */
  awaited: bool,
  /** Its inner perimeters are its alone. */
  ownsSyncqs: bool,
  /** How many of its put and service procedures and protected callbacks are running. */
  active: i32,
  /** What keeps the queues allocated: the stream, and each pending mi_bufcall. */
  holds: i32,
  /** The state that the kernel allocated for it. */
  state: address,
  /** The data from mi_open_comm, the list that it is on until mi_close_comm, and its minor there. */
  miData: address,
  miList: address,
  miMinor: i32,
};
/** One queue pair on a stream: a pushed module, an open driver or a stream head. */
export interface Instance extends View, Omit<Values<typeof instanceFields>, "stream" | "rq"> {
  stream: Stream;
  rq: Queue;
}
export const Instance: Layout<Instance> = unwatchedStruct(
  "instance",
  instanceFields,
) as Layout<Instance>;

/** The stages of a callout's life. */
export enum CalloutState {
  Armed,
  /** Expired, and deferred at its perimeter. */
  Deferred,
  Running,
}

const calloutFields = {
  next: pointer((): Layout<Callout> => Callout),
  id: i32,
  /** The Context that it runs in. */
  context: i32,
  state: i32,
  task: pointer(Task),
  routine: i32,
  argument: address,
  /** One more than the index of the argument's layout, or 0 for a plain number. */
  argumentLayout: i32,
  /** The symbol of the utility that armed it, and where that was called. */
  utility: i32,
  site: i32,
  module: pointer(Module),
  /** The queue whose routine armed it, while that queue is open. */
  queue: later<Queue>("queue"),
  /** It enters that queue's perimeter. */
  protected: bool,
  /** The kernel armed it for its own ends, and close need not cancel it. */
  internal: bool,
  /** It came from qtimeout or qbufcall. */
  queued: bool,
  /** Its queue closed before it started. */
  orphaned: bool,
  /** The level that its function runs at. */
  spl: i32,
  /** The ticks of a timeout, or the bytes that a bufcall waits for. */
  amount: i32,
  /** A second argument, for the functions that take one. */
  second: address,
  /** What it was made for: a Thread, a Registration or a timer of the module's; or 0. */
  owner: address,
  /** A word of the module's that is cleared as the function starts, or 0. */
  counter: address,
  third: address,
};
/** A function that the kernel owes a call: a timeout, bufcall, interrupt, thread or the like. */
export interface Callout extends View, Values<typeof calloutFields> {}
export const Callout: Layout<Callout> = unwatchedStruct("callout", calloutFields);

/** What a module can register, for the kernel to call again and again. */
export enum Registered {
  DeviceInterrupt,
  SoftInterrupt,
  Watchdog,
}

const registrationFields = {
  next: pointer((): Layout<Registration> => Registration),
  /** What is Registered. */
  kind: i32,
  /** Tells it from the module's others of that kind. */
  number: i32,
  module: pointer(Module),
  routine: i32,
  argument: address,
  argumentLayout: i32,
  second: address,
  level: i32,
  /** The symbol of the utility that registered it, and where that was called. */
  utility: i32,
  site: i32,
};
/** An interrupt handler or a watchdog that the kernel knows of. */
export interface Registration extends View, Values<typeof registrationFields> {}
export const Registration: Layout<Registration> = unwatchedStruct(
  "registration",
  registrationFields,
);

/** A task queue. Its tasks are threads, each of which starts when the queue has room for it. */
export const Taskq = unwatchedStruct("taskq", {
  /** How many tasks may run at once. */
  width: i32,
  suspended: bool,
});
export type Taskq = ViewOf<typeof Taskq>;

const deferralFields = {
  next: pointer((): Layout<Deferral> => Deferral),
  /** The Context that it will run in. */
  context: i32,
  queue: later<Queue>("queue"),
  message: later<Message>("msgb"),
  callout: pointer(Callout),
  /** For qwriter and streams_put: the function, and its perimeter or its argument. */
  routine: i32,
  argument: address,
  argumentLayout: i32,
  /** Where it was asked for. */
  site: i32,
  /** The perimeters that count it as waiting. */
  claims: array(i32, 3),
};
/** A put, callback or qwriter call that waits for its perimeter. */
export interface Deferral extends View, Omit<Values<typeof deferralFields>, "queue"> {
  queue: Queue;
}
export const Deferral: Layout<Deferral> = unwatchedStruct(
  "deferral",
  deferralFields,
) as Layout<Deferral>;

/** The most locks that the routines of one CPU can hold, asleep or awake. */
export const MAX_HELD = 23;

/** A lock that a CPU holds. */
export const Hold = unwatchedStruct("hold", {
  lock: address,
  task: pointer(Task),
  site: i32,
  /** A LockKind. */
  kind: i32,
  /** The level to go back to when it is released, or -1. */
  savedSpl: i32,
});
export type Hold = ViewOf<typeof Hold>;

/** The locks that one CPU holds, oldest first. */
export const Holds = unwatchedStruct("holds", { count: i32, entries: array(Hold, MAX_HELD) });
export type Holds = ViewOf<typeof Holds>;

/** How many sizes of block the heap keeps free lists for. */
const SIZE_CLASSES = 64;

/** The layout of {@linkcode kernel}. */
export const Kernel = unwatchedStruct("kernel", {
  // The heap.
  heapTop: address,
  /** Blocks below this were allocated at boot. */
  bootTop: address,
  /** The bytes that messages and modules hold. */
  poolBytes: i32,
  poolWanted: bool,
  quarantineFirst: address,
  quarantineLast: address,
  quarantineBytes: i32,
  /** The bytes freed since the heap last had the log read. */
  freedSinceFlush: i32,
  freeLists: array(address, SIZE_CLASSES),
  // The switch tables.
  fmodsw: pointer(Module),
  dmodsw: pointer(Module),
  // What is open.
  streams: later<Stream>("stdata"),
  instances: pointer(Instance),
  instanceSerial: i32,
  /** The procedures of every stream head. */
  headTab: later<StreamTab>("streamtab"),
  /** The stream head's other tables. */
  head: address,
  processes: later<Process>("proc"),
  /** The symbol of the JSON that the scenario's setup returned. */
  setupResult: i32,
  // Deferred work.
  callouts: pointer(Callout),
  calloutSerial: i32,
  registrations: pointer(Registration),
  systemTaskq: pointer(Taskq),
  /** What modules know the routines by that have no process: a table with a word for each CPU and level. */
  handles: address,
  deferrals: pointer(Deferral),
  lastDeferral: pointer(Deferral),
  drainer: pointer(Task),
  // Perimeters that modules share.
  globalSyncq: pointer(Syncq),
  openSyncq: pointer(Syncq),
  emulationSyncq: pointer(Syncq),
  /** The lock that spl calls take under uniprocessor emulation. */
  splLock: address,
  /** The lock that get_sleep_lock hands out. */
  sleepLock: address,
  /** The locks that stand behind AIX's lock words. */
  wordLocks: address,
  /** The tick at which the clock that modules read began, and whether one has read it. */
  clockStart: u32,
  clockWasRead: bool,
  /** A workload has asked for it to start just short of its wrap. */
  isAged: bool,
  credentials: address,
  /** The holds that modules have taken on credentials, newest first. */
  credentialHolds: address,
  /** The list of addresses in C stack frames that the kernel has been given to keep. */
  loans: address,
  /** The root of Solaris's device tree, once a driver has asked for it. */
  rootNode: address,
  /** Fresh memory holds this word, in place of a filler that tells that it is unset. */
  isLittered: bool,
  litter: i32,

  // The world outside.
  /** The answers that have been set, newest first, and how many questions there have been. */
  prompts: address,
  questions: i32,
  /** The table of what it may call. */
  clients: address,
});

/** The roots of all kernel state. */
export const kernel: ViewOf<typeof Kernel> = Kernel.at(REGIONS.roots.start);

/** The locks held on each CPU. */
export const holds: readonly Holds[] = Array.from(
  { length: MAX_CPUS },
  (_, index) => Holds.at(REGIONS.roots.start + 1024 + index * Holds.size),
);

/** The stages of a wait that is declared first and begun later, as by assert_wait and thread_block. */
export enum Intent {
  None,
  Declared,
  /** The wakeup has come already. */
  Met,
}

const processFields = {
  next: pointer((): Layout<Process> => Process),
  pid: i32,
  /** It is a harness's own. */
  isHelper: bool,
  name: i32,
  /** Null once it has exited. */
  task: pointer(Task),
  /** Its table of file descriptors, and whatever else the stream head keeps for it. */
  files: address,
  /** A bit for each signal that is waiting to be delivered. */
  pendingSignals: i32,
  ignoredSignals: i32,
  /** The idle time at which SIGALRM is due, or NEVER. */
  alarmAt: i32,
  credentials: address,
  /** It is a 32-bit program, whatever the kernel is. */
  is32Bit: bool,
  /** A signal would end its present sleep. */
  interruptible: bool,
  /** The symbol of the system call that it is in, or 0. */
  syscall: i32,
  /** How many system calls in a row have found nothing to do. */
  futileCalls: i32,
  /** The event that it has said that it will wait for, and how far that wait has got: an Intent. */
  intendedEvent: address,
  intent: i32,
  intendedTicks: i32,
  intendsInterruptibly: bool,
  /** What its wait is to return, if the routine that ended the wait has said. */
  waitResult: i32,
  /** What modules know it by, once one has asked. */
  handle: address,
  /** The bits that AIX's et_post has set. */
  posted: i32,
};

/** A process. */
export interface Process extends View, Values<typeof processFields> {}

export const Process: Layout<Process> = unwatchedStruct("proc", processFields);

/** A kernel thread, or a task of a task queue. It begins like a Process, and sleeps as one. */
export const Thread = unwatchedStruct("kthread", {
  ...processFields,
  callout: pointer(Callout),
  /** A copy of its creator's data, which goes when the thread does. */
  copy: address,
  taskq: pointer(Taskq),
  /** It waits for its task queue to have room; and it goes ahead of the others that do. */
  isQueued: bool,
  isUrgent: bool,
  /** It has been woken to halt. */
  wasHalted: bool,
});
export type Thread = ViewOf<typeof Thread>;
