import assert from "node:assert/strict";
import * as k from "qsafe";
import { bootRig } from "./testing.ts";
import type { WorkloadStep } from "./workload.ts";

const State = k.struct("held", { open: k.bool, timer: k.i32, request: k.pointer(k.Message) });
type Q = k.Queue<k.ViewOf<typeof State>>;
const [WAIT, GO] = [0x7701, 0x7702];

function release(q: Q) {
  const { request } = q.state;
  [q.state.timer, q.state.open, q.state.request] = [0, true, null];
  if (request !== null) k.miocack(q, request);
  k.qenable(q);
}

/** Holds data, and the ioctl WAIT, until a second after the ioctl GO. */
const holder = k.module({
  name: "m",
  flags: k.STR_MPSAFE | k.STR_QSAFETY,
  level: k.SQLVL_QUEUEPAIR,
  state: State,
  callbacks: { release },
  close(q: Q) {
    if (q.state.timer !== 0) k.untimeout(q.state.timer);
    if (q.state.request !== null) k.freemsg(q.state.request);
  },
  write: {
    put(q: Q, mp) {
      if (k.DB_TYPE(mp) === k.M_DATA) return k.putq(q, mp);
      const command = k.DB_TYPE(mp) === k.M_IOCTL && k.IocBlk.at(mp.b_rptr).ioc_cmd;
      if (command === WAIT) return void (q.state.request = mp);
      if (command === GO) q.state.timer ||= k.timeout(release, q, 100);
      k.putnext(q, mp);
    },
    service: (q: Q) => !q.state.open || k.forwardQueued(q),
  },
});

for (
  const [rule, hold] of [
    ["stall", { do: "write", message: { type: k.M_DATA, data: 4 }, count: 1 }],
    ["ioctl-reply", { do: "ioctl", command: WAIT }],
  ] as [string, WorkloadStep][]
) {
  Deno.test(`${rule}: a hold is an error only once a thorough trial has not ended it`, async () => {
    const rig = await bootRig([holder]);
    const verdicts = async (command: number, thorough: boolean) =>
      (await rig.perform([
        { do: "open", driver: "qtest", push: ["m"] },
        hold,
        { do: "provoke", steps: [{ do: "ioctl", command }], thorough },
      ])).map((each) => `${each.severity} ${each.rule}`);
    assert.deepEqual(await verdicts(GO, true), []);
    assert.deepEqual(await verdicts(GO + 1, true), [`error ${rule}`]);
    assert.deepEqual(await verdicts(GO + 1, false), [`warning ${rule}`]);
  });
}

Deno.test("ioctl-reply: dropping every unknown command is one fault", async () => {
  const deaf = k.module({ name: "m", write: { put: (_q, mp) => k.freemsg(mp) } });
  const rig = await bootRig([deaf]);
  const found = await rig.perform([
    { do: "open", driver: "qtest", push: ["m"] },
    ...[1, 2].map((command) => ({ do: "ioctl" as const, command, guessed: true })),
  ]);
  assert.deepEqual(found.map(({ particular }) => particular), ["an unknown command"]);
});

Deno.test("stall: a trial proves nothing if a neighbour may have kept its messages back", async () => {
  const rig = await bootRig([holder]);
  const found = await rig.perform([
    { do: "open", driver: "qtest", push: ["m", "qmod"] },
    { do: "write", message: { type: k.M_DATA, data: 4 }, count: 1 },
    { do: "provoke", steps: [{ do: "ioctl", command: GO + 1 }], thorough: true },
  ]);
  assert.deepEqual(found.map(({ severity }) => severity), ["warning"]);
});

/** Holds data until a protocol message comes, or the ioctl GO, for which it forgets qenable. */
const valve = k.module({
  name: "valve",
  state: State,
  write: {
    put(q: Q, mp) {
      if (k.DB_TYPE(mp) === k.M_DATA) return k.putq(q, mp);
      q.state.open = true;
      if (k.DB_TYPE(mp) === k.M_PROTO) k.qenable(q);
      k.putnext(q, mp);
    },
    service(q: Q) {
      for (let mp = k.getq(q); mp !== null; mp = k.getq(q)) {
        if (!q.state.open) return k.putbq(q, mp);
        k.putnext(q, mp);
      }
    },
  },
});

/** Keeps a protocol message that meets a full queue, until it is back-enabled. */
const feeder = k.module({
  name: "feeder",
  state: State,
  write: {
    put(q: Q, mp) {
      if (k.DB_TYPE(mp) === k.M_PROTO && !k.canputnext(q)) q.state.request = mp;
      else k.putnext(q, mp);
    },
    service(q: Q) {
      const { request } = q.state;
      q.state.request = null;
      if (request !== null) k.putnext(q, request);
    },
  },
});

Deno.test("stall: enabling a queue proves nothing if that lets in what it was waiting for", async () => {
  const rig = await bootRig([valve, feeder]);
  const errorsWith = async (...meanwhile: WorkloadStep[]) =>
    (await rig.perform([
      { do: "open", driver: "qtest", push: ["valve", "feeder"] },
      { do: "write", message: { type: k.M_DATA, data: 4000 }, count: 1 },
      { do: "sleep", ticks: 1 },
      ...meanwhile,
      { do: "write", message: { type: k.M_PROTO, control: [1] }, count: 1 },
      { do: "drain" },
    ])).filter(({ severity }) => severity === "error").map(({ rule }) => rule);
  assert.deepEqual(await errorsWith(), []);
  assert.deepEqual(await errorsWith({ do: "ioctl", command: GO }), ["stall"]);
});

Deno.test("stall: a queue that could move is not blamed until M_START has followed M_STOP", async () => {
  const rig = await bootRig([valve]);
  const errorsWith = async (...types: number[]) =>
    (await rig.perform([
      { do: "open", driver: "qtest", push: ["valve", "qtop"] },
      { do: "write", message: { type: k.M_DATA, data: 4 }, count: 1 },
      { do: "sleep", ticks: 1 },
      ...types.map((type) => ({ do: "write" as const, message: { type }, count: 1 })),
      { do: "drain" },
    ])).filter(({ severity }) => severity === "error").map(({ rule }) => rule);
  assert.deepEqual(await errorsWith(k.M_STOP), []);
  assert.deepEqual(await errorsWith(k.M_STOP, k.M_START), ["stall"]);
});
