/**
 * Lent buffers, and the routines that take them back.
 *
 * @module
 */
import { makeReady } from "../../cpu/task.ts";
import { checkRange, isOnStack } from "../guards/validate.ts";
import { type Argument, argumentLayout, argumentValue, argumentWord } from "../memory/arguments.ts";
import { borrowed, checkLoan, lend } from "../memory/loans.ts";
import { emit } from "../model/events.ts";
import { running } from "../model/frame.ts";
import { type Callout, Context } from "../model/kernel_structs.ts";
import { findRoutine, type Routine } from "../model/routine.ts";
import { settings } from "../model/settings.ts";
import { type DataBlock, FreeRoutine, type Message } from "../model/structs.ts";
import { createCallout, runAtOnce } from "../os/callout.ts";
import { routineAt } from "../os/invoke.ts";
import { allocb, freeb } from "./message.ts";

/** What a module says of the buffer that it lends. */
export interface Loan {
  /** Absent only while the caller's frtn_t, which is kept, has yet to be filled in. */
  routine: Routine | undefined;
  argument: Argument;
  /** That frtn_t, if it is in kernel memory. */
  frtn: FreeRoutine | null;
  /** The routine runs inside freeb, whatever the platform does otherwise. */
  freesAtOnce: boolean;
}

const NOT_YET_KNOWN = -1;

let collected: Callout[] | null = null;

/** A block on the caller's own buffer. The loan's routine runs once the last reference has gone. */
export function esballoc(base: number, size: number, loan: Loan): Message | null {
  const bp = allocb(0);
  if (bp === null) return null;
  const data = bp.b_datap;
  bp.b_rptr = bp.b_wptr = data.db_base = base;
  data.db_lim = base + size;
  data.db_size = size;
  data.db_frtnp = loan.frtn;
  data.freeRoutine = loan.routine?.id ?? NOT_YET_KNOWN;
  data.freeArgument = argumentWord(loan.argument);
  data.freeArgumentLayout = argumentLayout(loan.argument);
  data.freesAtOnce = loan.freesAtOnce;
  data.lender = running.frame?.module ?? null;
  lend(data.freeArgument);
  if (loan.frtn !== null) lend(loan.frtn.addr);
  publishLent(bp);
  return bp;
}

/** Orders what the caller has done before the free routines of a message, whoever drops it last. */
export function publishLent(mp: Message): void {
  for (let bp: Message | null = mp; bp !== null; bp = bp.b_cont) publishBlock(bp);
}

function publishBlock({ b_datap: data }: Message): void {
  if (data.freeRoutine !== 0) emit.Publish({ key: data.addr });
}

/** Takes the routine and its argument afresh from the lender's frtn_t, which must still be there. */
function reread(data: DataBlock, frtn: FreeRoutine): void {
  checkLoan(frtn.addr, "frees a block whose frtn_t is");
  checkFrtn(frtn, "frees a lent block, and so reads");
  data.freeRoutine = routineAt(frtn.free_func, "the free_func of a lent block").id;
  data.freeArgument = frtn.free_arg;
}

/** Stops the run unless a frtn_t can be read. */
export function checkFrtn({ addr }: FreeRoutine, verb: string): void {
  if (!isOnStack(addr)) checkRange(addr, FreeRoutine.size, verb);
}

/** Arranges the call for a data block that is being freed. It never runs in the middle of kernel work. */
export function callFreeRoutine(data: DataBlock): void {
  const { keepsFrtn, freesInBackground } = settings.platform;
  if (keepsFrtn && data.db_frtnp !== null) reread(data, data.db_frtnp);
  const argument = argumentValue(borrowed(data.freeArgument), data.freeArgumentLayout);
  const callout = createCallout(Context.Free, findRoutine(data.freeRoutine)!, argument, null, 0);
  callout.module = data.lender;
  callout.amount = data.addr;
  if (collected === null || (freesInBackground && !data.freesAtOnce)) makeReady(callout.task!);
  else collected.push(callout);
}

/** Does work that frees blocks on a module's behalf, and then runs the free routines that are due. */
export function withFreeRoutines<T>(work: () => T): T {
  const due: Callout[] = collected = [];
  let result: T;
  try {
    result = work();
  } finally {
    collected = null;
  }
  for (const callout of due) runAtOnce(callout);
  return result;
}

/** Frees a block, or with `isWhole` its whole message, on a module's behalf. */
export function freeForModule(mp: Message, isWhole: boolean): void {
  withFreeRoutines(() => {
    for (let bp: Message | null = mp, next; bp !== null; bp = next) {
      next = isWhole ? bp.b_cont : null;
      publishBlock(bp);
      freeb(bp);
    }
  });
}
