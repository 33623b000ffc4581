/**
 * The message utilities.
 *
 * @module
 */
import type { View } from "../../cpu/layout.ts";
import { local } from "../../cpu/state.ts";
import { checkMaySleep } from "../guards/context_rules.ts";
import { withUnsetBuffer } from "../guards/unset_bytes.ts";
import {
  checkBlock,
  checkCallback,
  checkContents,
  checkMessage,
  checkRange,
  checkUnqueued,
} from "../guards/validate.ts";
import type { Argument } from "../memory/arguments.ts";
import { hasRoomFor } from "../memory/heap.ts";
import { fault } from "../model/complaint.ts";
import { BPRI_MED, KM_NOSLEEP } from "../model/constants.ts";
import { Effect } from "../model/effects.ts";
import { running, who } from "../model/frame.ts";
import { findRoutine } from "../model/routine.ts";
import { faultStrikes, settings } from "../model/settings.ts";
import { FreeRoutine, type Message } from "../model/structs.ts";
import { instances } from "../streams/instance.ts";
import { type Callback, utility } from "./utility.ts";
import * as lent from "../streams/free_routine.ts";
import * as message from "../streams/message.ts";
import * as edit from "../streams/message_edit.ts";

export { datamsg, pcmsg } from "../streams/message.ts";

/** Whether an allocation for a module goes ahead, or fails as an injected fault. */
export function mayAllocate(): boolean {
  if (!faultStrikes("alloc")) return true;
  running.frame!.refusedSite = local.site;
  for (const { stream } of instances()) stream.wasShortOfMemory ||= stream.plumbing;
  return false;
}

/** For a kernel routine that allocates with a KM_ flag: checks the caller, and tells whether it succeeds. */
export function mayAllocateWith(flag: number): boolean {
  if (flag & KM_NOSLEEP) return mayAllocate();
  checkMaySleep();
  return true;
}

/** Allocates an empty M_DATA block with room for `size` bytes. Returns null if memory is short. */
export const allocb = utility(
  "allocb",
  (size: number, _priority: number = BPRI_MED): Message | null =>
    mayAllocate() ? withUnsetBuffer(message.allocb(size)) : null,
);

/** Whether allocb would succeed now. It reserves nothing. */
export const testb = utility(
  "testb",
  (size: number, _priority: number = BPRI_MED): boolean => mayAllocate() && hasRoomFor(size),
);

/** The arguments of esballoc and desballoc. `frtn.free_func(frtn.free_arg)` gives the buffer back. */
export type LendCall = <A extends Argument>(
  base: number | View,
  size: number,
  priority: number,
  frtn: { free_func: Callback<A>; free_arg: A },
) => Message | null;

function lender(name: string, freesAtOnce: boolean): LendCall {
  return utility(name, (base, size, _priority, given): Message | null => {
    const address = typeof base === "number" ? base : base?.addr ?? 0;
    checkRange(address, size, `lends ${name}()`);
    const frtn = FreeRoutine.is(given) ? given : null;
    if (frtn !== null) lent.checkFrtn(frtn, `gives ${name}() its frtn_t`);
    const isKept = frtn !== null && settings.platform.keepsFrtn;
    const routine = isKept ? findRoutine(frtn.free_func) : checkCallback(given?.free_func);
    const loan = { routine, argument: given.free_arg, frtn, freesAtOnce };
    return mayAllocate() ? lent.esballoc(address, size, loan) : null;
  }, { effects: Effect.TakesCallback });
}

/** Makes a block on the caller's own buffer, which is given back once its last reference has gone. */
export const esballoc: LendCall = lender("esballoc", false);

/** Like esballoc, but on Solaris too the free routine runs inside freeb. */
export const desballoc: LendCall = lender("desballoc", true);

/** Frees one block. */
export const freeb = utility("freeb", (bp: Message): void => {
  checkBlock(bp);
  checkUnqueued(bp);
  lent.freeForModule(bp, false);
}, { effects: Effect.Frees });

/** Frees every block of a message. It accepts null. */
export const freemsg = utility("freemsg", (mp: Message | null): void => {
  if (mp === null) return;
  checkMessage(mp);
  checkUnqueued(mp);
  lent.freeForModule(mp, true);
}, { effects: Effect.Frees });

/** A second block that shares the data of `bp`. */
export const dupb = utility("dupb", (bp: Message): Message | null => {
  checkBlock(bp);
  return mayAllocate() ? message.dupb(bp) : null;
});

/** A second message that shares all the data of `mp`. */
export const dupmsg = utility("dupmsg", (mp: Message | null): Message | null => {
  if (mp !== null) checkMessage(mp);
  return mayAllocate() ? message.replicate(mp, message.dupb) : null;
});

/** A block with its own copy of the data of `bp`. */
export const copyb = utility("copyb", (bp: Message): Message | null => {
  checkContents(bp);
  return mayAllocate() ? message.copyb(bp) : null;
});

/** A message with its own copy of all the data of `mp`. */
export const copymsg = utility("copymsg", (mp: Message | null): Message | null => {
  if (mp !== null) checkContents(mp);
  return mayAllocate() ? message.replicate(mp, message.copyb) : null;
});

/** Adds `bp` to the end of `mp`. */
export const linkb = utility("linkb", (mp: Message, bp: Message | null): void => {
  checkMessage(mp);
  if (bp !== null) checkMessage(bp);
  if (bp !== null && edit.blocksOf(mp).includes(bp)) {
    fault("bad-pointer", `${who()} links a block to a message that it is already part of`);
  }
  edit.linkb(mp, bp);
});

/** Detaches the first block without freeing it, and returns the rest. */
export const unlinkb = utility("unlinkb", (mp: Message): Message | null => {
  checkBlock(mp);
  return edit.unlinkb(mp);
});

/** Takes `bp` out of `mp` without freeing it. Returns what is left, or -1 if it was not there. */
export const rmvb = utility("rmvb", (mp: Message, bp: Message): Message | null | -1 => {
  checkMessage(mp);
  return edit.rmvb(mp, bp);
});

/** Trims bytes from the front, or from the back if `length` is negative. All or nothing. */
export const adjmsg = utility("adjmsg", (mp: Message, length: number): boolean => {
  checkContents(mp);
  return lent.withFreeRoutines(() => edit.adjmsg(mp, length));
});

/** Makes the first `length` bytes contiguous, in place; -1 means all the leading blocks of one type. */
export const pullupmsg = utility("pullupmsg", (mp: Message, length: number): boolean => {
  checkContents(mp);
  return lent.withFreeRoutines(() => edit.pullupmsg(mp, length, mayAllocate));
});

/** A new message with all the leading blocks of one type in one, unless they lack `length` bytes. */
export const msgpullup = utility("msgpullup", (mp: Message, length: number): Message | null => {
  checkContents(mp);
  return mayAllocate() ? edit.msgpullup(mp, length) : null;
});

/** The bytes in the M_DATA blocks of a message. */
export const msgdsize = utility("msgdsize", (mp: Message | null): number => {
  if (mp !== null) checkMessage(mp, true);
  return message.msgdsize(mp);
});

/** The bytes in all the blocks of a message. */
export const msgsize = utility("msgsize", (mp: Message | null): number => {
  if (mp !== null) checkMessage(mp, true);
  return message.msgsize(mp);
});
