/**
 * Solaris's helpers for allocating and for credentials. They are ordinary module code, so what they
 * touch is checked as the caller's own doing.
 *
 * @module
 */
import { utility } from "../../ddi/utility.ts";
import { checkMaySleep } from "../../guards/context_rules.ts";
import { M_CTL, M_DATA } from "../../model/constants.ts";
import { Effect } from "../../model/effects.ts";
import { ENOSR } from "../../model/errno.ts";
import { type DataBlock, IocBlk, Message } from "../../model/structs.ts";
import { credentialsIn, NO_PROCESS, setCredentials } from "../../streams/message.ts";
import type { AddressSpace, Library } from "../wasm/address_space.ts";
import { holdCredentials } from "./credentials.ts";
import { bind, withEffects } from "./streams.ts";
import * as ddi from "../../ddi/mod.ts";

/** Injected faults run out, so only a request that can never be met fails this often. */
const ALLOCATION_TRIES = 100;

const mayWait = utility("allocb_wait", (): void => checkMaySleep(), { effects: Effect.MaySleep });

/** Makes a NULL message a fault at its first use, as it would be in C. */
function used(mp: Message | null): Message {
  return mp ?? Message.at(0);
}

function stamp(mp: Message | null, credentials: number, pid: number): Message | null {
  if (mp !== null) setCredentials(mp, credentials, pid);
  return mp;
}

function copyCredentials(mp: Message | null, from: Message): Message | null {
  const source = credentialsIn(from);
  return source === null ? mp : stamp(mp, source.db_credp, source.db_cpid);
}

function allocbLike(size: number, template: Message): Message | null {
  const mp = ddi.allocb(size);
  if (mp !== null) mp.b_datap.db_type = used(template).b_datap.db_type;
  return copyCredentials(mp, template);
}

function reallocb(mp: Message | null, size: number, keepsData: number): Message | null {
  if (mp === null) return ddi.allocb(size);
  const { b_rptr: from, b_datap: data } = mp;
  const length = keepsData ? ddi.MBLKL(mp) : 0;
  const fits = data.db_ref === 1 && data.db_lim - data.db_base >= size;
  if (fits && keepsData && data.db_lim - from >= size) return mp;
  // All the data is copied, whether or not the new block has room for it.
  const block = fits ? mp : allocbLike(size, mp);
  if (block === null) return null;
  block.b_cont = mp.b_cont;
  block.b_rptr = block.b_datap.db_base;
  ddi.bcopy(from, block.b_rptr, length);
  block.b_wptr = block.b_rptr + length;
  if (!fits) ddi.freeb(mp);
  return block;
}

function freeChain(mp: Message | null): void {
  while (mp !== null) {
    const next: Message | null = mp.b_next;
    mp.b_next = null;
    ddi.freemsg(mp);
    mp = next;
  }
}

function copyChain(mp: Message | null): Message | null {
  const copies: Message[] = [];
  for (; mp !== null; mp = mp.b_next) {
    const copy = ddi.copymsg(mp);
    if (copy === null) {
      freeChain(copies[0] ?? null);
      return null;
    }
    if (copies.length > 0) copies.at(-1)!.b_next = copy;
    copies.push(copy);
  }
  return copies[0] ?? null;
}

/** The helpers that only C has a use for. */
export function messageHelpers(space: AddressSpace): Library {
  function allocbWaiting(size: number, error: number): Message | null {
    mayWait();
    let mp: Message | null = null;
    for (let tries = 0; mp === null && tries < ALLOCATION_TRIES; tries++) mp = ddi.allocb(size);
    if (mp === null && error !== 0) space.store(error, ENOSR);
    return mp;
  }

  /** Finds a message's credentials, and stores the sender's pid if there is a place for it. */
  function findCredentials(mp: Message, pid: number): DataBlock | null {
    const source = credentialsIn(mp);
    if (pid !== 0) space.store(pid, source?.db_cpid ?? NO_PROCESS);
    return source;
  }

  /** A block of one type with a copy of some bytes. */
  function blockWith(type: number, from: number, size: number): Message | null {
    const mp = ddi.allocb(size);
    if (mp === null) return null;
    mp.b_datap.db_type = type;
    space.copy(mp.b_wptr, from, size);
    mp.b_wptr += size;
    return mp;
  }

  /** An M_CTL that starts with an iocblk, as a module sends to ask something of its driver. */
  function makeQuery(header: number, data: number, size: number): Message | null {
    const mp = blockWith(M_CTL, header, IocBlk.size);
    if (mp === null || data === 0 || (mp.b_cont = blockWith(M_DATA, data, size))) return mp;
    ddi.freeb(mp);
    return null;
  }

  return {
    usba_mk_mctl: makeQuery,
    allocb_tmpl: bind("wm", allocbLike),
    allocb_tryhard: (size) => ddi.allocb(size),
    allocb_cred: (size, credentials, pid) => stamp(ddi.allocb(size), credentials, pid),
    allocb_wait: (size, _priority, _flags, error) => allocbWaiting(size, error),
    allocb_cred_wait: (size, _flags, error, credentials, pid) =>
      stamp(allocbWaiting(size, error), credentials, pid),
    strwaitbuf: () => mayWait(),
    reallocb: bind("mww", reallocb),
    ...withEffects(Effect.Frees, {
      freemsgchain: bind("m", freeChain),
    }),
    copymsgchain: bind("m", copyChain),
    xmsgsize: bind("m", (mp: Message | null) => {
      let size = 0;
      for (let bp = mp; bp !== null && ddi.DB_TYPE(bp) === ddi.DB_TYPE(mp!); bp = bp.b_cont) {
        size += ddi.MBLKL(bp);
      }
      return size;
    }),
    mblk_setcred: bind("mww", stamp),
    mblk_copycred: bind("mm", copyCredentials),
    msg_getcred: bind("mw", (mp: Message, pid: number) => findCredentials(mp, pid)?.db_credp ?? 0),
    msg_extractcred: bind("mw", (mp: Message, pid: number) => {
      const source = findCredentials(mp, pid);
      if (source === null) return 0;
      const credentials = source.db_credp;
      source.db_credp = 0;
      return holdCredentials(credentials);
    }),
  };
}
