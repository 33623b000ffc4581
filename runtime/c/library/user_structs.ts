/**
 * The structures that C programs pass to system calls. The headers get their members from here.
 *
 * @module
 */
import { address, i16, i32, inC, struct, u32, u8 } from "../../../cpu/layout.ts";
import { characters } from "../../model/c_types.ts";

export const StrBuf = struct("strbuf", { maxlen: i32, len: i32, buf: address });

export const StrIoctl = struct("strioctl", {
  ic_cmd: i32,
  ic_timout: i32,
  ic_len: i32,
  ic_dp: address,
});

export const StrPeek = struct("strpeek", { ctlbuf: StrBuf, databuf: StrBuf, flags: u32 });

export const StrFdInsert = struct("strfdinsert", {
  ctlbuf: StrBuf,
  databuf: StrBuf,
  flags: u32,
  fildes: i32,
  offset: i32,
});

export const StrRecvFd = struct("strrecvfd", {
  fd: i32,
  uid: u32,
  gid: u32,
  fill: characters(8),
});

export const StrList = struct("str_list", {
  sl_nmods: i32,
  sl_modlist: inC("struct str_mlist *", address),
});

export const BandInfo = struct("bandinfo", { bi_pri: u8, bi_flag: i32 });

export const PollFd = struct("pollfd", { fd: i32, events: i16, revents: i16 });

export const SigAction = struct("sigaction", {
  sa_handler: inC("void (*$)(int)", address),
  sa_mask: u32,
  sa_flags: i32,
});
