/**
 * Bringing a stream to rest, and what is tested there. Everything here runs in the kernel.
 *
 * @module
 */
import { ChoiceKind, recordedChoices } from "../../cpu/choices.ts";
import { eventCount } from "../../cpu/event_log.ts";
import { moduleName } from "../../runtime/guards/describe.ts";
import { isAllowed, tell } from "../../runtime/model/complaint.ts";
import { M_ERROR, M_FLUSH, M_HANGUP, QNOENB } from "../../runtime/model/constants.ts";
import { emit } from "../../runtime/model/events.ts";
import { running } from "../../runtime/model/frame.ts";
import type { Stream } from "../../runtime/model/head_structs.ts";
import { CalloutState, type Instance, Phase } from "../../runtime/model/kernel_structs.ts";
import { type Site, siteInStack } from "../../runtime/model/site.ts";
import type { Queue } from "../../runtime/model/structs.ts";
import { textOfThrown } from "../../runtime/model/thrown.ts";
import { pendingCallouts } from "../../runtime/os/callout.ts";
import { settle } from "../../runtime/os/process.ts";
import { enable } from "../../runtime/os/service.ts";
import { instances, queuesOf } from "../../runtime/streams/instance.ts";
import { messagesOn } from "../../runtime/streams/queue.ts";
import type { Checks, Invariant, Observation } from "./checks.ts";
import { currentWorkload } from "./current.ts";
import { isJournalWhole, packetsAt, Place } from "./journal.ts";
import { isSubject } from "./subjects.ts";
import { relieve } from "./watchman.ts";
import {
  mayHoldMessages,
  stepsOf,
  UPPER_MODULE,
  type Workload,
  type WorkloadStep,
} from "./workload.ts";
import { workloadState } from "./workload_state.ts";

const MOST_ROUNDS = 40;

function disturbs(step: WorkloadStep): boolean {
  if ("message" in step) return [M_FLUSH, M_ERROR, M_HANGUP].includes(step.message.type);
  if (step.do === "open") {
    return step.direct === true || (step.minor ?? step.minorAge) !== undefined;
  }
  return ["flush", "push", "pop", "link", "unlink"].includes(step.do);
}

function isSteady(workload: Workload, stream: readonly Instance[]): boolean {
  return (workload.setup === undefined || workload.processes.length === 1) &&
    stream.filter(({ module }) => isSubject(module)).length === 1 &&
    stream.some(({ module }) => moduleName(module) === UPPER_MODULE) &&
    !stepsOf(workload).some(disturbs) && !mayHoldMessages(workload) && isJournalWhole() &&
    !recordedChoices().some(([, kind]) => kind === ChoiceKind.Fault);
}

function test(name: string, invariant: Invariant, seen: Observation, declared?: Site): void {
  let [why, site] = ["", declared];
  // With no frame, a utility that the invariant calls is refused as bad input.
  const { frame } = running;
  running.frame = null;
  try {
    const result = invariant(seen);
    if (result instanceof Promise) throw new Error("it is async, and must be a plain function");
    if (result !== false) return;
  } catch (error) {
    why = `: ${textOfThrown(error)}`;
    site = siteInStack((error as Error)?.stack) ?? site;
  } finally {
    running.frame = frame;
  }
  if (isAllowed("assertion")) return;
  tell({
    finding: {
      rule: "assertion",
      severity: "error",
      message: `the invariant "${name}" fails for ${seen.name}${why}`,
      sites: site === undefined ? [] : [{ ...site, label: "the invariant" }],
      key: `assertion|invariant|${seen.name}|${name}`,
      events: [eventCount() - 1],
    },
  });
}

function testInvariants(stream: readonly Instance[], checks: Checks, isStill: boolean): void {
  const steady = isStill && isSteady(currentWorkload(), stream);
  for (const instance of stream) {
    if (!isSubject(instance.module) || instance.phase !== Phase.Open) continue;
    workloadState.observed++;
    if (steady) workloadState.steady++;
    const at = (place: Place): Observation["up"]["sent"] => packetsAt(instance, place);
    const seen: Observation = {
      name: moduleName(instance.module),
      q: instance.rq,
      down: { sent: at(Place.SentDown), arrived: at(Place.ArrivedDown) },
      up: { sent: at(Place.SentUp), arrived: at(Place.ArrivedUp) },
      steady,
    };
    for (const [name, invariant] of Object.entries(checks.declaration.invariants!)) {
      test(name, invariant, seen, checks.site);
    }
  }
}

/**
 * A module may hold its messages on purpose, which is no stall. But if merely running its service
 * procedure moves them, it was ready to go on and nothing had enabled it.
 */
async function findLostWakeup(q: Queue): Promise<void> {
  const { instance, addr } = q;
  const [{ beats }, waiting] = [workloadState, messagesOn(q).length];
  emit.Nudge({ queue: addr });
  enable(q);
  await settle();
  const hasMoved = workloadState.beats === beats && instances().includes(instance) && instance.on &&
    instance.phase === Phase.Open && messagesOn(q).length < waiting;
  emit.Nudged({ queue: addr, hasMoved });
}

/** Whether a stream has failed, so that nobody expects its output to go. */
export function isBroken({ hungUp, readError, writeError }: Stream): boolean {
  return hungUp || readError !== 0 || writeError !== 0;
}

/** Whether no routine of any module is under way, or about to be. */
function isAtRest(): boolean {
  return pendingCallouts().every(({ state }) => state === CalloutState.Armed) &&
    instances().every((each) =>
      each.active === 0 && each.phase === Phase.Open &&
      queuesOf(each).every(({ server }) => server === null)
    );
}

/** Reads everything from some instances' stream until nothing moves, and tests what is left. */
export async function drain(members: () => Instance[], checks?: Checks): Promise<void> {
  let isStill = false;
  relieve(members());
  for (let round = 0; round < MOST_ROUNDS && !isStill; round++) {
    const { arrivals } = workloadState;
    await settle();
    // With a timer pending, the kernel counts as quiet while data may yet be trickling out.
    isStill = !relieve(members()) &&
      (workloadState.arrivals === arrivals || pendingCallouts().length === 0);
  }
  if (!isAtRest()) return;
  if (checks?.declaration.invariants) testInvariants(members(), checks, isStill);
  const tested: Queue[] = [];
  while (isStill && isAtRest() && pendingCallouts().length === 0) {
    const held = members().filter(({ module }) => isSubject(module)).flatMap(queuesOf).find((q) =>
      q.q_first !== null && q.q_qinfo.qi_srvp !== 0 && !(q.q_flag & QNOENB) &&
      !tested.includes(q) && (q === q.instance.rq || !isBroken(q.instance.stream))
    );
    if (held === undefined) return;
    tested.push(held);
    await findLostWakeup(held);
  }
}
