/**
 * `uninitialised`: bytes that nothing has set must not leave a module in a message.
 *
 * @module
 */
import { mem } from "../../cpu/memory.ts";
import { local } from "../../cpu/state.ts";
import { headerOf } from "../memory/heap.ts";
import { findUnset, leaveUnset, Origin, ORIGIN_NAMES, type UnsetBytes } from "../memory/unset.ts";
import { warn } from "../model/complaint.ts";
import { M_COPYOUT, M_DATA, M_IOCACK, M_PCPROTO, M_PROTO } from "../model/constants.ts";
import { running, who } from "../model/frame.ts";
import { siteOf } from "../model/site.ts";
import { CopyReq, IocBlk, type Message } from "../model/structs.ts";
import { inUsersModule } from "../model/users_code.ts";
import { typeName } from "./describe.ts";

/** Leaves a new block's buffer as allocb does, if it is for the user's code. Returns the block. */
export function withUnsetBuffer(bp: Message | null): Message | null {
  if (bp === null || !inUsersModule()) return bp;
  const { db_base, db_lim } = bp.b_datap;
  leaveUnset(db_base, db_lim - db_base, Origin.Buffer);
  return bp;
}

/**
 * The part of a message that can reach a process or a wire. The structures that only the kernel reads,
 * such as stroptions, are meant to be filled in part.
 */
function visiblePart(mp: Message): { first: Message | null; bytes: number } {
  const type = mp.b_datap.db_type;
  if (type === M_DATA || type === M_PROTO || type === M_PCPROTO) {
    return { first: mp, bytes: Infinity };
  }
  const isWhole = mp.b_rptr % 4 === 0 && mp.b_wptr - mp.b_rptr >= IocBlk.size;
  if (isWhole && type === M_IOCACK) {
    return { first: mp.b_cont, bytes: IocBlk.at(mp.b_rptr).ioc_count };
  }
  const bytes = isWhole && type === M_COPYOUT ? CopyReq.at(mp.b_rptr).cq_size : 0;
  return { first: mp.b_cont, bytes };
}

/** Warns of unset bytes in a well-formed message that the running routine sends to a neighbour. */
export function checkAllSet(mp: Message): void {
  if (!local.logging || !inUsersModule()) return;
  let { first: bp, bytes: left } = visiblePart(mp);
  for (; bp !== null && left > 0; bp = bp.b_cont) {
    const end = Math.min(bp.b_wptr, bp.b_rptr + left);
    for (let unset = findUnset(bp.b_rptr, end); unset; unset = findUnset(unset.end, end)) {
      report(mp, bp, unset);
      // Any value will do for them, and with this one no later module is blamed as well.
      mem.u8.fill(0, unset.start, unset.end);
    }
    left -= end - bp.b_rptr;
  }
}

function report(mp: Message, bp: Message, { start, end, origin }: UnsetBytes): void {
  const type = typeName(mp.b_datap.db_type);
  const [first, last] = [start - bp.b_rptr, end - 1 - bp.b_rptr];
  const which = first === last ? `Byte ${first}` : `Bytes ${first} to ${last}`;
  const where = bp === mp ? "its first block" : "a later block";
  const sender = running.frame!.routine.compiled ? siteOf(local.site)?.function : "";
  warn("uninitialised", `${who()} sends an ${type} message with bytes that were never set`, {
    related: [[headerOf(bp.b_datap.addr).site, "the block is allocated here"]],
    notes: [
      `${which} of the ${bp.b_wptr - bp.b_rptr} in ${where}: from ${ORIGIN_NAMES[origin]}.`,
      "On a real kernel they hold whatever was there before, which is not for the receiver to see.",
    ],
    help: "clear the whole variable or buffer first, padding included, or send only what is set",
    key: `${type}|${Origin[origin]}|${sender}`,
  });
}
