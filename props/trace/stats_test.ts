import assert from "node:assert/strict";
import { MachineEvent } from "../../cpu/event_log.ts";
import { KernelEvent, LockKind, Queueing } from "../../runtime/model/events.ts";
import { Context } from "../../runtime/model/kernel_structs.ts";
import { runInline } from "../testing.ts";
import { GuardTally } from "./stats_guards.ts";
import { MOST_STREAMS, QueueTally } from "./stats_queues.ts";
import { eventOf } from "./testing.ts";
import { eventsOf } from "./trace.ts";

const event = (kind, step, fields) => eventOf({ kind, step, ...fields });

Deno.test("QueueTally adds up the bands, and times the spells in which any is full", () => {
  const tally = new QueueTally();
  const q = 4096;
  const take = (kind, step, fields) => tally.take(event(kind, step, fields), step / 10);
  take(KernelEvent.Attach, 0, { stream: 8, rq: q });
  take(KernelEvent.Put, 10, { queue: q });
  take(KernelEvent.Full, 10, { queue: q, band: 0, isFull: true });
  take(KernelEvent.Enqueue, 10, { queue: q, count: 600 });
  take(KernelEvent.Put, 20, { queue: q });
  take(KernelEvent.Full, 20, { queue: q, band: 1, isFull: true });
  take(KernelEvent.Enqueue, 20, { queue: q, band: 1, count: 700 });
  take(KernelEvent.Refuse, 20, { queue: q });
  take(KernelEvent.Full, 30, { queue: q, band: 0, isFull: false });
  take(KernelEvent.Dequeue, 30, { queue: q, count: 0 });
  take(KernelEvent.Full, 50, { queue: q, band: 1, isFull: false });
  take(KernelEvent.Dequeue, 50, { queue: q, band: 1, count: 0 });
  take(KernelEvent.Full, 80, { queue: q, band: 1, isFull: true });
  take(KernelEvent.Enqueue, 80, { queue: q, band: 1, how: Queueing.Putbq, count: 700 });
  assert.deepEqual(tally.finish(100, 10).find(({ side }) => side === "read"), {
    stream: 1,
    module: "stream head",
    side: "read",
    messages: 2,
    queued: 2,
    peakBytes: 1300,
    peakMessages: 2,
    timesFull: 2,
    stepsFull: 60,
    ticksFull: 6,
    refusals: 1,
    deferrals: 0,
  });
});

Deno.test("QueueTally gives streams past its limit one row between them", () => {
  const tally = new QueueTally();
  for (let opened = 0; opened < 1000; opened++) {
    tally.take(event(KernelEvent.Attach, 0, { stream: 8, rq: 4096 }), 0);
    tally.take(event(KernelEvent.Put, 0, { queue: 4096 }), 0);
    tally.take(event(KernelEvent.Detach, 0, { stream: 8, rq: 4096 }), 0);
  }
  const rows = tally.finish(0, 0).filter(({ side }) => side === "read");
  assert.equal(rows.length, MOST_STREAMS + 1);
  assert.deepEqual([rows.at(-1).stream, rows.at(-1).messages], [0, 1000 - MOST_STREAMS]);
});

Deno.test("GuardTally counts one wait however often it spins, and only the tries that fail", () => {
  const tally = new GuardTally();
  const take = (kind, step, task, isTry = false) =>
    tally.take(event(kind, step, { task, lock: 64, channel: 64, lockKind: LockKind.Spl, isTry }));
  take(KernelEvent.LockRequest, 1, 1, true);
  take(KernelEvent.LockAcquire, 1, 1);
  take(KernelEvent.LockRequest, 2, 2);
  take(MachineEvent.Spin, 2, 2);
  take(KernelEvent.LockRequest, 3, 3, true);
  take(MachineEvent.Spin, 4, 2);
  take(KernelEvent.LockRelease, 6, 1);
  take(KernelEvent.LockAcquire, 7, 2);
  assert.deepEqual(tally.finish(10).locks, [{
    name: "the spl lock",
    acquisitions: 2,
    contended: 1,
    stepsWaiting: 5,
    failedTries: 1,
    stepsHeld: 8,
  }]);
});

Deno.test("GuardTally charges a backlog's deferrals to the perimeter where it began", async () => {
  const { trace } = await runInline(async (sys) => void await sys.open("/dev/lo"));
  const { lock: syncq } = eventsOf(trace).find(({ kind }) => kind === KernelEvent.PerimeterEnter);
  const tally = new GuardTally();
  const q = 4096;
  tally.take(event(KernelEvent.PerimeterEnter, 1, { lock: syncq }));
  tally.take(event(KernelEvent.Defer, 2, { queue: q, context: Context.Put, cause: syncq }));
  tally.take(event(KernelEvent.Defer, 3, { queue: q, context: Context.Service, cause: syncq }));
  tally.take(event(KernelEvent.PerimeterLeave, 4, { lock: syncq }));
  tally.take(event(KernelEvent.Defer, 5, { queue: q, context: Context.Put, cause: q }));
  assert.deepEqual(tally.finish(9).perimeters, [
    { name: trace.names[syncq], entries: 1, deferrals: 2, serviceWaits: 1, stepsHeld: 3 },
  ]);
});
