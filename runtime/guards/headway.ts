/**
 * Telling long work from endless work. When no system call has finished for a long while, the run
 * still goes on for as long as some line touches memory that it had not touched before for that queue.
 *
 * @module
 */
import { STARVED_AFTER_STEPS } from "../../cpu/decide.ts";
import { control, local } from "../../cpu/state.ts";
import { blockAt } from "../memory/heap.ts";
import { running } from "../model/frame.ts";
import { kernel } from "../model/kernel_structs.ts";
import { siteOf } from "../model/site.ts";
import { inUsersModule } from "../model/users_code.ts";

/** Work is watched after this many steps with no progress, and each sign of headway earns as many. */
export const WATCH_STEPS: number = STARVED_AFTER_STEPS / 2;

/** TypeScript can copy a buffer in one access and work on the copy unseen, so each byte earns steps. */
const STEPS_PER_BYTE = 256;
const MOST_EARNED_STEPS = 1_200_000;
const WORD_BYTES = 4;

/** What this thread has seen since the run last made progress. Each queue that a message passes may read it anew. */
const seen = { since: -1, heapTop: 0, ground: new Map<number, Set<number>>() };
const lines = new Map<number, number>();

/** Starts a run. */
export function resetHeadway(): void {
  seen.since = -1;
}

/** Whether the run has gone so long without progress that it may be a livelock. */
export function isNearLivelock(): boolean {
  return control.step - control.progressStep > WATCH_STEPS;
}

/** Puts off the verdict of livelock. */
export function makeHeadway(extraSteps: number = 0): void {
  control.headwayUntil = Math.max(control.headwayUntil, control.step + WATCH_STEPS + extraSteps);
}

/** The line being run. That of TypeScript is known only in a traced run, so it is left out. */
function currentLine(): number {
  if (!running.frame?.routine.compiled) return 0;
  if (!lines.has(local.site)) lines.set(local.site, siteOf(local.site)?.line ?? 0);
  return lines.get(local.site)!;
}

function isNewGround(address: number): boolean {
  if (seen.since !== control.progressStep) {
    [seen.since, seen.heapTop] = [control.progressStep, kernel.heapTop];
    seen.ground.clear();
    lines.clear();
  }
  // An endless loop can allocate for ever, so all blocks that are newer than the watch count as one.
  const place = address < seen.heapTop ? address : address - (blockAt(address)?.addr ?? 0);
  const ground = seen.ground.getOrInsertComputed(running.frame?.queue?.addr ?? 0, () => new Set());
  const before = ground.size;
  return ground.add(currentLine() * 2 ** 32 + place).size > before;
}

/** Looks for headway in an access that has passed its checks. */
export function weighAccess(address: number, size: number): void {
  if (isNearLivelock() ? !isNewGround(address) : size <= WORD_BYTES) return;
  const isUnseen = inUsersModule() && !running.frame!.routine.compiled;
  makeHeadway(isUnseen ? Math.min(size * STEPS_PER_BYTE, MOST_EARNED_STEPS) : 0);
}
