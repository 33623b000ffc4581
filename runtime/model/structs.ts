/**
 * The structures that modules see, with their C layouts. Fields after a "private" comment are the
 * kernel's: a C header shows only padding there. A `spare` field is room for the fields that only a
 * vendor's header has, and the kernel does nothing with it but clear it.
 *
 * @module
 */
import {
  address,
  array,
  bool,
  i16,
  i32,
  type Layout,
  pointer,
  struct,
  u16,
  u32,
  u8,
  type Values,
  type View,
  type ViewOf,
} from "../../cpu/layout.ts";
import { Task } from "../../cpu/state.ts";
import { Instance, Module, Syncq } from "./kernel_structs.ts";

/** How esballoc gives a buffer back. `free_func` is a routine's number. */
export const FreeRoutine = struct("free_rtn", { free_func: address, free_arg: address });
export type FreeRoutine = ViewOf<typeof FreeRoutine>;

/** A data block, `dblk_t`. */
export const DataBlock = struct("datab", {
  db_frtnp: pointer(FreeRoutine),
  db_base: address,
  db_lim: address,
  db_ref: u8,
  db_type: u8,
  db_flags: u16,
  db_size: u32,
  db_credp: address,
  db_cpid: i32,
  spare: array(u8, 60),
  // private
  freeRoutine: i32,
  freeArgument: address,
  freeArgumentLayout: i32,
  /** The module that lent the buffer to esballoc. */
  lender: pointer((): Layout<Module> => Module),
  /** Set once dupb has given the block a second reference. */
  duplicated: bool,
  /** It came from desballoc, so its free routine runs inside freeb on every platform. */
  freesAtOnce: bool,
});
export type DataBlock = ViewOf<typeof DataBlock>;

const messageFields = {
  b_next: pointer((): Layout<Message> => Message),
  b_prev: pointer((): Layout<Message> => Message),
  b_cont: pointer((): Layout<Message> => Message),
  b_rptr: address,
  b_wptr: address,
  b_datap: pointer(DataBlock),
  b_band: u8,
  b_pad1: u8,
  b_flag: u16,
  b_pad2: i32,
  spare: array(u8, 16),
  // private: the queue that holds the message, and what the message added to its counts
  queue: pointer((): Layout<Queue> => Queue),
  countedBytes: i32,
  countedBlocks: i16,
  /** Its class on that queue: the band, or 256 for high priority. */
  rank: i16,
};
/** A message block, `mblk_t`. */
export interface Message extends View, Omit<Values<typeof messageFields>, "b_datap"> {
  b_datap: DataBlock;
}
export const Message: Layout<Message> = struct("msgb", messageFields) as Layout<Message>;

const bandFields = {
  qb_next: pointer((): Layout<Band> => Band),
  qb_count: i32,
  qb_first: pointer(Message),
  qb_last: pointer(Message),
  qb_hiwat: i32,
  qb_lowat: i32,
  qb_flag: u32,
  qb_mblkcnt: i32,
};
/** The flow-control state of one priority band, `qband_t`. */
export interface Band extends View, Values<typeof bandFields> {}
export const Band: Layout<Band> = struct("qband", bandFields);

/** A module's name and limits. */
export const ModuleInfo = struct("module_info", {
  mi_idnum: u16,
  mi_idname: address,
  mi_minpsz: i32,
  mi_maxpsz: i32,
  mi_hiwat: i32,
  mi_lowat: i32,
});
export type ModuleInfo = ViewOf<typeof ModuleInfo>;

/** Counters that a module may keep. */
export const ModuleStat = struct("module_stat", {
  ms_pcnt: i32,
  ms_scnt: i32,
  ms_ocnt: i32,
  ms_ccnt: i32,
  ms_acnt: i32,
  ms_xptr: address,
  ms_xsize: i16,
  ms_flags: u32,
});
export type ModuleStat = ViewOf<typeof ModuleStat>;

/** The procedures of one side of a module, as routine numbers. */
export const QInit = struct("qinit", {
  qi_putp: address,
  qi_srvp: address,
  qi_qopen: address,
  qi_qclose: address,
  qi_qadmin: address,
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
  q_ptr: address,
  q_count: i32,
  q_flag: u32,
  q_minpsz: i32,
  q_maxpsz: i32,
  q_hiwat: i32,
  q_lowat: i32,
  q_bandp: pointer(Band),
  q_nband: u8,
  q_pad1: array(u8, 3),
  q_other: pointer((): Layout<Queue> => Queue),
  q_mblkcnt: i32,
  // private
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
  padding: array(u8, 7),
  spare: array(u8, 96),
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

/** A `dev_t` that an open routine reads, and rewrites for a clone open. */
export const Device = struct("dev", { minor: u16, major: u16 });
export type Device = ViewOf<typeof Device>;

/** The caller's credentials. */
export const Credentials = struct("cred", {
  cr_uid: i32,
  cr_gid: i32,
  cr_ruid: i32,
  cr_rgid: i32,
  spare: array(u8, 128),
});
export type Credentials = ViewOf<typeof Credentials>;

/** The data model that `ioc_flag` and `cp_flag` give for every caller: 32 bits. */
export const IOC_NATIVE = 0x100000;

/** The first block of an M_IOCTL, M_IOCACK or M_IOCNAK. It has the size of the next two. */
export const IocBlk = struct("iocblk", {
  ioc_cmd: i32,
  ioc_cr: pointer(Credentials),
  ioc_id: u32,
  ioc_count: u32,
  ioc_error: i32,
  ioc_rval: i32,
  ioc_fill: i32,
  ioc_flag: u32,
});
export type IocBlk = ViewOf<typeof IocBlk>;

/** The first block of an M_COPYIN or M_COPYOUT. */
export const CopyReq = struct("copyreq", {
  cq_cmd: i32,
  cq_cr: pointer(Credentials),
  cq_id: u32,
  cq_addr: address,
  cq_size: u32,
  cq_fill: i32,
  cq_private: pointer(Message),
  cq_flag: u32,
});
export type CopyReq = ViewOf<typeof CopyReq>;

/** The first block of an M_IOCDATA. */
export const CopyResp = struct("copyresp", {
  cp_cmd: i32,
  cp_cr: pointer(Credentials),
  cp_id: u32,
  cp_rval: i32,
  cp_pad1: i32,
  cp_pad2: i32,
  cp_private: pointer(Message),
  cp_flag: u32,
});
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
  so_minpsz: i32,
  so_maxpsz: i32,
  so_hiwat: i32,
  so_lowat: i32,
  so_band: u8,
  so_erropt: u16,
  so_maxblk: i32,
  so_copyopt: u16,
});
export type StrOptions = ViewOf<typeof StrOptions>;

/** A mutex, reader-writer lock, simple lock or spinlock. All zeroes is a free lock. */
export const Lock = struct("lock", {
  // private
  holder: pointer(Task),
  readers: i16,
  destroyed: bool,
  /** The interrupt level that a holder runs at, if the lock was initialised with one. */
  level: u8,
});
export type Lock = ViewOf<typeof Lock>;

/** A condition variable. Only its address matters. */
export const Condition = struct("kcondvar", { reserved: i32 });
export type Condition = ViewOf<typeof Condition>;
