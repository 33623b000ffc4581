/**
 * qwriter: running a function with a perimeter held exclusively.
 *
 * @module
 */
import { ChoiceKind } from "../../cpu/choices.ts";
import { choose } from "../../cpu/decide.ts";
import { local } from "../../cpu/state.ts";
import { PERIM_OUTER } from "../model/constants.ts";
import { RoutineFlag } from "../model/events.ts";
import { running } from "../model/frame.ts";
import { Context } from "../model/kernel_structs.ts";
import type { Routine } from "../model/routine.ts";
import type { Message, Queue } from "../model/structs.ts";
import { drainLater } from "../os/deferral.ts";
import { popFrame, pushFrame, runFrame } from "../os/invoke.ts";
import { claimsFor, enterPerimeters, leavePerimeters, SHARED, syncqOf } from "../os/perimeter.ts";
import { deferMessage } from "./put.ts";

/** The claims of the running routine, and of any that it serves as a qwriter callback for. */
function claimsHeld(): number[] {
  const held: number[] = [];
  for (let frame = running.frame; frame !== null; frame = frame.parent) {
    held.push(...frame.claims);
    if (frame.context !== Context.Writer || !(frame.flags & RoutineFlag.Called)) break;
  }
  return held;
}

function isSoleReader(claim: number): boolean {
  const { readers, writersWaiting } = syncqOf(claim);
  return readers === 1 && writersWaiting === 0;
}

/** Calls `routine(q, mp)` at once, with these claims besides its caller's. */
export function callWriter(
  q: Queue,
  mp: Message | null,
  routine: Routine,
  claims: readonly number[],
): void {
  const flags = RoutineFlag.Called | RoutineFlag.Awaited;
  const frame = pushFrame(Context.Writer, flags, routine, q, claims, mp?.addr ?? 0);
  frame.givenAt = frame.entrySite;
  runFrame(frame, q, mp);
  popFrame(frame);
}

/** Calls `routine(q, mp)` later, or at once if the caller is alone in the perimeter. */
export function qwriter(q: Queue, mp: Message | null, routine: Routine, perimeter: number): void {
  const claims = claimsFor(q, Context.Writer, perimeter === PERIM_OUTER);
  const held = claimsHeld();
  const lacking = claims.filter((claim) =>
    !held.includes(claim) && !held.includes(claim & ~SHARED)
  );
  const shared = lacking.map((claim) => claim | SHARED);
  const isAlone = shared.every((claim) => held.includes(claim) && isSoleReader(claim));
  // Company is always possible, so a schedule may defer an upgrade without having to arrange any.
  if (!isAlone || (lacking.length > 0 && !local.parallel && choose(ChoiceKind.Place, 2) === 1)) {
    deferMessage(q, mp, Context.Writer, claims, claims[0] & ~SHARED).routine = routine.id;
    return drainLater();
  }
  leavePerimeters(shared);
  callWriter(q, mp, routine, lacking);
  enterPerimeters(shared);
}
