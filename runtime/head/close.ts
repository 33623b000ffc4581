/**
 * The last close of a stream.
 *
 * @module
 */
import { queueName } from "../guards/describe.ts";
import { FLUSHALL, M_HANGUP } from "../model/constants.ts";
import { emit } from "../model/events.ts";
import type { Stream } from "../model/head_structs.ts";
import type { Instance } from "../model/kernel_structs.ts";
import { currentProcess, sleepOn, Wake } from "../os/process.ts";
import { activityChannel } from "../os/qwait.ts";
import { procsOff } from "../streams/procs.ts";
import { blockOf } from "../streams/message.ts";
import { detach } from "../streams/plumbing.ts";
import { putnext } from "../streams/put.ts";
import { flushq } from "../streams/queue.ts";
import { unlinkAtClose } from "./link.ts";
import { dropLostFiles } from "./pipe.ts";
import { hangUp } from "./receive.ts";
import { destroyStream, members, ticksOf, writeQueue } from "./stream.ts";
import { deadlineAfter, isNonBlocking, ticksUntil, withPlumbing } from "./wait.ts";

const USERS_KEY = 4;

/** Waits, for a limited time, until nothing is on an instance's write queue or deferred for it. */
async function awaitDrained(instance: Instance, ticks: number): Promise<void> {
  const wq = instance.rq.q_other;
  const deadline = deadlineAfter(ticks);
  const isExiting = currentProcess().syscall === 0;
  for (let outcome = Wake.Woken; outcome === Wake.Woken;) {
    const isDeferred = wq.backlog > 0 || wq.draining;
    if (!isDeferred && wq.q_first === null) break;
    if (isDeferred) instance.awaited = true;
    else wq.drainWanted = true;
    const channel = isDeferred ? activityChannel(instance) : wq.addr;
    outcome = await sleepOn(channel, `${queueName(wq)} to drain`, {
      ticks: ticksUntil(deadline),
      interruptible: true,
      realSignalsOnly: isExiting,
    });
  }
  wq.drainWanted = false;
}

/** Undoes a stream's links, then closes each member from the top down. The caller has the plumbing. */
export async function dismantle(stream: Stream, flag: number): Promise<void> {
  await unlinkAtClose(stream);
  const ticks = isNonBlocking(flag) ? 0 : ticksOf(stream.closeMilliseconds);
  for (const instance of members(stream)) {
    if (ticks > 0) await awaitDrained(instance, ticks);
    await detach(instance, flag);
  }
}

/** Tells the other end of a pipe, through its modules if there is memory for that. */
function sendHangup(stream: Stream, mate: Stream): void {
  const mp = blockOf(M_HANGUP, []);
  if (mp === null) hangUp(mate);
  else putnext(writeQueue(stream), mp);
}

/** Orders all that the caller has done before a stream's last close, which waits for every user. */
export function finishWith(stream: Stream): void {
  emit.Publish({ key: stream.addr + USERS_KEY });
}

/** Counts one open less. The last dismantles the stream. */
export async function closeStream(stream: Stream, flag: number): Promise<void> {
  if (--stream.opens > 0) return;
  emit.Observe({ key: stream.addr + USERS_KEY, isLast: true });
  const { mate, head } = stream;
  await withPlumbing(stream, async () => {
    await dismantle(stream, flag);
    if (mate === null) return;
    if (mate.head.on) sendHangup(stream, mate);
    procsOff(head);
    flushq(head.rq, FLUSHALL);
    await dropLostFiles(stream);
  });
  if (mate === null) return destroyStream(stream);
  // The modules of the other end need a queue to point at for as long as they live.
  if (mate.opens > 0 || mate.plumbing) return;
  destroyStream(stream);
  destroyStream(mate);
}
