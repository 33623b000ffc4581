/**
 * The findings of `stall`.
 *
 * @module
 */
import { moduleName } from "../../../runtime/guards/describe.ts";
import type { Finding } from "../../../runtime/model/finding.ts";
import { routineName } from "../../../runtime/model/routine.ts";
import { type Backlog, Cause } from "../../observe/backlog.ts";
import { labelled, routineKey } from "../../observe/checker.ts";
import { proceduresOf } from "../../observe/procedures.ts";
import { queueTitle } from "../../observe/run_state.ts";
import { counted } from "../../observe/words.ts";

/** Timers that move nothing on a queue for as long as close waits for it are not going to. */
export const NEGLECT_TICKS = 1500;

function explanation({ cause, causeRoutine }: Backlog, service: number): [string, string] {
  const name = routineName(service);
  if (service === 0) {
    return [
      "The queue has no service procedure, and no other routine takes messages from it.",
      "give the queue a service procedure, or pass messages on from the put procedure",
    ];
  }
  switch (cause) {
    case Cause.Refused:
      return [
        `${name} stopped for flow control, but the back-enable went to another queue, or to none.`,
        "only the nearest service procedure behind the full queue is back-enabled: give that " +
        "side one, and have it qenable this queue",
      ];
    case Cause.Starved:
      return [
        `${name} stopped when an allocation failed, and nothing makes it try again.`,
        "retry from a bufcall; if that returns 0 too, use a timeout or drop the message",
      ];
    case Cause.Armed:
      return [
        `${name} armed a callout, which has run or been cancelled without enabling the queue.`,
        "call qenable from the callback",
      ];
    case Cause.Allowed:
      return [
        `${routineName(causeRoutine)} called enableok(), which schedules nothing.`,
        "follow enableok with qenable",
      ];
    case Cause.Restarted:
      return [
        "The module was told to start again, and left the queue as it was.",
        "call qenable on a start",
      ];
    case Cause.NeverRan:
      return [
        `Queueing does not enable ${name} while the queue is under noenable().`,
        "call qenable when the messages may go",
      ];
    default:
      return [
        `${name} returned early with no failed canput, timeout, bufcall or qenable to run it again.`,
        "loop until getq returns NULL; before stopping for anything but flow control, arrange a qenable",
      ];
  }
}

function pollingExplanation(service: number): [string, string] {
  return [
    `A timer keeps running ${
      routineName(service)
    }, which has moved nothing for ${NEGLECT_TICKS} ticks.`,
    "see that what it waits for can come true; compare times by their difference, as the clock wraps",
  ];
}

const CAUSE_LABELS: Partial<Record<Cause, string>> = {
  [Cause.Refused]: "flow control refused it here",
  [Cause.Starved]: "this failed",
  [Cause.Armed]: "armed here",
  [Cause.Allowed]: "enableok() is called here",
};

/** Why the messages were left, in words that no schedule changes. */
function particularOf({ cause, causeRoutine, putBackAt, relayRoutine }: Backlog): string {
  if (cause === Cause.NeverRan) return "not enabled";
  if (cause === Cause.Allowed) return `enableok in ${routineName(causeRoutine)}`;
  const how = putBackAt === undefined ? "left" : "put back";
  if (cause === Cause.Armed) return `${how} for ${routineName(causeRoutine)}`;
  if (cause === Cause.Refused) {
    const relay = relayRoutine === 0 ? "" : `, not relayed by ${routineName(relayRoutine)}`;
    return `${how} for flow control${relay}`;
  }
  return cause === Cause.Starved ? `${how} for want of memory` : how;
}

/** The statement that left the messages, or else the service procedure; then what bears on that. */
function sitesOf(backlog: Backlog, service: number): Finding["sites"] {
  const { cause, causeSite, causeRoutine, putBackAt, site, routine } = backlog;
  const queued = routine === 0
    ? []
    : labelled(site, `${routineName(routine)} queues a message`, routine);
  if (service === 0) return queued;
  const label = CAUSE_LABELS[cause];
  const name = routineName(service);
  if (cause === Cause.Allowed) return [...labelled(causeSite, label!, causeRoutine), ...queued];
  const why = label === undefined ? [] : labelled(causeSite, label, service);
  return putBackAt === undefined || cause === Cause.NeverRan
    ? [...labelled(0, `${name} is not run again`, service), ...why, ...queued]
    : [...labelled(putBackAt, `${name} puts a message back`, service), ...why];
}

/** A queue that is left with messages. `isPolled` says that a timer keeps running its service procedure. */
export function stalled(backlog: Backlog, isPolled: boolean, index: number): Finding {
  const { member, queue, messages, causeIndex } = backlog;
  const service = proceduresOf(member, queue).qi_srvp;
  const title = queueTitle(member, queue);
  const [note, help] = isPolled ? pollingExplanation(service) : explanation(backlog, service);
  const rule = service === 0 ? "queue-misuse" : "stall";
  return {
    rule,
    severity: "error",
    message: `${title} holds ${
      counted(messages.size, "message")
    }, and nothing will ever service it`,
    sites: sitesOf(backlog, service),
    notes: [note, `No routine of ${moduleName(member.module)} is enabled or awaits a back-enable.`],
    help,
    key: `${rule}|${title}`,
    particular: particularOf(backlog),
    events: [causeIndex, index],
  };
}

/** The finding for a queue, should its messages move when it is merely enabled. */
export function lostWakeup(backlog: Backlog, index: number): Finding {
  const { member, queue } = backlog;
  const service = proceduresOf(member, queue).qi_srvp;
  const [title, name] = [queueTitle(member, queue), routineName(service)];
  const finding = stalled(backlog, false, index);
  const isPlain = backlog.cause !== Cause.Returned || backlog.putBackAt === undefined;
  return {
    ...finding,
    message: `messages wait on ${title}, and nothing enables ${name} to send them on`,
    notes: [finding.notes![0], "qsafe enabled the queue as a test, and they moved."],
    help: isPlain
      ? finding.help
      : "call qenable wherever the reason for holding them ends, such as on M_START or an ioctl",
    key: `stall|lost wakeup|${routineKey(service)}`,
  };
}
