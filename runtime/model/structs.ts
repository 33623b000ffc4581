/**
 * The structures that modules see, from which the C headers get their members. A `spare` field is room
 * for the fields that only a vendor's header has, and the kernel does nothing with it but clear it.
 *
 * @module
 */
import { arch } from "../../cpu/arch.ts";
import {
  address,
  array,
  bool,
  hidden,
  i16,
  i32,
  inC,
  type Layout,
  long,
  pointer,
  size_t,
  struct,
  u16,
  u32,
  u8,
  type Values,
  type View,
  type ViewOf,
} from "../../cpu/layout.ts";
import { Task } from "../../cpu/state.ts";
import { bytes, callback, count, limit, opaque, overlaid, procedure, spare } from "./c_types.ts";
import { Instance, Module, Syncq } from "./kernel_structs.ts";

/** How esballoc gives a buffer back. `free_func` is a routine's number. */
export const FreeRoutine = struct("free_rtn", { free_func: callback, free_arg: address });
export type FreeRoutine = ViewOf<typeof FreeRoutine>;

/** A data block, `dblk_t`. */
export const DataBlock = struct("datab", {
  db_frtnp: pointer(FreeRoutine),
  db_base: bytes,
  db_lim: bytes,
  db_ref: u8,
  db_type: u8,
  db_flags: u16,
  db_size: u32,
  db_credp: inC("cred_t *", address),
  db_cpid: i32,
  spare: spare(15),
  ...hidden({
    freeRoutine: i32,
    freeArgument: address,
    freeArgumentLayout: i32,
    /** The module that lent the buffer to esballoc. */
    lender: pointer((): Layout<Module> => Module),
    /** Set once dupb has given the block a second reference. */
    duplicated: bool,
    /** It came from desballoc, so its free routine runs inside freeb on every platform. */
    freesAtOnce: bool,
  }),
});
export type DataBlock = ViewOf<typeof DataBlock>;

const messageFields = {
  b_next: pointer((): Layout<Message> => Message),
  b_prev: pointer((): Layout<Message> => Message),
  b_cont: pointer((): Layout<Message> => Message),
  b_rptr: bytes,
  b_wptr: bytes,
  b_datap: pointer(DataBlock),
  b_band: u8,
  b_pad1: u8,
  b_flag: u16,
  b_pad2: i32,
  spare: spare(4),
  // The queue that holds the message, and what the message added to its counts.
  ...hidden({
    queue: pointer((): Layout<Queue> => Queue),
    countedBytes: i32,
    countedBlocks: i16,
    /** Its class on that queue: the band, or 256 for high priority. */
    rank: i16,
  }),
};
/** A message block, `mblk_t`. */
export interface Message extends View, Omit<Values<typeof messageFields>, "b_datap"> {
  b_datap: DataBlock;
}
export const Message: Layout<Message> = struct("msgb", messageFields) as Layout<Message>;

const bandFields = {
  qb_next: pointer((): Layout<Band> => Band),
  qb_count: count,
  qb_first: pointer(Message),
  qb_last: pointer(Message),
  qb_hiwat: count,
  qb_lowat: count,
  qb_flag: u32,
  qb_mblkcnt: count,
};
/** The flow-control state of one priority band, `qband_t`. */
export interface Band extends View, Values<typeof bandFields> {}
export const Band: Layout<Band> = struct("qband", bandFields);

/** A module's name and limits. */
export const ModuleInfo = struct("module_info", {
  mi_idnum: u16,
  mi_idname: address,
  mi_minpsz: limit,
  mi_maxpsz: limit,
  mi_hiwat: count,
  mi_lowat: count,
});
export type ModuleInfo = ViewOf<typeof ModuleInfo>;

/** Counters that a module may keep. */
export const ModuleStat = struct("module_stat", {
  ms_pcnt: long,
  ms_scnt: long,
  ms_ocnt: long,
  ms_ccnt: long,
  ms_acnt: long,
  ms_xptr: address,
  ms_xsize: i16,
  ms_flags: u32,
});
export type ModuleStat = ViewOf<typeof ModuleStat>;

/** The procedures of one side of a module, as routine numbers. */
export const QInit = struct("qinit", {
  qi_putp: procedure,
  qi_srvp: procedure,
  qi_qopen: procedure,
  qi_qclose: procedure,
  qi_qadmin: procedure,
  qi_minfo: pointer(ModuleInfo),
  qi_mstat: pointer(ModuleStat),
});
export type QInit = ViewOf<typeof QInit>;

/** The sides of a module, and the lower sides of a multiplexor. */
export const StreamTab = struct("streamtab", {
  st_rdinit: pointer(QInit),
  st_wrinit: pointer(QInit),
  st_muxrinit: pointer(QInit),
  st_muxwinit: pointer(QInit),
});
export type StreamTab = ViewOf<typeof StreamTab>;

