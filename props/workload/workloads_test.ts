// Workloads must neither hang nor fail by themselves, whatever a correct module does.
import assert from "node:assert/strict";
import * as q from "qsafe";
import type { Declaration, Message, Queue } from "qsafe";
import { STOCK } from "../../modules/mod.ts";
import { bootRig } from "./testing.ts";
import { parseWorkload, stepsOf } from "./workload.ts";

const AIX = { flags: q.STR_MPSAFE | q.STR_QSAFETY, level: q.SQLVL_QUEUEPAIR };
const isData = (mp: Message) => q.DB_TYPE(mp) === q.M_DATA;
const module = <S>(rest: Omit<Declaration<S>, "name">) => q.module({ name: "m", ...AIX, ...rest });
const driver = <S>(rest: Omit<Declaration<S>, "name">) => q.driver({ name: "d", ...AIX, ...rest });

const Timer = q.struct("timer", { id: q.i32 });
const Held = q.struct("held", { first: q.pointer(q.Message) });
const device = q.shared("device", { busy: q.bool, rq: q.pointer(q.Queue) });

function onData(act: (queue: Queue, mp: Message) => void) {
  return { put: (queue: Queue, mp: Message) => isData(mp) ? act(queue, mp) : q.putnext(queue, mp) };
}

function beat(rq: Queue) {
  rq.state.id = q.timeout(beat, rq, 3);
  const mp = q.canput(rq) ? q.allocb(1) : null;
  if (mp === null) return;
  q.appendBytes(mp, ".");
  q.putq(rq, mp);
}

const AWKWARD: Record<string, () => q.Definition> = {
  "drops all data": () => module({ write: onData((_, mp) => q.freemsg(mp)) }),
  "keeps the last message until close": () =>
    module({
      state: Held,
      close: (rq) => q.freemsg(rq.state.first),
      read: onData((rq, mp) => {
        q.freemsg(rq.state.first);
        rq.state.first = mp;
      }),
    }),
  "answers input downstream, as an echoing terminal does": () => module({ read: onData(q.qreply) }),
  "sends M_ERROR for any data": () =>
    module({
      write: onData((wq, mp) => {
        q.freemsg(mp);
        q.putnextctl1(q.RD(wq), q.M_ERROR, q.EPROTO);
      }),
    }),
  "hangs up as it opens": () => module({ open: (rq) => void q.putnextctl(rq, q.M_HANGUP) }),
  "takes packets of 8 to 12 bytes, and relies on it": () =>
    module({
      minpsz: 8,
      maxpsz: 12,
      write: onData((wq, mp) => {
        q.ASSERT(q.msgdsize(mp) >= 8 && q.msgdsize(mp) <= 12);
        q.putnext(wq, mp);
      }),
    }),
  "is a write-only driver with no clone open": () =>
    driver({
      open: (_q, _dev, flag, sflag) => flag & q.FREAD || sflag === q.CLONEOPEN ? q.ENXIO : 0,
    }),
  "is an exclusive driver that interrupts": () =>
    driver({
      level: q.SQLVL_MODULE,
      open() {
        if (device.busy) return q.EBUSY;
        device.busy = true;
      },
      close: () => void (device.busy = false),
      interrupt: { level: 3, handler: () => {} },
    }),
  "is a driver that never stops sending": () =>
    driver({
      state: Timer,
      callbacks: { beat },
      open: (rq) => void (rq.state.id ||= q.timeout(beat, rq, 3)),
      close: (rq) => q.untimeout(rq.state.id),
    }),
};

for (const [what, make] of Object.entries(AWKWARD)) {
  Deno.test(`check passes, and opens, code that ${what}`, async () => {
    const { errors, coverage } = await (await bootRig([make()])).search(80);
    assert.deepEqual(errors, []);
    assert.ok(coverage.subjects[0].opens > 20);
  });
}

Deno.test("check passes every stock module and driver, with every kind of fault", async () => {
  for (const definition of STOCK) {
    const rig = await bootRig([definition], { faults: ["alloc", "timeout", "bufcall", "signal"] });
    assert.deepEqual((await rig.search(40)).errors, [], definition.name);
  }
});

Deno.test("an open that waits for a carrier is interrupted, and counts as no open", async () => {
  const open = async (rq: Queue) => await q.qwait_sig(rq) ? 0 : q.EINTR;
  const rig = await bootRig([
    q.driver({
      name: "d",
      flags: q.D_MP | q.D_MTQPAIR,
      open: async (rq) => {
        q.qprocson(rq);
        const errno = await open(rq);
        q.qprocsoff(rq);
        return errno || q.ENXIO;
      },
    }),
  ]);
  const { errors, coverage } = await rig.search(15);
  assert.deepEqual(errors, []);
  assert.equal(coverage.subjects[0].opens, 0);
  assert.equal(coverage.refusal, q.EINTR);
});

Deno.test("the opens of one step are each interrupted, but one that ignores signals hangs", async () => {
  const rulesWith = async (wait) => {
    const open = async (rq: Queue) => {
      q.qprocson(rq);
      await wait(rq);
      q.qprocsoff(rq);
      return q.EINTR;
    };
    const rig = await bootRig([q.module({ name: "m", flags: q.D_MP | q.D_MTQPAIR, open })]);
    const findings = await rig.perform([{ do: "open", driver: "qtest", push: Array(5).fill("m") }]);
    return findings.map(({ rule }) => rule);
  };
  assert.deepEqual([await rulesWith(q.qwait_sig), await rulesWith(q.qwait)], [[], ["hang"]]);
});

