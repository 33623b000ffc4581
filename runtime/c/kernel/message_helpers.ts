/**
 * Solaris's helpers for allocating and for DLPI replies. They are ordinary module code, so what they touch is
 * checked as the caller's own doing.
 *
 * @module
 */
import * as c from "../../model/constants.ts";
import { utility } from "../../ddi/utility.ts";
import { checkMaySleep } from "../../guards/context_rules.ts";
import { ENOSR } from "../../model/errno.ts";
import { Message, type Queue } from "../../model/structs.ts";
import type { AddressSpace, Library } from "../wasm/address_space.ts";
import { bind } from "./streams.ts";
import * as ddi from "../../ddi/mod.ts";

// The DLPI primitives that the helpers answer with.
const DL_BIND_ACK = 4;
const DL_ERROR_ACK = 5;
const DL_OK_ACK = 6;
const DL_PHYS_ADDR_ACK = 0x32;

/** Injected faults run out, so only a request that can never be met fails this often. */
const ALLOCATION_TRIES = 100;

const mayWait = utility("allocb_wait", (): void => checkMaySleep());

/** Makes a NULL message a fault at its first use, as it would be in C. */
function used(mp: Message | null): Message {
  return mp ?? Message.at(0);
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

/** The helpers that only C has a use for. */
export function messageHelpers(space: AddressSpace): Library {
  /** Replies with a primitive of whole words, followed by a link-layer address if there is one. */
  function acknowledge(wq: Queue, old: Message, words: number[], address = 0, length = 0): void {
    const mp = ddi.mexchange(wq, old, 4 * words.length + length, c.M_PCPROTO, -1);
    if (mp === null) return;
    words.forEach((word, index) => space.store(mp.b_rptr + 4 * index, word));
    ddi.bcopy(address, mp.b_rptr + 4 * words.length, length);
    ddi.qreply(wq, mp);
  }

  return {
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
