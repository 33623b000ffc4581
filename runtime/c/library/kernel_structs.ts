/**
 * The structures that only C modules share with the kernel. The headers get their members from here.
 *
 * @module
 */
import {
  address,
  array,
  i32,
  i64,
  inC,
  long,
  pointer,
  size_t,
  struct,
  u16,
  u32,
  u8,
  type ViewOf,
} from "../../../cpu/layout.ts";
import { characters, count, limit, opaque, procedure, spare } from "../../model/c_types.ts";
import { FMNAMESZ } from "../../model/constants.ts";
import { Condition, Device, Lock, Message, Queue, StreamTab } from "../../model/structs.ts";

const shortName = characters(FMNAMESZ + 1);
const streamtab = inC("struct streamtab *", address);
const credentials = inC("cred_t *", address);
const [uid, gid] = [inC("uid_t", i32), inC("gid_t", i32)];

/** How AIX installs. */
export const StrConf = struct("strconf", {
  sc_name: address,
  sc_str: streamtab,
  sc_flags: i32,
  sc_major: i32,
  sc_sqlevel: i32,
  sc_sqinfo: address,
});

/** How HP-UX does. */
export const StreamsInfo = struct("streams_info", {
  name: address,
  inst_major: i32,
  inst_str_tab: StreamTab,
  inst_flags: inC("unsigned int", i32),
  inst_sync_level: i32,
  inst_sync_info: shortName,
});

/** How Tru64 does. */
export const StreamAdm = struct("streamadm", {
  sa_version: u32,
  sa_flags: inC("unsigned int", i32),
  sa_name: shortName,
  sa_ttys: address,
  sa_sync_level: u32,
  sa_sync_info: address,
});

/** How Solaris does: a modlinkage leads to a modlstrmod and its fmodsw, or a modldrv and its dev_ops. */
export const ModLinkage = struct("modlinkage", { ml_rev: i32, ml_linkage: array(opaque, 10) });

export const FModSw = struct("fmodsw", { f_name: shortName, f_str: streamtab, f_flag: i32 });

export const ModlStrMod = struct("modlstrmod", {
  strmod_modops: inC("struct mod_ops *", address),
  strmod_linkinfo: address,
  strmod_fmodsw: pointer(FModSw),
});

export const CbOps = struct("cb_ops", {
  cb_open: procedure,
  cb_close: procedure,
  cb_strategy: procedure,
  cb_print: procedure,
  cb_dump: procedure,
  cb_read: procedure,
  cb_write: procedure,
  cb_ioctl: procedure,
  cb_devmap: procedure,
  cb_mmap: procedure,
  cb_segmap: procedure,
  cb_chpoll: procedure,
  cb_prop_op: procedure,
  cb_str: streamtab,
  cb_flag: i32,
  cb_rev: i32,
  cb_aread: procedure,
  cb_awrite: procedure,
});

export const DevOps = struct("dev_ops", {
  devo_rev: i32,
  devo_refcnt: i32,
  devo_getinfo: procedure,
  devo_identify: procedure,
  devo_probe: procedure,
  devo_attach: procedure,
  devo_detach: procedure,
  devo_reset: procedure,
  devo_cb_ops: pointer(CbOps),
  devo_bus_ops: inC("struct bus_ops *", address),
  devo_power: procedure,
  devo_quiesce: procedure,
});

export const ModlDrv = struct("modldrv", {
  drv_modops: inC("struct mod_ops *", address),
  drv_linkinfo: address,
  drv_dev_ops: pointer(DevOps),
});

/** AIX's description of an interrupt handler. */
export const Intr = struct("intr", {
  next: inC("struct intr *", address),
  handler: procedure,
  bus_type: u16,
  flags: u16,
  level: i32,
  priority: i32,
  bid: inC("unsigned long", size_t),
  i_count: inC("unsigned long", size_t),
});

/** The calling process, and its u-area. */
export const Proc = struct("proc", {
  p_pid: i32,
  p_rcred: credentials,
  p_cred: credentials,
  spare: spare(512),
});

export const User = struct("user", {
  u_error: i32,
  u_uid: uid,
  u_gid: gid,
  u_ruid: uid,
  u_rgid: gid,
  u_procp: inC("struct proc *", address),
  u_cred: credentials,
  u_acflag: i32,
  spare: spare(128),
});

