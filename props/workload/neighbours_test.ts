// What the test driver and the upper module send, and what a workload's other steps do.
import assert from "node:assert/strict";
import * as q from "qsafe";
import type { Declaration, Message, Queue } from "qsafe";
import { DLPI_SESSION } from "./dlpi.ts";
import { wordsIn } from "./messages.ts";
import { bootRig } from "./testing.ts";
import { CLTS_SESSION, COTS_SESSION } from "./tpi.ts";
import type { Device, Indication, Shape, WorkloadStep } from "./workload.ts";

const AIX = { flags: q.STR_MPSAFE, level: q.SQLVL_MODULE };
const write = (message: Shape): WorkloadStep => ({ do: "write", message, count: 1 });
const indicate = (indication: Indication): WorkloadStep => ({
  do: "receive",
  message: { type: q.M_DATA, data: 8 },
  count: 1,
  indication,
});

/** What comes up to a module: the number of each primitive, and the type and fields of each answer. */
async function heard(device: Device, ...steps: WorkloadStep[]) {
  const seen: (number | string)[] = [];
  const up = (rq: Queue, mp: Message) => {
    const [first, , id, count, , value] = wordsIn(q.readBytes(mp));
    if (q.DB_TYPE(mp) === q.M_IOCACK) seen.push(`ack ${id}: ${count} bytes, ${value}`);
    else seen.push(q.DB_TYPE(mp) === q.M_IOCNAK ? "nak" : first);
    q.putnext(rq, mp);
  };
  const down = (wq: Queue, mp: Message) => {
    if (q.DB_TYPE(mp) === q.M_DATA) seen.push("data down");
    q.putnext(wq, mp);
  };
  const rig = await bootRig([
    q.module({ name: "m", ...AIX, read: { put: up }, write: { put: down } }),
  ]);
  const open = { do: "open" as const, driver: "qtest", push: ["m", "qtop"], ...device };
  assert.deepEqual(await rig.perform([open, ...steps, { do: "sleep", ticks: 5 }]), []);
  return seen;
}

Deno.test("the test driver tells each protocol by its first request, and answers a whole session", async () => {
  const session = (shapes: readonly Shape[]) =>
    heard({ provider: "any", mode: "loop" }, ...shapes.map(write));
  assert.deepEqual(await session(DLPI_SESSION), [3, 6, 4, 0x32, 6, 6, 6, 8, 6, 6, 6, 6]);
  assert.deepEqual(await session(COTS_SESSION), [16, 17, 19, 12, 22, 25, 14, 15, 19, 19]);
  const datagrams = await heard({ provider: "clts", mode: "loop" }, ...CLTS_SESSION.map(write));
  assert.deepEqual(datagrams, [16, 17, 22, 25, 20, 19]);
});

Deno.test("a provider indicates only what its state allows, and after its late answers", async () => {
  const [, bind, connect] = COTS_SESSION.map(write);
  const [data, release] = [indicate("data"), indicate("release")];
  const steps = [data, bind, data, connect, data, release, data, release];
  assert.deepEqual(await heard({ provider: "cots", late: true }, ...steps), [17, 19, 12, 14, 23]);
  assert.deepEqual(await heard({ provider: "cots", failing: true }, ...steps), [18, 18]);
  assert.deepEqual(await heard({}, ...steps), []);
});

Deno.test("an ioctl is refused, or acknowledged: at once, or after its caller has given up", async () => {
  const ioctl: WorkloadStep = { do: "ioctl", command: 7, data: [1, 2] };
  const data = write({ type: q.M_DATA, data: 1 });
  const reply = { value: 9 };
  const withoutIds = (seen: unknown[]) =>
    seen.map((each) => String(each).replace(/ack \d+/, "ack"));
  assert.deepEqual(await heard({}, ioctl, data), ["nak", "data down"]);
  assert.deepEqual(withoutIds(await heard({ reply, late: true }, ioctl, data)), [
    "ack: 2 bytes, 9",
    "data down",
  ]);
  const impatient = await heard({ reply, late: true }, { ...ioctl, interrupted: true }, data);
  assert.deepEqual(withoutIds(impatient), ["data down", "ack: 2 bytes, 9"]);
  const modes = await heard({ provider: "terminal" }, { do: "ioctl", command: 0x540d }, ioctl);
  assert.deepEqual(withoutIds(modes), ["ack: 36 bytes, 0", "nak"]);
  assert.equal(new Set(await heard({ reply }, { ...ioctl, twin: true })).size, 2);
});

Deno.test("what the last step has the driver send comes up before the stream closes", async () => {
  let seen = 0;
  const put = (_: Queue, mp: Message) => (seen++, q.freemsg(mp));
  const rig = await bootRig([q.module({ name: "m", ...AIX, read: { put } })]);
  const receive: WorkloadStep = { do: "receive", message: { type: q.M_DATA, data: 1 }, count: 1 };
  await rig.perform([{ do: "open", driver: "qtest", push: ["m"] }, receive]);
  assert.equal(seen, 1);
});

const driver = <S>(rest: Omit<Declaration<S>, "name">) => q.driver({ name: "d", ...AIX, ...rest });
const OPEN: WorkloadStep = { do: "open", driver: "d", push: [] };

