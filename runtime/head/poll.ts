/**
 * poll.
 *
 * @module
 */
import { NEVER } from "../../cpu/state.ts";
import { HZ, M_PCPROTO } from "../constants.ts";
import { EINTR } from "../errno.ts";
import { bcanput } from "../flow.ts";
import { type Process, sleepOn, Wake } from "../process.ts";
import * as s from "../stropts.ts";
import { findFile } from "./files.ts";
import { POLL_CHANNEL, type Stream, writeQueue } from "./stream.ts";
import { fail } from "./sys_error.ts";

/** One descriptor of a poll. */
export interface PollFd {
  fd: number;
  events: number;
  revents?: number;
}

function readiness(stream: Stream, events: number): number {
  if (stream.readError !== 0 || stream.writeError !== 0) return s.POLLERR;
  const first = stream.head.rq.q_first;
  let ready = 0;
  if (first?.b_datap.db_type === M_PCPROTO) ready = s.POLLPRI;
  else if (first !== null) ready = s.POLLIN | (first.b_band > 0 ? s.POLLRDBAND : s.POLLRDNORM);
  if (stream.hungUp) return ready & events | s.POLLHUP;
  if (events & s.POLLOUT && bcanput(writeQueue(stream).q_next, 0)) ready |= s.POLLOUT;
  return ready & events;
}

/** Sets each `revents`, and returns how many are not 0. A negative time limit means none. */
export async function poll(process: Process, fds: PollFd[], milliseconds: number): Promise<number> {
  const ticks = milliseconds < 0 ? NEVER : Math.ceil(milliseconds * HZ / 1000);
  for (;;) {
    for (const entry of fds) {
      const stream = findFile(process, entry.fd)?.stream;
      entry.revents = entry.fd < 0 ? 0 : stream ? readiness(stream, entry.events) : s.POLLNVAL;
    }
    const ready = fds.filter(({ revents }) => revents !== 0).length;
    if (ready > 0 || ticks === 0) return ready;
    const outcome = await sleepOn(POLL_CHANNEL, "an event in poll", { ticks, interruptible: true });
    if (outcome === Wake.Signalled) fail(EINTR);
    if (outcome === Wake.Expired) return 0;
  }
}