Deno.test("a close that waits for a wakeup which never comes is a hang", async () => {
  const close = async (rq: Queue) => {
    while (await q.qwait_sig(rq));
    q.qprocsoff(rq);
  };
  const rig = await bootRig([q.module({ name: "m", flags: q.D_MP | q.D_MTQPAIR, close })]);
  assert.deepEqual((await rig.search(10)).errors.map(({ rule }) => rule), ["hang"]);
});

Deno.test("a module meets every type of message, both ways, and flow control", async () => {
  const forwarding = { service: q.forwardQueued };
  const { coverage } = await (await bootRig([module({ read: forwarding, write: forwarding })]))
    .search(300);
  const either = ["M_DATA", "M_PROTO", "M_PCPROTO", "M_FLUSH", "M_CTL", "M_BREAK", "M_PCRSE"];
  for (const type of [...either, "M_IOCTL", "M_STOP", "M_START", "M_DELAY", "M_READ"]) {
    assert.ok(coverage.down.includes(type), type);
  }
  for (const type of [...either, "M_IOCACK", "M_IOCNAK", "M_HANGUP", "M_ERROR", "M_SETOPTS"]) {
    assert.ok(coverage.up.includes(type), type);
  }
  assert.deepEqual(coverage.refused.toSorted(), ["down", "up"]);
  assert.ok(coverage.subjects[0].mostAtOnce >= 3);
});

Deno.test("a module meets empty, chained, shared, banded and large data, both ways", async () => {
  const seen = new Set<string>();
  const noting = (way: string) =>
    onData((queue, mp) => {
      if (q.msgdsize(mp) === 0) seen.add(`${way} empty`);
      if (q.msgdsize(mp) > 1024) seen.add(`${way} large`);
      if (mp.b_cont !== null) seen.add(`${way} chained`);
      if (mp.b_datap.db_ref > 1) seen.add(`${way} shared`);
      if (mp.b_band > 0) seen.add(`${way} banded`);
      q.putnext(queue, mp);
    });
  await (await bootRig([module({ read: noting("up"), write: noting("down") })])).search(500);
  assert.equal(seen.size, 10, [...seen].join());
});

Deno.test("a workload of version 1 still runs", async () => {
  const input = '{"version":1,"processes":[{"name":"p1","steps":[' +
    '{"do":"open","driver":"qtest","push":["m","qtop"],"mode":"loop"},' +
    '{"do":"write","message":{"type":0,"data":4,"mark":10,"blocks":2},"count":1}]}]}';
  const blocks: string[] = [];
  const read = onData((_, mp) => {
    for (let bp: Message | null = mp; bp; bp = bp.b_cont) {
      blocks.push(new TextDecoder().decode(q.readBytes(bp)));
    }
    q.freemsg(mp);
  });
  const drained = input.replace("]}]}", ',{"do":"drain"}]}]}');
  await (await bootRig([module({ read })])).run({ strategy: "replay", seed: 0, input: drained });
  assert.deepEqual(blocks, ["\n ", "d\n"]);
  assert.equal(stepsOf(parseWorkload(input)).length, 2);
});

Deno.test("every process of a version 1 workload shares its inherited stream", async () => {
  const write = '{"do":"write","message":{"type":0,"data":4},"count":1}';
  const input = '{"version":1,"inherited":{"do":"open","driver":"d","push":[]},"processes":[' +
    `{"name":"p1","steps":[${write}]},{"name":"p2","steps":[${write}]}]}`;
  const seen: string[] = [];
  const rig = await bootRig([driver({
    open: () => void seen.push("open"),
    close: () => void seen.push("close"),
    write: { put: (_, mp) => (seen.push("put"), q.freemsg(mp)) },
  })]);
  await rig.run({ strategy: "replay", seed: 0, input });
  assert.deepEqual(seen, ["open", "put", "put", "close"]);
});

Deno.test("parseWorkload refuses a damaged workload, and one from a later release", () => {
  for (const text of ["", "null", "[]", '{"version":1}', '{"version":1,"processes":[{}]}']) {
    assert.throws(() => parseWorkload(text), { name: "InputError", message: /damaged/ });
  }
  assert.throws(() => parseWorkload('{"version":2}'), /version 2, which needs a later qsafe/);
});

Deno.test("a stream is closed while an interrupted ioctl is outstanding", async () => {
  const answer = (wq: Queue) => {
    const mp = wq.state.first;
    wq.state.first = null;
    if (mp !== null) q.driverDefault(wq, mp);
  };
  const put = (wq: Queue, mp: Message) => {
    if (q.DB_TYPE(mp) !== q.M_IOCTL || wq.state.first !== null) return q.driverDefault(wq, mp);
    wq.state.first = mp;
    wq.state.id = q.timeout(answer, wq, 5);
  };
  const state = q.struct("pending", { first: q.pointer(q.Message), id: q.i32 });
  const close = (rq: Queue) => q.untimeout(rq.state.id);
  const rig = await bootRig([driver({ state, callbacks: { answer }, close, write: { put } })]);
  assert.deepEqual((await rig.search(100)).errors.map(({ rule }) => rule), ["leak"]);
});

Deno.test("a driver is opened at a minor just past its table, and cloned until that is full", async () => {
  for (const sflag of [q.DEVOPEN, q.CLONEOPEN]) {
    const open = (_: Queue, dev: q.Device, _flag: number, how: number) =>
      q.ASSERT(how !== sflag || dev.minor !== 8, "past the table");
    const { errors } = await (await bootRig([driver({ open })])).search(300);
    assert.match(errors[0].message, /past the table/);
  }
});