Deno.test("a call on one stream borrows what a call on another returned", async () => {
  const given: number[] = [];
  const put = (wq: Queue, mp: Message) => {
    given.push(wordsIn(q.readBytes(mp.b_cont!))[1]);
    q.miocack(wq, mp, 0, 0x1234);
  };
  const ioctl: WorkloadStep = { do: "ioctl", command: 7, data: Array(8).fill(0) };
  const rig = await bootRig([driver({ write: { put } })]);
  await rig.perform([OPEN, { ...OPEN, stream: 1 }, ioctl, {
    ...ioctl,
    stream: 1,
    borrow: { at: 4, age: 0 },
  }]);
  assert.deepEqual(given, [0, 0x1234]);
});

const slots = q.shared("slots", { taken: q.i32 });

Deno.test("a close that keeps its slot is a leak, and one that gives it back is not", async () => {
  // An open by minor would still work when the clones have run out, and would free one.
  const open = (_: Queue, _dev: q.Device, _flag: number, sflag: number) =>
    sflag !== q.CLONEOPEN ? void slots.taken-- : slots.taken === 20 ? q.ENXIO : void slots.taken++;
  const findings = async (close: () => void) =>
    (await bootRig([driver({ open, close })])).perform([OPEN], 70);
  assert.deepEqual(await findings(() => void slots.taken--), []);
  const [{ rule, notes }] = await findings(() => {});
  assert.deepEqual([rule, notes], ["leak", [
    "After 20 opens and closes, each open fails with ENXIO.",
  ]]);
});

Deno.test("check unloads a module: before any open, and after the last close", async () => {
  const before = new Set<boolean>();
  const unload = () => void before.add(slots.taken === 0);
  const { errors } = await (await bootRig([driver({ open: () => void slots.taken++, unload })]))
    .search(100);
  assert.deepEqual([errors, before.size], [[], 2]);
});

Deno.test("the test driver answers a private query only while the module opens", async () => {
  const answers: number[][] = [];
  const ask = (wq: Queue) => {
    const mp = q.allocb(q.IocBlk.size)!;
    q.bzero(mp.b_wptr, q.IocBlk.size);
    mp.b_wptr += q.IocBlk.size;
    mp.b_datap.db_type = q.M_CTL;
    q.putnext(wq, mp);
  };
  const rig = await bootRig([q.module({
    name: "m",
    ...AIX,
    open: (rq: Queue) => ask(q.WR(rq)),
    write: { put: (wq: Queue, mp: Message) => (q.freemsg(mp), ask(wq)) },
    read: {
      put(_: Queue, mp: Message) {
        answers.push([q.IocBlk.at(mp.b_rptr).ioc_count, ...wordsIn(q.readBytes(mp.b_cont!))]);
        q.freemsg(mp);
      },
    },
  })]);
  for (const reply of [undefined, { value: 0, data: [7, 0, 0, 0] }, { value: 0 }]) {
    const open = { do: "open" as const, driver: "qtest", push: ["m"], reply };
    const steps = [open, write({ type: q.M_DATA, data: 1 }), { do: "sleep" as const, ticks: 5 }];
    assert.deepEqual(await rig.perform(steps), []);
  }
  assert.deepEqual([answers.length, answers[0], answers[1][0]], [2, [4, 7], 4]);
  assert.ok(answers[1][1] > 0, "a handle is not NULL");
});

Deno.test("a driver that a module asks as a data link sends no short frame, though it never answers", async () => {
  async function firstFrame(request: number[], device: Device = {}) {
    const sizes: number[] = [];
    function open(rq: Queue) {
      const mp = q.allocb(request.length)!;
      mp.b_datap.db_type = q.M_PROTO;
      q.appendBytes(mp, Uint8Array.from(request));
      q.qreply(rq, mp);
    }
    const put = (_: Queue, mp: Message) => (sizes.push(q.msgdsize(mp)), q.freemsg(mp));
    const rig = await bootRig([q.module({ name: "m", ...AIX, open, read: { put } })]);
    await rig.perform([
      { do: "open", driver: "qtest", push: ["m"], ...device },
      { do: "receive", message: { type: q.M_DATA, data: 8 }, count: 1 },
      { do: "receive", message: { type: q.M_DATA, data: 70 }, count: 1 },
      { do: "sleep", ticks: 5 },
    ]);
    return sizes.find((size) => size > 0);
  }
  const infoRequest = [0, 0, 0, 0];
  assert.equal(await firstFrame(infoRequest), 70);
  assert.equal(await firstFrame(infoRequest, { mode: "stall", provider: "cots" }), 70);
  assert.equal(await firstFrame(infoRequest, { provider: "dlpi" }), 60);
  assert.equal(await firstFrame([99, 0, 0, 0]), 8);
});

Deno.test("a module that lacked the memory to ask anything gets no short frame, and others do", async () => {
  async function errors(request: number[]) {
    function open(rq: Queue) {
      const mp = q.allocb(request.length);
      if (mp === null) return;
      mp.b_datap.db_type = q.M_PROTO;
      q.appendBytes(mp, Uint8Array.from(request));
      q.qreply(rq, mp);
    }
    function put(rq: Queue, mp: Message) {
      q.ASSERT(q.DB_TYPE(mp) !== q.M_DATA || q.MBLKL(mp) >= 14);
      q.putnext(rq, mp);
    }
    const write = {
      put: (wq: Queue, mp: Message) =>
        q.DB_TYPE(mp) === q.M_DATA ? q.freemsg(mp) : q.putnext(wq, mp),
    };
    const rig = await bootRig([q.module({ name: "m", ...AIX, open, read: { put }, write })]);
    return (await rig.search(300)).errors.map(({ rule }) => rule);
  }
  assert.deepEqual(await errors([0, 0, 0, 0]), []);
  assert.deepEqual(await errors([99, 0, 0, 0]), ["assertion"]);
});
