/**
 * The kernel's records in the event log. Queues, messages, locks and perimeters appear as addresses,
 * and routines as their numbers.
 *
 * @module
 */

/** The kinds of kernel event, with the meaning of words a to d. Those from 240 up are a harness's. */
export enum KernelEvent {
  /** A routine starts. a: its Context, or'ed with RoutineFlag bits; b: routine; c: queue; d: the message, or the callout's id. */
  Enter = 16,
  /** It returns. The words are those of its Enter. */
  Leave,
  /** A module reads. a: address; b: size; c: the heap block's contents; d: 1 if it can race. */
  Read,
  /** A module writes. The words are as for Read. */
  Write,
  /** What the routine has done so far is ordered before any later Observe of key a. */
  Publish,
  /** See Publish. b: 1 if the key is not needed again. */
  Observe,
  /** Everything so far is ordered before what this process does next. */
  Settle,
  /** a: syncq; b: 1 if shared. */
  PerimeterEnter,
  PerimeterLeave,
  /** An entry finds its perimeter busy. a: queue; b: the message or callout id; c: Context; d: what blocks it. */
  Defer,
  /** a: the contents of a heap block; b: size; c: BlockKind. Only blocks that modules see are logged. */
  Allocate,
  Free,
  /** A message is sent to a put procedure. a: message; b: target; c: type | band << 8; d: the sender's queue or 0. */
  Put,
  /** a: message; b: queue; c: type | band << 8 | Queueing << 16; d: the count of its band afterwards. */
  Enqueue,
  Dequeue,
  /** a: queue; b: band; c: 1 if now full; d: its count. */
  Full,
  /** canput says no. a: the queue that refuses; b: band; c: the queue that was asked about; d: 1 if for its backlog. */
  Refuse,
  /** a: the queue that has drained; b: band; c: the queue that is enabled, or 0; d: 1 if for its backlog. */
  BackEnable,
  /** A service procedure is enabled. a: queue; b: 1 if by back-enabling. */
  Enable,
  /** flushq or flushband. a: queue; b: flag; c: the band, or -1. */
  Flush,
  /** A callout is armed. a: id; b: its Context, or'ed with RoutineFlag.Protected; c: routine; d: ticks or bytes. */
  Arm,
  /** A cancel begins. a: id; b: Cancelled; c: 1 if it is of the kind that waits; d: the routine, or 0 if unknown. */
  Cancel,
  /** A waiting cancel has returned, so the callback with id a is over. */
  CancelDone,
  /** A lock is asked for. a: lock; b: LockKind; c: 1 for a try, which never waits; d: the level that it was initialised with. */
  LockRequest,
  /** a: lock; b: LockKind. */
  LockAcquire,
  LockRelease,
  /** An instance joins a stream. a: instance; b: its module, or 0 for a head; c: stream; d: read queue. */
  Attach,
  /** It leaves. The words are as for Attach. */
  Detach,
  /** a: instance; b: 1 when its procedures go on, 0 when they go off. */
  Procs,
  /** Queue a's `q_next` is now b. */
  Link,
  /** A system call begins. a: the symbol of its name; b: the pid. */
  Syscall,
  /** It ends. a: the symbol of its name; b: the pid; c: 0 or an errno. */
  SyscallReturn,
  /** A fault is injected. a: an index into FAULT_KINDS. */
  Fault,
  /** A module calls a utility. a: the symbol of its name. Logged only in a traced run. */
  Call,
  /** Follows the Put of an M_FLUSH. a: message; b: its first byte; c: its second, or 0. */
  FlushSent,
  /** noenable or enableok. a: queue; b: 1 if QNOENB is now set. */
  Noenable,
  /** The kernel sees a rule broken. a: the symbol of its name; b: the freed block that was used, or 0. */
  Complaint,
  /** Never logged. It keeps the later numbers as they are in saved cores. */
  CopyFailed,
  /** Comes just before the Put of an ioctl, an answer or a copy message. a: message; b: its ioc_id. */
  IoctlSent,
  /** A memory barrier. a: Barrier bits. */
  Barrier,
  /** A kernel thread goes to sleep with no time limit, or is woken from that. a: its id; b: 1 if it now sleeps. */
  Idle,
  /** A pointer into a block is overwritten or goes away. a: the block's contents; b: Dropped. Logged only in a traced run. */
  Drop,
  /** Compiled code goes round a loop. a: how deep in calls it is. Logged only when a livelock is near. */
  Loop,
}

/** Bits beside the Context of an Enter. */
export enum RoutineFlag {
  /** The routine starts knowing all that its caller knows. */
  Called = 0x100,
  /** The caller is sure that it has run once the call returns. */
  Awaited = 0x200,
  /** A callback that runs inside its queue's perimeter. */
  Protected = 0x400,
  /** A callback whose queue closed before it started. */
  Orphaned = 0x800,
}

/** What a memory barrier keeps in order. */
export enum Barrier {
  /** What came before it, and the stores after it. */
  Store = 1,
  /** The loads before it, and what comes after it. */
  Load = 2,
  Full = 3,
}

/** Picks the Context out of word a of an Enter. */
export const CONTEXT_MASK = 0xff;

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