const queueFields = {
  q_qinfo: pointer(QInit),
  q_first: pointer(Message),
  q_last: pointer(Message),
  q_next: pointer((): Layout<Queue> => Queue),
  q_link: pointer((): Layout<Queue> => Queue),
  q_ptr: opaque,
  q_count: count,
  q_flag: u32,
  q_minpsz: limit,
  q_maxpsz: limit,
  q_hiwat: count,
  q_lowat: count,
  q_bandp: pointer(Band),
  q_nband: u8,
  q_pad1: array(u8, 3),
  q_other: pointer((): Layout<Queue> => Queue),
  q_mblkcnt: count,
  /** Always 0: the build makes a call of C's use of it. */
  q_stream: inC("struct stdata *", address),
  ...hidden({
    instance: pointer((): Layout<Instance> => Instance),
    /** The inner perimeter, if there is one. */
    syncq: pointer((): Layout<Syncq> => Syncq),
    /** The task that runs the service procedure, from when it is enabled until it returns. */
    server: pointer(Task),
    /** How many such tasks there have been. */
    servers: i32,
    /** How many puts and callbacks are deferred for this queue. */
    backlog: i32,
    /** A canput was refused because of the backlog. */
    backlogWanted: bool,
    /** A deferred entry is running, which later ones must not overtake. */
    draining: bool,
    inService: bool,
    /** A close sleeps on the queue until it is empty. */
    drainWanted: bool,
    /** An open or close sleeps in qwait on the queue. */
    awaited: bool,
  }),
  spare: spare(24),
};
/** A queue, `queue_t`. The write queue of a pair directly follows the read queue. */
// deno-lint-ignore no-explicit-any
export interface Queue<State = any>
  extends View, Omit<Values<typeof queueFields>, "q_qinfo" | "q_other" | "instance"> {
  q_qinfo: QInit;
  q_other: Queue<State>;
  instance: Instance;
  /** What `q_ptr` points at, as the structure that it was allocated as. */
  state: State;
}
export const Queue: Layout<Queue> = struct("queue", queueFields) as unknown as Layout<Queue>;

/** AIX and Solaris make a `dev_t` a `long`. Only its lower 32 bits are used. */
const DEVICE_REST = arch.system === "aix" || arch.system === "solaris" ? arch.wordBytes - 4 : 0;
const deviceFields = { minor: u16, major: u16, ...DEVICE_REST > 0 && { padding: u32 } };

/** A `dev_t` that an open routine reads, and rewrites for a clone open. */
export const Device = struct(
  "dev",
  (arch.isBigEndian
    ? Object.fromEntries(Object.entries(deviceFields).reverse())
    : deviceFields) as Pick<typeof deviceFields, "minor" | "major">,
);
export type Device = ViewOf<typeof Device>;

/** The caller's credentials. */
export const Credentials = struct("cred", {
  cr_uid: inC("uid_t", i32),
  cr_gid: inC("gid_t", i32),
  cr_ruid: inC("uid_t", i32),
  cr_rgid: inC("gid_t", i32),
  spare: spare(32),
});
export type Credentials = ViewOf<typeof Credentials>;

// The data models of callers, as `ioc_flag` and `cp_flag` give them.
export const IOC_ILP32 = 0x100000;
export const IOC_LP64 = 0x200000;
export const IOC_NATIVE: number = arch.wordBytes === 8 ? IOC_LP64 : IOC_ILP32;

const ioctlStart = { ioc_cmd: i32, ioc_cr: pointer(Credentials), ioc_id: u32 };

/** The first block of an M_IOCTL, M_IOCACK or M_IOCNAK. It has room to become either of the next two. */
export const IocBlk = overlaid("iocblk", {
  ...ioctlStart,
  ioc_count: size_t,
  ioc_error: i32,
  ioc_rval: i32,
  ioc_fill: long,
  ioc_flag: u32,
}, { ...ioctlStart, ioc_flag: u32, ioc_count: size_t, ioc_rval: i32, ioc_error: i32 });
export type IocBlk = ViewOf<typeof IocBlk>;

const requestStart = { cq_cmd: i32, cq_cr: pointer(Credentials), cq_id: u32 };

/** The first block of an M_COPYIN or M_COPYOUT. */
export const CopyReq = overlaid("copyreq", {
  ...requestStart,
  cq_addr: address,
  cq_size: u32,
  cq_flag: u32,
  cq_private: pointer(Message),
  cq_fill: i32,
}, {
  ...requestStart,
  cq_flag: u32,
  cq_private: pointer(Message),
  cq_addr: address,
  cq_size: size_t,
});
export type CopyReq = ViewOf<typeof CopyReq>;

const responseStart = { cp_cmd: i32, cp_cr: pointer(Credentials), cp_id: u32 };
const status = inC("caddr_t", long);

/** The first block of an M_IOCDATA. */
export const CopyResp = overlaid("copyresp", {
  ...responseStart,
  cp_rval: status,
  cp_pad1: i32,
  cp_pad2: i32,
  cp_private: pointer(Message),
  cp_flag: u32,
}, { ...responseStart, cp_flag: u32, cp_private: pointer(Message), cp_rval: status });
export type CopyResp = ViewOf<typeof CopyResp>;

/** The data of a link or unlink request. */
export const LinkBlk = struct("linkblk", {
  l_qtop: pointer(Queue),
  l_qbot: pointer(Queue),
  l_index: i32,
});
export type LinkBlk = ViewOf<typeof LinkBlk>;

/** The body of an M_SETOPTS. */
export const StrOptions = struct("stroptions", {
  so_flags: u32,
  so_readopt: i16,
  so_wroff: u16,
  so_minpsz: limit,
  so_maxpsz: limit,
  so_hiwat: count,
  so_lowat: count,
  so_band: u8,
  so_erropt: u16,
  so_maxblk: limit,
  so_copyopt: u16,
});
export type StrOptions = ViewOf<typeof StrOptions>;

/** A mutex, reader-writer lock, simple lock or spinlock. All zeroes is a free lock. */
export const Lock = struct(
  "lock",
  hidden({
    holder: pointer(Task),
    readers: i16,
    destroyed: bool,
    /** The interrupt level that a holder runs at, if the lock was initialised with one. */
    level: u8,
  }),
);
export type Lock = ViewOf<typeof Lock>;

/** A condition variable. Only its address matters. */
export const Condition = struct("kcondvar", hidden({ reserved: i32 }));
export type Condition = ViewOf<typeof Condition>;
