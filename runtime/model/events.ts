/**
 * The kernel's records in the event log. Queues, messages, locks and perimeters appear as addresses,
 * and routines as their numbers.
 *
 * @module
 */
import {
  byte,
  declareEvents,
  emittersOf,
  type EventOf,
  type Field,
  flag,
  word,
} from "../../cpu/event.ts";
import { append, type MACHINE_EVENTS } from "../../cpu/event_log.ts";
import type { Context } from "./kernel_structs.ts";

/** How a routine runs, or will: its context, and RoutineFlag bits. */
const MANNER = { context: byte as Field<Context>, flags: byte };
/** `queue` may be 0. The subject is the routine's message, or its callout's id. */
const ROUTINE = { ...MANNER, routine: word, queue: word, subject: word };
/** `block` is the contents of the heap block. */
const ACCESS = { address: word, size: word, block: word, canRace: flag };
/** `address` is that of the block's contents, and `blockKind` a BlockKind. */
const BLOCK = { address: word, size: word, blockKind: word };
/** `lock` is the perimeter's syncq. */
const PERIMETER = { lock: word, isShared: flag };
const MESSAGE = { message: word, queue: word, type: byte, band: byte };
/** `count` is that of the message's band afterwards. */
const QUEUEING = { ...MESSAGE, how: byte as Field<Queueing>, count: word };
const BAND = { queue: word, band: word };
const LOCK = { lock: word, lockKind: word as Field<LockKind> };
/** `module` is 0 for a stream head. */
const INSTANCE = { instance: word, module: word, stream: word, rq: word };

/** The kinds of kernel event. 53 is taken in old cores, and those from 240 up are a harness's. */
export const KERNEL_EVENTS = {
  /** A routine starts, or returns. */
  Enter: [16, ROUTINE],
  Leave: [17, ROUTINE],
  /** A module reads, or writes. */
  Read: [18, ACCESS],
  Write: [19, ACCESS],
  /** What the routine has done so far is ordered before any later Observe of the key. */
  Publish: [20, { key: word }],
  /** See Publish. After the last one, the key is not needed again. */
  Observe: [21, { key: word, isLast: flag }],
  /** Everything so far is ordered before what this process does next. */
  Settle: [22, {}],
  PerimeterEnter: [23, PERIMETER],
  PerimeterLeave: [24, PERIMETER],
  /** An entry finds its perimeter busy. The cause is what blocks it. */
  Defer: [25, { queue: word, subject: word, context: MANNER.context, cause: word }],
  /** Only blocks that modules see are logged. */
  Allocate: [26, BLOCK],
  Free: [27, BLOCK],
  /** A message is sent to a queue's put procedure. `sender` is the sender's queue, or 0. */
  Put: [28, { ...MESSAGE, sender: word }],
  Enqueue: [29, QUEUEING],
  Dequeue: [30, QUEUEING],
  /** A band fills, or is full no more. */
  Full: [31, { ...BAND, isFull: flag, count: word }],
  /** The queue makes canput say no. `asked` is the queue that was asked about. */
  Refuse: [32, { ...BAND, asked: word, isForBacklog: flag }],
  /** The queue has drained. `sender` is the queue that is enabled, or 0. */
  BackEnable: [33, { ...BAND, sender: word, isForBacklog: flag }],
  /** A service procedure is enabled. */
  Enable: [34, { queue: word, isBackEnable: flag }],
  /** flushband, or with a band of -1, flushq. */
  Flush: [35, { queue: word, flag: word, band: word }],
  /** A callout is armed. Its amount is ticks or bytes, and its only flag Protected. */
  Arm: [36, { id: word, ...MANNER, routine: word, amount: word }],
  /** A cancel begins. `routine` is 0 if it is unknown. */
  Cancel: [37, { id: word, found: word as Field<Cancelled>, waits: flag, routine: word }],
  /** A waiting cancel has returned, so the callback is over. */
  CancelDone: [38, { id: word }],
  /** A lock is asked for. A try never waits. `level` is what the lock was initialised with. */
  LockRequest: [39, { ...LOCK, isTry: flag, level: word }],
  LockAcquire: [40, LOCK],
  LockRelease: [41, LOCK],
  /** An instance joins a stream, or leaves it. */
  Attach: [42, INSTANCE],
  Detach: [43, INSTANCE],
  /** An instance's procedures go on, or off. */
  Procs: [44, { instance: word, isOn: flag }],
  /** A queue's `q_next` is set. */
  Link: [45, { queue: word, next: word }],
  /** A system call begins, or ends. The symbol is its name. */
  Syscall: [46, { symbol: word, pid: word }],
  SyscallReturn: [47, { symbol: word, pid: word, errno: word }],
  /** A fault is injected. It is an index into FAULT_KINDS. */
  Fault: [48, { fault: word }],
  /** A module calls the utility of this name. Logged only in a traced run. */
  Call: [49, { symbol: word }],
  /** Follows the Put of an M_FLUSH, with its first byte, and its second or 0. */
  FlushSent: [50, { message: word, flag: word, band: word }],
  /** noenable sets QNOENB, or enableok clears it. */
  Noenable: [51, { queue: word, isSet: flag }],
  /** The kernel sees the rule of this name broken. `block` is the freed one that was used, or 0. */
  Complaint: [52, { symbol: word, block: word }],
  /** Comes just before the Put of an ioctl, an answer or a copy message. `idAt` is where its ioc_id is. */
  IoctlSent: [54, { message: word, id: word, command: word, idAt: word }],
  /** A memory barrier. */
  Barrier: [55, { barrier: word as Field<Barrier> }],
  /** A kernel thread goes to sleep with no time limit, or is woken from that. */
  Idle: [56, { id: word, isIdle: flag }],
  /** A pointer into a block is overwritten or goes away, as Dropped tells. Only in a traced run. */
  Drop: [57, { block: word, how: word }],
  /** Compiled code goes round a loop, so deep in calls. Logged only when a livelock is near. */
  Loop: [58, { depth: word }],
  /** A harness is about to enable a queue that is at rest, or has seen whether its messages then move. */
  Nudge: [59, { queue: word }],
  Nudged: [60, { queue: word, hasMoved: flag }],
  /** It is about to send what might make an instance let go of what it holds, or has sent it all. */
  Trial: [61, { rq: word }],
  TrialOver: [62, { rq: word, isThorough: flag }],
  /** It is about to send an ioctl whose command is no number that the user's code names. */
  Guess: [63, { command: word }],
  /** The Read that follows is of an atomic operation. */
  Atomic: [70, {}],
  /** Follows the Write of a variable, if the bits that it changed are known. */
  Stored: [90, { address: word, changed: word }],
} as const;

