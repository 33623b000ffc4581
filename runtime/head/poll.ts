/**
 * poll.
 *
 * @module
 */
import { NEVER } from "../../cpu/state.ts";
import { M_PCPROTO } from "../model/constants.ts";
import { EFAULT, EINTR, EINVAL } from "../model/errno.ts";
import type { Stream } from "../model/head_structs.ts";
import type { Process } from "../model/kernel_structs.ts";
import { sleepOn, Wake } from "../os/process.ts";
import { nextOn } from "../streams/flow.ts";
import { findFile, MAX_FILES, standardOf } from "./files.ts";
import { streamName, ticksOf, writeQueue } from "./stream.ts";
import { fail } from "./sys_error.ts";
import { deadlineAfter, POLL_CHANNEL, ticksUntil, Waiter } from "./wait.ts";
import { hasRoom } from "./write.ts";
import * as s from "../model/stropts.ts";

/** One descriptor of a poll. */
export interface PollFd {
  fd: number;
  events: number;
  revents?: number;
}

const READ_EVENTS = s.POLLIN | s.POLLRDNORM | s.POLLRDBAND | s.POLLPRI;
const WRITE_EVENTS = s.POLLOUT | s.POLLWRBAND;
const EVENT_NAMES = [
  "POLLIN",
  "POLLRDNORM",
  "POLLRDBAND",
  "POLLPRI",
  "POLLOUT",
  "POLLWRBAND",
  "POLLMSG",
] as const;

function someBandHasRoom(stream: Stream): boolean {
  let q = nextOn(writeQueue(stream).q_next);
  while (q?.q_qinfo.qi_srvp === 0 && nextOn(q.q_next) !== null) q = nextOn(q.q_next);
  const bands = q?.q_nband ?? 0;
  for (let band = 1; band <= bands; band++) if (hasRoom(stream, band)) return true;
  return bands === 0;
}

function readiness(stream: Stream, events: number): number {
  if (stream.link !== null) return s.POLLNVAL;
  const sides = events & (READ_EVENTS | WRITE_EVENTS) || READ_EVENTS | WRITE_EVENTS;
  if (stream.readError !== 0 && sides & READ_EVENTS) return s.POLLERR;
  if (stream.writeError !== 0 && sides & WRITE_EVENTS) return s.POLLERR;
  const first = stream.head.rq.q_first;
  let ready = 0;
  if (first?.b_datap.db_type === M_PCPROTO) ready = s.POLLPRI;
  else if (first !== null) ready = s.POLLIN | (first.b_band > 0 ? s.POLLRDBAND : s.POLLRDNORM);
  if (events & s.POLLMSG && stream.signalReached) {
    stream.signalReached = false;
    ready |= s.POLLMSG;
  }
  if (stream.hungUp) return ready & events | s.POLLHUP;
  if (events & s.POLLOUT && hasRoom(stream, 0)) ready |= s.POLLOUT;
  if (events & s.POLLWRBAND && someBandHasRoom(stream)) ready |= s.POLLWRBAND;
  return ready & events;
}

/** What a poll waits for, in the words of a hang report. */
function describe(polled: [Stream, number][]): string {
  const deaf = polled.filter(([, events]) => !EVENT_NAMES.some((name) => events & s[name]));
  const [stream] = deaf.find(([stream]) => stream.head.rq.q_first !== null) ?? [];
  if (stream) return `an event: it polls for no events while data waits on ${streamName(stream)}`;
  if (deaf.length === polled.length) return "an event: it polls for no events";
  return polled.filter((each) => !deaf.includes(each)).map(([stream, events]) =>
    `${EVENT_NAMES.filter((name) => events & s[name]).join("|")} on ${streamName(stream)}`
  ).join(" or ");
}

/** Sets each `revents`, and returns how many are not 0. A negative time limit means none. */
export async function poll(process: Process, fds: PollFd[], milliseconds: number): Promise<number> {
  if (!Array.isArray(fds) || fds.some((entry) => !(entry instanceof Object))) fail(EFAULT);
  if (fds.length > MAX_FILES) fail(EINVAL);
  const deadline = deadlineAfter(milliseconds >= 0 ? ticksOf(milliseconds) : NEVER);
  for (;;) {
    const polled: [Stream, number][] = [];
    for (const entry of fds) {
      const { fd, events } = entry;
      const stream = findFile(process, fd)?.stream;
      const standard = standardOf(process, fd);
      if (stream) polled.push([stream, events]);
      if (stream) entry.revents = readiness(stream, events);
      else if (standard !== undefined) entry.revents = events & (standard ? s.POLLOUT : s.POLLIN);
      else entry.revents = fd < 0 ? 0 : s.POLLNVAL;
    }
    const ready = fds.filter(({ revents }) => revents !== 0).length;
    const ticks = ticksUntil(deadline);
    if (ready > 0 || ticks === 0) return ready;
    for (const [stream] of polled) stream.waiters |= Waiter.Poller;
    const outcome = await sleepOn(POLL_CHANNEL, describe(polled), { ticks, interruptible: true });
    if (outcome === Wake.Signalled) fail(EINTR);
  }
}
