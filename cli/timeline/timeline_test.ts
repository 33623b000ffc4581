import assert from "node:assert/strict";
import { I_PUSH } from "qsafe";
import { EVENT_WORDS } from "../../cpu/event.ts";
import { MachineEvent } from "../../cpu/event_log.ts";
import { TaskState } from "../../cpu/state.ts";
import { passInline } from "../../props/testing.ts";
import { CarriedRecords } from "../../props/trace/carry.ts";
import { TraceRecorder } from "../../props/trace/recorder.ts";
import { KernelEvent } from "../../runtime/model/events.ts";
import { Context } from "../../runtime/model/kernel_structs.ts";
import { logOf } from "./testdata/traces.ts";
import { timelineOf } from "./timeline.ts";

const { TaskBegin, TaskEnd, Level, Spin } = MachineEvent;
const { Enter, Leave, Call, Syscall, LockRequest, LockAcquire, LockRelease } = KernelEvent;
const tables = {
  routines: { 1: { name: "user" }, 2: { name: "wput" }, 3: { name: "tick" } },
  symbols: { 1: "read", 2: "take", 3: "give", 4: "splstr", 5: "splx" },
  names: { 64: "unit.lock" },
};
const spansOf = (events) =>
  timelineOf(logOf(events, tables)).spans
    .map(({ cpu, kind, name, row, from, to }) => `${cpu} ${kind} ${name} @${row} ${from}-${to}`);

Deno.test("timelineOf() nests an interrupt on the routine that it interrupts", () => {
  assert.deepEqual(
    spansOf([
      { kind: Enter, context: Context.Put, routine: 2 },
      { kind: TaskBegin, task: 2, spl: 2 },
      { kind: Enter, task: 2, spl: 2, context: Context.Timeout, routine: 3 },
      { kind: Leave, task: 2, spl: 2 },
      { kind: TaskEnd, task: 2, spl: 2 },
      { kind: Call, symbol: 4 },
      { kind: Level, spl: 5 },
      { kind: Call, symbol: 5, spl: 5 },
      { kind: Level, spl: 0 },
      { kind: Leave },
    ]),
    [
      "0 routine wput @0 0-6",
      "0 spl spl 2 @0 1-3",
      "0 interrupt tick (timeout) @1 1-3",
      "0 spl spl 5 @0 3-5",
    ],
  );
});

Deno.test("timelineOf() follows a process that sleeps on one CPU and wakes on another", () => {
  assert.deepEqual(
    spansOf([
      { kind: Enter, context: Context.Process, routine: 1 },
      { kind: Syscall, symbol: 1 },
      { kind: TaskEnd, state: TaskState.Asleep },
      { kind: TaskBegin, cpu: 1 },
    ]),
    [
      "0 process user @0 0-3",
      "0 syscall read() @1 1-3",
      "1 process user @0 3-Infinity",
      "1 syscall read() @1 3-Infinity",
    ],
  );
});

Deno.test("timelineOf() passes a lock from its holder to its waiter", () => {
  const other = { cpu: 1, task: 2 };
  assert.deepEqual(
    spansOf([
      { kind: Call, symbol: 2 },
      { kind: LockRequest, lock: 64 },
      { kind: LockAcquire, lock: 64 },
      { ...other, kind: Call, symbol: 2 },
      { ...other, kind: LockRequest, lock: 64 },
      { ...other, kind: Spin, channel: 64 },
      { kind: Call, symbol: 3 },
      { kind: LockRelease, lock: 64 },
      { ...other, kind: LockAcquire, lock: 64 },
    ]),
    [
      "0 lock unit.lock @0 0-4",
      "1 wait waits for unit.lock @0 2-4",
      "1 lock unit.lock @0 4-Infinity",
    ],
  );
});

/** The open routines and guards, and the fill of every queue, after the last step. */
function finalState({ spans, streams }) {
  const stacks = streams.map(({ pairs, shapes }) =>
    shapes.at(-1)[1].map((at) => pairs[at]).map(({ name, write, read }) => [
      name,
      ...[write, read].map(({ fills }) => fills.at(-1)?.slice(1) ?? [0, 0, 0]),
    ])
  );
  const open = spans.filter(({ to }) => to === Infinity).map(({ name }) => name).sort();
  return { open, stacks };
}

Deno.test("timelineOf() reads the end of a log alike, wherever its start is cut off", async () => {
  const { trace } = await passInline(async (sys) => {
    const fd = await sys.open("/dev/lo");
    await sys.ioctl(fd, I_PUSH, "qmod");
    await sys.ioctl(fd, I_PUSH, "nullmod");
    for (let sent = 0; sent < 3; sent++) await sys.write(fd, new Uint8Array(200));
    await sys.sleep(1);
    await sys.read(fd, 200);
  });
  const { steps } = timelineOf(trace);
  const end = steps.findLast(({ text }) => text === "read()").index + 1;
  const part = (from, to) => trace.records.subarray(from * EVENT_WORDS, to * EVENT_WORDS);
  const whole = finalState(timelineOf({ ...trace, records: part(0, end) }));
  assert.deepEqual(whole.open, ["read()", "test"]);
  assert.deepEqual(whole.stacks[0].map(([name]) => name), ["stream head", "nullmod", "qmod", "lo"]);
  assert.deepEqual(whole.stacks[0][0][2], [600, 3, 1]);
  for (let first = 1; first < end; first++) {
    const carried = new CarriedRecords();
    carried.add(part(0, first));
    const cut = { ...trace, first, carried: carried.records(), records: part(first, end) };
    assert.deepEqual(finalState(timelineOf(cut)), whole, `cut at event ${first}`);
  }
});

Deno.test("TraceRecorder keeps the end of a long log, or the part before a given event", async () => {
  await passInline((sys) => sys.sleep(1));
  const { records } = logOf(Array(100_000).fill({ kind: MachineEvent.Clock }));
  const [end, start] = [new TraceRecorder(), new TraceRecorder(150_000)].map((recorder) => {
    for (let part = 0; part < 6; part++) recorder.add(records, part * 100_000);
    return recorder.finish();
  });
  assert.deepEqual([end.first, end.records.length / EVENT_WORDS], [300_000, 300_000]);
  assert.deepEqual([start.first, start.records.length / EVENT_WORDS], [0, 200_000]);
  assert.equal(end.digest, start.digest);
});
