/**
 * What differs between the platforms, as one table.
 *
 * @module
 */
import { SQLVL_GLOBAL, SQLVL_MODULE, SQLVL_QUEUEPAIR } from "./constants.ts";
import { EIO, ENXIO } from "./errno.ts";

/** The name of a platform. */
export type PlatformName = "aix" | "hpux" | "solaris" | "tru64";

/** One platform's behaviour. */
export interface Platform {
  readonly name: PlatformName;
  readonly title: string;
  /** What SQLVL_DEFAULT means. */
  readonly defaultLevel: number;
  /** It has STR_QSAFETY, and shows it as QSAFE. */
  readonly hasQSafety: boolean;
  /** Modules that are not MP-safe, and all bufcall callbacks, run under uniprocessor emulation. */
  readonly emulatesUniprocessor: boolean;
  /** Service procedures run in interrupt context unless the module opts out. */
  readonly serviceIsInterrupt: boolean;
  /** Blocks count against the water marks as bytes do, and QFULL clears below the high mark. */
  readonly countsBlocks: boolean;
  /** flushband of band 0 takes high-priority messages too. */
  readonly bandZeroHasHighPriority: boolean;
  /** putctl refuses M_DELAY along with the data types. */
  readonly refusesDelayControl: boolean;
  /** untimeout and unbufcall wait for a callback that is running. */
  readonly cancelWaits: boolean;
  /** Any sleep in open or close leaves the perimeters, not only qwait. */
  readonly sleepLeavesPerimeter: boolean;
  /** Every routine runs in a thread, so any of them may wait on a condition variable. */
  readonly everyContextWaits: boolean;
  /** One thread runs the plain bufcall callbacks of all modules, in turn. */
  readonly bufcallsTakeTurns: boolean;
  /** An esballoc free routine runs later, not inside freeb. */
  readonly freesInBackground: boolean;
  /** esballoc keeps the caller's frtn_t, which must last as long as the block. Elsewhere it is copied. */
  readonly keepsFrtn: boolean;
  /** adjmsg trims only the leading blocks of one type, at either end, and frees those that it empties. */
  readonly trimsLeadingBlocks: boolean;
  /** flushq takes any flag but FLUSHDATA for FLUSHALL. */
  readonly flushesAllOnAnyFlag: boolean;
  /** Queue utilities are confined to the procedures of the queue's own pair. */
  readonly confinesUtilities: boolean;
  /** A callback outside the perimeter must not follow `q_next`. */
  readonly guardsNextPointer: boolean;
  /** I_STR and the flush ioctls take turns with push, pop and re-open on a stream. */
  readonly ioctlsTakeTurns: boolean;
  /** Opens of one device node take turns, even those that end up on different minors. */
  readonly opensTakeTurns: boolean;
  /** How many timeouts, and how many bufcalls, can be pending. Infinity means that none fails. */
  readonly timeoutTable: number;
  readonly bufcallTable: number;
  /** With more than this share of the pool in use, unprivileged open, push and write fail. */
  readonly strthresh: number;
  /** The most modules on a stream. */
  readonly pushLimit: number;
  /** The largest data and control parts of a message; 0 for no limit. */
  readonly strmsgsz: number;
  readonly strctlsz: number;
  /** The water marks of the stream head's read queue. */
  readonly headHiwat: number;
  readonly headLowat: number;
  /** A pipe's largest packet and its high-water mark; 0 where it has the limits of any stream. */
  readonly pipeBuf: number;
  readonly pipeHiwat: number;
  /** A pipe starts with SNDPIPE, which also turns the errno of a failed write into EPIPE. */
  readonly pipesSignal: boolean;
  /** What write gives after a hangup. */
  readonly hungUpWriteErrno: number;
}

const aix: Platform = {
  name: "aix",
  title: "AIX",
  defaultLevel: SQLVL_MODULE,
  hasQSafety: true,
  emulatesUniprocessor: false,
  serviceIsInterrupt: true,
  countsBlocks: false,
  bandZeroHasHighPriority: false,
  refusesDelayControl: true,
  cancelWaits: false,
  sleepLeavesPerimeter: true,
  everyContextWaits: false,
  bufcallsTakeTurns: false,
  freesInBackground: false,
  keepsFrtn: false,
  trimsLeadingBlocks: false,
  flushesAllOnAnyFlag: false,
  confinesUtilities: false,
  guardsNextPointer: false,
  ioctlsTakeTurns: false,
  opensTakeTurns: false,
  timeoutTable: 20,
  bufcallTable: 20,
  strthresh: 0.85,
  pushLimit: 8,
  strmsgsz: 0,
  strctlsz: 1024,
  headHiwat: 512,
  headLowat: 256,
  pipeBuf: 0,
  pipeHiwat: 0,
  pipesSignal: false,
  hungUpWriteErrno: ENXIO,
};

/**
 * Every platform. Each entry lists how it differs from AIX. The manuals are silent on when QFULL clears
 * and on the stream head's marks for AIX and Tru64, which take HP-UX's; on flushband for HP-UX; and on
 * Tru64's limits.
 */
export const PLATFORMS: Readonly<Record<PlatformName, Platform>> = {
  aix,
  hpux: {
    ...aix,
    name: "hpux",
    title: "HP-UX",
    defaultLevel: SQLVL_QUEUEPAIR,
    hasQSafety: false,
    emulatesUniprocessor: true,
    serviceIsInterrupt: false,
    refusesDelayControl: false,
    confinesUtilities: true,
    ioctlsTakeTurns: true,
    guardsNextPointer: true,
    timeoutTable: Infinity,
    bufcallTable: 50,
    strthresh: 1,
    pushLimit: 16,
    strmsgsz: 8192,
  },
  solaris: {
    ...aix,
    name: "solaris",
    title: "Solaris",
    hasQSafety: false,
    serviceIsInterrupt: false,
    countsBlocks: true,
    bandZeroHasHighPriority: true,
    refusesDelayControl: false,
    cancelWaits: true,
    opensTakeTurns: true,
    sleepLeavesPerimeter: false,
    everyContextWaits: true,
    bufcallsTakeTurns: true,
    freesInBackground: true,
    keepsFrtn: true,
    trimsLeadingBlocks: true,
    flushesAllOnAnyFlag: true,
    guardsNextPointer: true,
    timeoutTable: Infinity,
    bufcallTable: 1000,
    strthresh: 1,
    pushLimit: 9,
    strmsgsz: 65536,
    headHiwat: 5120,
    headLowat: 1024,
    pipeBuf: 5120,
    pipeHiwat: 16384,
    pipesSignal: true,
    hungUpWriteErrno: EIO,
  },
  tru64: {
    ...aix,
    name: "tru64",
    title: "Tru64",
    defaultLevel: SQLVL_GLOBAL,
    strthresh: 1,
    serviceIsInterrupt: false,
    bandZeroHasHighPriority: true,
    refusesDelayControl: false,
    timeoutTable: Infinity,
    bufcallTable: 50,
  },
};
