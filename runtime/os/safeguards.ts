/**
 * The user's safeguards: the calls that lock, cancel, wake, enter a perimeter or free. The kernel notes
 * which a run comes to, and can take one away, as though its call had been deleted from the source.
 *
 * @module
 */
import { mem, REGIONS } from "../../cpu/memory.ts";
import { control, local } from "../../cpu/state.ts";
import { inOrder, loadPointer } from "../../cpu/words.ts";
import { findHold } from "../guards/context_rules.ts";
import { blockAt, BlockKind } from "../memory/heap.ts";
import { QENAB } from "../model/constants.ts";
import { Effect, hasEffect } from "../model/effects.ts";
import { running } from "../model/frame.ts";
import { listFrom } from "../model/head_structs.ts";
import { nearSite, type Site, siteOf } from "../model/site.ts";
import { Queue } from "../model/structs.ts";
import { channelOf } from "./wakeup.ts";

/** The effects that make each kind of safeguard. */
const EFFECTS = {
  lock: Effect.Locks | Effect.TriesLock,
  cancel: Effect.Cancels,
  wakeup: Effect.Wakes,
  perimeter: Effect.EntersPerimeter,
  free: Effect.Frees,
};
export type SafeguardKind = keyof typeof EFFECTS;
export const SAFEGUARD_KINDS = Object.keys(EFFECTS) as SafeguardKind[];

/** The effects of the routines whose calls can go: the safeguards, and what follows a lock. */
export const REMOVABLE: number = Object.values(EFFECTS)
  .reduce((all, each) => all | each, Effect.Unlocks | Effect.ConvertsLock);

/** A line that calls a kernel routine. */
export interface KernelCall extends Pick<Site, "file" | "line"> {
  routine: string;
  /** The variable or field that it is given. */
  subject?: string;
}

/** All the calls that one line makes to one routine count as one safeguard. */
export interface Safeguard extends KernelCall {
  kind: SafeguardKind;
}

/** The words that have the number of the absent safeguard, plus one, and the step that first missed it. */
const [ABSENT, MISSED_AT] = [0, 1].map((word) => (REGIONS.safeguards.start >> 2) + word);
const REACHED = REGIONS.safeguards.start + 8;

/** This thread's copy of the list. It is empty unless mutants are wanted. */
export const safeguards: Safeguard[] = [];
/** Their numbers, by routine. */
let numbers = new Map<string, number[]>();
/** The lines of the sites of C, or null for a site that is in no function. */
const lines = new Map<number, Site | null>();
/** The locks that this CPU's tasks believe that they hold. A task never leaves its CPU. */
let unheld = { run: 0, locks: [] as string[] };

/** The order in which safeguards are listed. */
export function byLine(a: KernelCall, b: KernelCall): number {
  if (a.file !== b.file) return a.file < b.file ? -1 : 1;
  return a.line - b.line || (a.routine < b.routine ? -1 : 1);
}

/** Makes the list, alike on every CPU, of those calls that are safeguards. */
export function listSafeguards(calls: readonly KernelCall[]): void {
  const distinct = new Map(
    calls.map((call) => [`${call.line} ${call.routine} ${call.file}`, call]),
  );
  safeguards.length = 0;
  for (const call of distinct.values()) {
    const kind = SAFEGUARD_KINDS.find((each) => hasEffect(call.routine, EFFECTS[each]));
    if (kind) safeguards.push({ ...call, kind });
  }
  safeguards.sort(byLine);
  numbers = Map.groupBy(safeguards.keys(), (number) => safeguards[number].routine);
  lines.clear();
}

/** A run has come to a safeguard; and it had something to free, or a task or a message waited for its subject. */
export const [IS_REACHED, IS_AWAITED] = [1, 2];

/** A byte of those bits for each safeguard. */
export function safeguardsReached(): Uint8Array {
  return mem.u8.subarray(REACHED, REACHED + safeguards.length);
}

/** Has the runs from now on go without the safeguard of this number, or without none. */
export function goWithout(number: number = -1): void {
  mem.i32[ABSENT] = number + 1;
}

/** The step at which the last run first came to the absent safeguard, if it did. */
export function firstMissed(): number | undefined {
  return safeguardsReached()[mem.i32[ABSENT] - 1] ? mem.i32[MISSED_AT] : undefined;
}

/** The line that is calling the kernel. A routine that runs as a callback is called by none. */
function callingLine(): Site | null | undefined {
  if (!running.frame!.routine.compiled) return nearSite(isLeftOut);
  if (!lines.has(local.site)) {
    const site = siteOf(local.site);
    lines.set(local.site, site?.function === undefined ? null : site);
  }
  return lines.get(local.site);
}

function isAwaited({ kind }: Safeguard, subject: number): boolean {
  if (subject === 0 || kind === "free") return subject !== 0;
  // A read through a view would be a step, which a run with no mutants does not take.
  if (blockAt(subject)?.kind === BlockKind.Queues) {
    const isEnabled = inOrder(mem.i32[subject + Queue.offsetOf("q_flag") >> 2]) & QENAB;
    return !isEnabled && loadPointer(mem.i32, subject + Queue.offsetOf("q_first")) !== 0;
  }
  return listFrom(control.tasks).some(({ channel }) =>
    channel === subject || channel === channelOf(subject)
  );
}

/** Notes the call of a routine that is about to be made, and tells whether it is the absent safeguard. */
function isAbsent(routine: string, subject: number): boolean {
  const candidates = numbers.get(routine);
  if (candidates === undefined) return false;
  const absent = mem.i32[ABSENT] - 1;
  // Finding a line of TypeScript costs a stack trace.
  if (absent >= 0 && !candidates.includes(absent)) return false;
  const { file, line } = callingLine() ?? {};
  const number = candidates.find((each) =>
    safeguards[each].line === line && safeguards[each].file === file
  );
  if (number === undefined) return false;
  if (number === absent && mem.u8[REACHED + number] === 0) mem.i32[MISSED_AT] = control.step;
  mem.u8[REACHED + number] |= IS_REACHED |
    (isAwaited(safeguards[number], subject) ? IS_AWAITED : 0);
  return number === absent;
}

/**
 * Whether a call on `subject` is to be left out. The release of a lock that was never taken goes with
 * its acquire, wherever it is. Any other use of that lock, as by cv_wait, finds it not held.
 */
export function isLeftOut(routine: string, subject: number): boolean {
  if (unheld.run !== control.run) unheld = { run: control.run, locks: [] };
  const hold = `${local.taskSerial} ${subject}`;
  if (hasEffect(routine, Effect.Unlocks | Effect.ConvertsLock)) {
    const at = findHold(({ lock }) => lock === subject) ? -1 : unheld.locks.indexOf(hold);
    if (at >= 0 && hasEffect(routine, Effect.Unlocks)) unheld.locks.splice(at, 1);
    return at >= 0;
  }
  if (!isAbsent(routine, subject)) return false;
  if (hasEffect(routine, EFFECTS.lock)) unheld.locks.push(hold);
  return true;
}
