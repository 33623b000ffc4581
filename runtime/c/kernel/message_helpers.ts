/**
 * Solaris's helpers for ioctls and replies. They are ordinary module code, so what they touch is
 * checked as the caller's own doing.
 *
 * @module
 */
import * as c from "../../constants.ts";
import { checkMaySleep } from "../../context_rules.ts";
import * as ddi from "../../ddi/mod.ts";
import { utility } from "../../ddi/utility.ts";
import { EINVAL, ENOMEM, ENOSR } from "../../errno.ts";
import { kernel } from "../../kernel_structs.ts";
import { CopyReq, Credentials, IocBlk, Message, type Queue } from "../../structs.ts";
import type { Library, Space } from "../space.ts";
import { bind } from "./streams.ts";

// The DLPI primitives that the helpers answer with.
const DL_BIND_ACK = 4;
const DL_ERROR_ACK = 5;
const DL_OK_ACK = 6;
const DL_PHYS_ADDR_ACK = 0x32;

/** Keeps the ids of a module's own ioctls apart from the stream head's. */
const OWN_IOCTL = 0x40000000;
/** Injected faults run out, so only a request that can never be met fails this often. */
const ALLOCATION_TRIES = 100;

const mayWait = utility("allocb_wait", (): void => checkMaySleep());

/** Makes a NULL message a fault at its first use, as it would be in C. */
function used(mp: Message | null): Message {
  return mp ?? Message.at(0);
}

function retype(mp: Message, type: number, size: number): void {
  used(mp).b_datap.db_type = type;
  mp.b_wptr = mp.b_rptr + size;
}

function answer(mp: Message, type: number, count: number, error: number, value: number): void {
  retype(mp, type, IocBlk.size);
  const ioc = IocBlk.at(mp.b_rptr);
  ioc.ioc_count = count;
  ioc.ioc_error = error;
  ioc.ioc_rval = value;
}

function replaceData(mp: Message, data: Message | null): void {
  const old = mp.b_cont;
  mp.b_cont = data;
  if (old !== data) ddi.freemsg(old);
}

function miocpullup(mp: Message, size: number): number {
  const count = IocBlk.at(used(mp).b_rptr).ioc_count;
  if (count === c.TRANSPARENT || count < size) return EINVAL;
  const data = mp.b_cont;
  if (size === 0 || (data !== null && ddi.MBLKL(data) >= size)) return 0;
  if (data === null || ddi.msgdsize(data) < size) return EINVAL;
  const pulled = ddi.msgpullup(data, size);
  if (pulled === null) return ENOMEM;
  replaceData(mp, pulled);
  return 0;
}

function capacity({ b_datap }: Message): number {
  return b_datap.db_lim - b_datap.db_base;
}

function allocbLike(size: number, template: Message): Message | null {
  const mp = ddi.allocb(size);
  if (mp === null) return null;
  mp.b_datap.db_type = used(template).b_datap.db_type;
  mp.b_datap.db_credp = template.b_datap.db_credp;
  return mp;
}

function reallocb(mp: Message | null, size: number, keepsData: number): Message | null {
  if (mp === null) return ddi.allocb(size);
  const length = keepsData ? ddi.MBLKL(mp) : 0;
  if (mp.b_datap.db_ref === 1 && mp.b_datap.db_lim - mp.b_rptr >= size) {
    mp.b_wptr = mp.b_rptr + length;
    return mp;
  }
  const fresh = allocbLike(Math.max(size, length), mp);
  if (fresh === null) return null;
  ddi.bcopy(mp.b_rptr, fresh.b_wptr, length);
  fresh.b_wptr += length;
  fresh.b_band = mp.b_band;
  fresh.b_cont = mp.b_cont;
  ddi.freeb(mp);
  return fresh;
}