/** Their numbers. */
export const KernelEvent = declareEvents(KERNEL_EVENTS);

/** Logs them, as in `emit.Publish({ key })`. */
export const emit = emittersOf(KERNEL_EVENTS, append);

type All = typeof MACHINE_EVENTS & typeof KERNEL_EVENTS;

/** A record of the machine or the kernel: of one of the kinds named, or of any. */
export type Logged<Name extends keyof All = keyof All> = EventOf<All, Name>;

/** How a routine came to run. */
export enum RoutineFlag {
  /** The routine starts knowing all that its caller knows. */
  Called = 1,
  /** The caller is sure that it has run once the call returns. */
  Awaited = 2,
  /** A callback that runs inside its queue's perimeter. */
  Protected = 4,
  /** A callback whose queue closed before it started. */
  Orphaned = 8,
}

/** What a memory barrier keeps in order. */
export enum Barrier {
  /** What came before it, and the stores after it. */
  Store = 1,
  /** The loads before it, and what comes after it. */
  Load = 2,
  Full = 3,
}

/** How a message got onto or off a queue. */
export enum Queueing {
  Putq,
  Putbq,
  Insq,
  Getq,
  Rmvq,
  Flush,
}

/** What a cancel found. */
export enum Cancelled {
  /** The callout had finished, or never was. */
  Gone,
  Pending,
  Running,
}

/** The kinds of lock. */
export enum LockKind {
  /** A Solaris mutex. */
  Mutex,
  Reader,
  Writer,
  /** An AIX simple lock, taken by simple_lock or disable_lock. */
  Simple,
  /** An HP-UX spinlock. */
  Spin,
  /** The lock that a raised level implies under uniprocessor emulation. */
  Spl,
  /** The lock of get_sleep_lock. */
  Sleep,
  /** A frozen stream. */
  Freeze,
}