/** Tru64's thread. */
export const MachThread = struct("thread", { __private: array(i32, 2), wait_result: i32 });

/** What a Solaris queue's `q_stream` leads to. */
export const StData = struct("stdata", {
  sd_vnode: inC("struct vnode *", address),
  spare: spare(128),
});

export const VNode = struct("vnode", {
  v_rdev: inC("dev_t", Device),
  v_stream: inC("struct stdata *", address),
  spare: spare(128),
});

/** Solaris's semaphore. */
export const Semaphore = struct("ksema", {
  __lock: inC("kmutex_t", Lock),
  __changed: inC("kcondvar_t", Condition),
  __count: i32,
});
export type Semaphore = ViewOf<typeof Semaphore>;

/** Solaris's lists. An element of insque's begins as a node does. */
export const ListNode = struct("list_node", {
  list_next: inC("struct list_node *", address),
  list_prev: inC("struct list_node *", address),
});

export const List = struct("list", { list_size: count, list_offset: count, list_head: ListNode });

/** Scattered buffers. */
export const IoVec = struct("iovec", { iov_base: address, iov_len: count });

export const Uio = struct("uio", {
  uio_iov: inC("struct iovec *", address),
  uio_iovcnt: i32,
  uio_offset: long,
  uio_segflg: i32,
  uio_fmode: i32,
  uio_resid: limit,
});

/** Times. Each of them is the seconds and then the rest. */
export const TimeVal = struct("timeval", { tv_sec: long, tv_usec: long });
export const TimeVal32 = struct("timeval32", { tv_sec: i32, tv_usec: i32 });
export const TimeSpec = struct("timespec", { tv_sec: long, tv_nsec: long });

/** The room for each name in a kstat. */
export const KSTAT_STRLEN = 31;

/** Solaris's statistics. A vendor's header is not adapted to these, so they are as Solaris has them. */
export const Kstat = struct("kstat", {
  ks_crtime: i64,
  ks_next: inC("struct kstat *", address),
  ks_kid: i32,
  ks_module: characters(KSTAT_STRLEN),
  ks_resv: u8,
  ks_instance: i32,
  ks_name: characters(KSTAT_STRLEN),
  ks_type: u8,
  ks_class: characters(KSTAT_STRLEN),
  ks_flags: u8,
  ks_data: opaque,
  ks_ndata: u32,
  ks_data_size: size_t,
  ks_snaptime: i64,
  ks_update: procedure,
  ks_private: opaque,
  ks_snapshot: procedure,
  ks_lock: opaque,
});
export type Kstat = ViewOf<typeof Kstat>;

/** One form of the value of a named statistic. The header has the others. */
export const KstatString = struct("kstat_string", {
  pointer: inC("union { char *ptr; char __pad[8]; } addr;", array(address, 8 / address.size)),
  len: u32,
});

export const KstatNamed = struct("kstat_named", {
  name: characters(KSTAT_STRLEN),
  data_type: u8,
  value: inC("union kstat_value", array(i64, 2)),
});

/** A terminal's size and modes, and what Solaris keeps for its driver. */
export const WinSize = struct("winsize", {
  ws_row: u16,
  ws_col: u16,
  ws_xpixel: u16,
  ws_ypixel: u16,
});

export const Termios = struct("termios", {
  c_iflag: u32,
  c_oflag: u32,
  c_cflag: u32,
  c_lflag: u32,
  c_cc: array(u8, 19),
});

export const Termio = struct("termio", {
  c_iflag: u16,
  c_oflag: u16,
  c_cflag: u16,
  c_lflag: u16,
  c_line: inC("char", u8),
  c_cc: array(u8, 8),
});

export const TtyCommon = struct("tty_common", {
  t_flags: i32,
  t_readq: pointer(Queue),
  t_writeq: pointer(Queue),
  t_iflag: u32,
  t_cflag: u32,
  t_stopc: u8,
  t_startc: u8,
  t_size: WinSize,
  t_iocpending: pointer(Message),
});
export type TtyCommon = ViewOf<typeof TtyCommon>;