/** The helpers of <sys/strsun.h>, and their kin. */
export function messageHelpers(space: Space): Library {
  function copyRequest(mp: Message, type: number, state: number, size: number, at: number): void {
    // Without an address the request is for the argument of a transparent ioctl.
    const address = at || space.load(used(used(mp).b_cont).b_rptr);
    retype(mp, type, CopyReq.size);
    const request = CopyReq.at(mp.b_rptr);
    request.cq_addr = address;
    request.cq_size = size;
    space.store(request.addr + CopyReq.offsetOf("cq_private"), state);
  }

  function mexchange(
    wq: Queue | null,
    mp: Message | null,
    size: number,
    type: number,
    primitive: number,
  ): Message | null {
    if (mp === null || capacity(mp) < size || mp.b_datap.db_ref > 1) {
      ddi.freemsg(mp);
      mp = ddi.allocb(size);
    }
    if (mp === null) {
      if (wq !== null) ddi.putnextctl1(ddi.OTHERQ(wq), c.M_ERROR, ENOSR);
      return null;
    }
    mp.b_rptr = mp.b_datap.db_base;
    retype(mp, type, size);
    if (primitive >= 0) space.store(mp.b_rptr, primitive);
    return mp;
  }

  /** Replies with a primitive of whole words, followed by a link-layer address if there is one. */
  function acknowledge(wq: Queue, old: Message, words: number[], address = 0, length = 0): void {
    const mp = mexchange(wq, old, 4 * words.length + length, c.M_PCPROTO, -1);
    if (mp === null) return;
    words.forEach((word, index) => space.store(mp.b_rptr + 4 * index, word));
    ddi.bcopy(address, mp.b_rptr + 4 * words.length, length);
    ddi.qreply(wq, mp);
  }

  return {
    mexchange: bind("qmwww", mexchange),
    merror: bind("qmw", (wq: Queue, old: Message, error: number) => {
      const mp = mexchange(wq, old, 1, c.M_ERROR, -1);
      if (mp === null) return;
      ddi.poke(mp.b_rptr, error);
      ddi.qreply(wq, mp);
    }),
    miocack: bind("qmww", (wq: Queue, mp: Message, count: number, value: number) => {
      answer(mp, c.M_IOCACK, count, 0, value);
      ddi.qreply(wq, mp);
    }),
    miocnak: bind("qmww", (wq: Queue, mp: Message, count: number, error: number) => {
      answer(mp, c.M_IOCNAK, count, error, 0);
      ddi.qreply(wq, mp);
    }),
    mioc2ack: bind("mmww", (mp: Message, data: Message | null, count: number, value: number) => {
      answer(mp, c.M_IOCACK, count, 0, value);
      replaceData(mp, data);
      if (data !== null) data.b_wptr = data.b_rptr + count;
    }),
    miocpullup: bind("mw", miocpullup),
    mcopyin: bind("mwww", (mp: Message, state: number, size: number, address: number) => {
      copyRequest(mp, c.M_COPYIN, state, size, address);
      replaceData(mp, null);
    }),
    mcopyout: bind(
      "mwwwm",
      (mp: Message, state: number, size: number, address: number, data: Message | null) => {
        copyRequest(mp, c.M_COPYOUT, state, size, address);
        if (data === null) return;
        replaceData(mp, data);
        data.b_wptr = data.b_rptr + size;
      },
    ),
    mcopymsg: bind("mw", (mp: Message | null, buffer: number) => {
      for (let bp = mp; bp !== null; buffer += ddi.MBLKL(bp), bp = bp.b_cont) {
        ddi.bcopy(bp.b_rptr, buffer, ddi.MBLKL(bp));
      }
      ddi.freemsg(mp);
    }),
    mkiocb(command): Message | null {
      const mp = ddi.allocb(IocBlk.size);
      if (mp === null) return null;
      retype(mp, c.M_IOCTL, IocBlk.size);
      ddi.bzero(mp.b_rptr, IocBlk.size);
      const ioc = IocBlk.at(mp.b_rptr);
      ioc.ioc_cmd = command;
      ioc.ioc_cr = Credentials.at(kernel.credentials);
      ioc.ioc_id = OWN_IOCTL | mp.addr;
      return mp;
    },
    allocb_tmpl: bind("wm", allocbLike),
    allocb_cred(size, credentials): Message | null {
      const mp = ddi.allocb(size);
      if (mp !== null) mp.b_datap.db_credp = credentials;
      return mp;
    },
    allocb_wait(size, _priority, _flags, error): Message | null {
      mayWait();
      let mp: Message | null = null;
      for (let tries = 0; mp === null && tries < ALLOCATION_TRIES; tries++) mp = ddi.allocb(size);
      if (mp === null && error !== 0) space.store(error, ENOSR);
      return mp;
    },
    strwaitbuf: () => mayWait(),
    reallocb: bind("mww", reallocb),
    freemsgchain: bind("m", (mp: Message | null) => {
      while (mp !== null) {
        const next: Message | null = mp.b_next;
        mp.b_next = null;
        ddi.freemsg(mp);
        mp = next;
      }
    }),
    xmsgsize: bind("m", (mp: Message | null) => {
      let size = 0;
      for (let bp = mp; bp !== null && ddi.DB_TYPE(bp) === ddi.DB_TYPE(mp!); bp = bp.b_cont) {
        size += ddi.MBLKL(bp);
      }
      return size;
    }),
    msg_getcred: bind("mw", (mp: Message, pid: number) => {
      if (pid !== 0) space.store(pid, -1);
      return used(mp).b_datap.db_credp;
    }),
    dlokack: bind("qmw", (wq, mp, primitive) => acknowledge(wq, mp, [DL_OK_ACK, primitive])),
    dlerrorack: bind("qmwww", (wq, mp, ...words) => acknowledge(wq, mp, [DL_ERROR_ACK, ...words])),
    dlbindack: bind(
      "qmwwwww",
      (wq, mp, sap, address, length, connections, tests) =>
        acknowledge(wq, mp, [DL_BIND_ACK, sap, length, 24, connections, tests], address, length),
    ),
    dlphysaddrack: bind(
      "qmww",
      (wq, mp, address, length) =>
        acknowledge(wq, mp, [DL_PHYS_ADDR_ACK, length, 12], address, length),
    ),
  };
}
