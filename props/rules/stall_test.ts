import assert from "node:assert/strict";
import * as k from "qsafe";
import { accepts, findingsOf, holds, inTurn, twins, writes } from "./testing.ts";

const State = k.struct("gate", { credit: k.i32, timer: k.i32, stopped: k.bool });
type Q = k.Queue<k.ViewOf<typeof State>>;
const SAFE = {
  name: "m",
  flags: k.STR_MPSAFE | k.STR_QSAFETY,
  level: k.SQLVL_QUEUEPAIR,
  state: State,
};

function cancelTimer(q: Q) {
  if (q.state.timer !== 0) k.untimeout(q.state.timer);
}

function refill(q: Q) {
  q.state.timer = 0;
  q.state.credit = 0;
  k.qenable(q);
}

function refillQuietly(q: Q) {
  q.state.timer = 0;
  q.state.credit = 0;
}

/** Lets two messages through for each run of the callback, if there is one. */
function rationed(callback: ((q: Q) => void) | null, ticks = 2) {
  return k.module({
    ...SAFE,
    callbacks: { refill, refillQuietly },
    close: cancelTimer,
    write: {
      service(q: Q) {
        for (let mp = k.getq(q); mp !== null; mp = k.getq(q)) {
          if (q.state.credit === 2) {
            if (callback && q.state.timer === 0) q.state.timer = k.timeout(callback, q, ticks);
            return k.putbq(q, mp);
          }
          q.state.credit++;
          k.putnext(q, mp);
        }
      },
    },
  });
}

async function writeAndClose(sys: k.Sys, fd: number) {
  for (let i = 0; i < 5; i++) await sys.write(fd, "x");
  await sys.close(fd);
}

/** A control part, which lo returns. It has a band, so that it overtakes what is held. */
async function signal(sys: k.Sys, fd: number) {
  await sys.putpmsg(fd, "go", null, 1);
  await sys.sleepTicks(200);
}

const readBack = (sys: k.Sys, fd: number) => sys.getmsg(fd);

twins(
  "output is left on a queue, unless the stream has been hung up",
  ["stall", /m's write queue holds 1 message/],
  (faulty) =>
    k.module({
      ...SAFE,
      write: {
        service(q: Q) {
          const mp = k.getq(q);
          if (mp === null) return;
          k.putbq(q, mp);
          if (!faulty) k.putnextctl(k.RD(q), k.M_HANGUP);
        },
      },
    }),
  writes(1),
);

twins(
  "a service procedure stops with no wakeup, and close would hide it",
  ["stall", /m's write queue holds 3 messages[^]*returned early/, "warning"],
  (faulty) => rationed(faulty ? null : refill),
  writeAndClose,
);

twins(
  "a callback forgets qenable",
  ["stall", /call qenable from the callback/, "warning"],
  (faulty) => rationed(faulty ? refillQuietly : refill),
  writeAndClose,
);

twins(
  "a reader that waits for the stalled messages is not reported as a hang",
  ["stall", /nothing will ever service it/, "error"],
  (faulty) => rationed(faulty ? null : refill),
  async (sys, fd) => {
    for (let i = 0; i < 3; i++) await sys.write(fd, "x");
    for (let i = 0; i < 3; i++) await sys.read(fd, 1);
  },
);

accepts("stall: a delay may outlast close's patience", rationed(refill, 5000), writeAndClose);

function beat(q: Q) {
  q.state.timer = k.timeout(beat, q, 100);
}

twins(
  "a heartbeat does not excuse a queue that it never serves",
  ["stall", /holds/],
  (faulty) =>
    k.module({
      ...SAFE,
      callbacks: { beat },
      open: beat,
      close: cancelTimer,
      write: { service: faulty ? () => {} : k.forwardQueued },
    }),
  writeAndClose,
);

twins(
  "a driver has no read service procedure to be back-enabled",
  ["stall", /back-enable went/, "error"],
  (faulty) =>
    k.driver({
      ...SAFE,
      write: {
        service(q) {
          for (let mp = k.getq(q); mp !== null; mp = k.getq(q)) {
            if (!k.canputnext(k.RD(q))) return k.putbq(q, mp);
            k.qreply(q, mp);
          }
        },
      },
      read: { service: faulty ? null : (q) => k.qenable(k.WR(q)) },
    }),
  async (sys, fd) => {
    await writes(3, 300)(sys, fd);
    await sys.read(fd, 600);
    await sys.settle();
  },
);

twins(
  "a failed allocation is not tried again",
  ["stall", /allocation failed/, "error"],
  (faulty) =>
    k.module({
      ...SAFE,
      write: {
        service(q) {
          for (let mp = k.getq(q); mp !== null; mp = k.getq(q)) {
            const copy = k.copymsg(mp);
            if (copy === null && faulty) return k.putbq(q, mp);
            k.freemsg(mp);
            if (copy !== null) k.putnext(q, copy);
          }
        },
      },
    }),
  writes(4),
  { faults: ["alloc"], schedules: 40 },
);

/** Turns the bytes "S" and "Q" into M_STOP and M_START. */
const keyboard = k.module({
  name: "keyboard",
  write: {
    put(q, mp) {
      const type = { 83: k.M_STOP, 81: k.M_START }[k.peek(mp.b_rptr)];
      if (type !== undefined) mp.b_datap.db_type = type;
      k.putnext(q, mp);
    },
  },
});

function typing(keys: string) {
  return async (sys: k.Sys, fd: number) => {
    await sys.ioctl(fd, k.I_PUSH, "keyboard");
    for (const key of keys) {
      await sys.write(fd, key);
      await sys.settle();
    }
  };
}

function stopOrStart(q: Q, mp: k.Message) {
  const type = k.DB_TYPE(mp);
  if (type === k.M_DATA) return k.putq(q, mp);
  if (type === k.M_STOP || type === k.M_START) q.state.stopped = type === k.M_STOP;
  k.putnext(q, mp);
}

function stopOrStartAndEnable(q: Q, mp: k.Message) {
  const isStart = k.DB_TYPE(mp) === k.M_START;
  stopOrStart(q, mp);
  if (isStart) k.qenable(q);
}

function stoppable(faulty: boolean) {
  return k.module({
    ...SAFE,
    write: {
      put: faulty ? stopOrStart : stopOrStartAndEnable,
      service: (q: Q) => q.state.stopped || k.forwardQueued(q),
    },
  });
}

twins("M_START forgets qenable", ["stall", /told to start/], stoppable, typing("SxxQ"), {
  modules: [keyboard],
});
accepts("stall: output may stop until told to start", stoppable(false), typing("Sxx"), {
  modules: [keyboard],
});

function batching(faulty: boolean) {
  return k.module({
    ...SAFE,
    open: (q) => k.noenable(k.WR(q)),
    write: {
      put(q, mp) {
        k.putq(q, mp);
        if (k.qsize(q) < 3) return;
        k.enableok(q);
        if (!faulty) k.qenable(q);
      },
      service: k.forwardQueued,
    },
  });
}

twins(
  "enableok is not followed by qenable",
  ["stall", /schedules nothing/, "error"],
  batching,
  writes(3),
);
holds("stall", "messages may be held under noenable", batching(false), writes(2), writes(1));

function queueData(q: Q, mp: k.Message) {
  if (k.DB_TYPE(mp) === k.M_DATA) k.putq(q, mp);
  else k.putnext(q, mp);
}

function acknowledge(q: Q) {
  q.state.credit = 0;
  k.qenable(k.WR(q));
}

holds(
  "stall",
  "a window may wait for an acknowledgement that never comes",
  k.module({
    ...SAFE,
    write: {
      put: queueData,
      service(q: Q) {
        if (q.state.credit > 0 || k.qsize(q) === 0) return;
        q.state.credit++;
        k.putnext(q, k.getq(q)!);
      },
    },
    read: {
      put(q: Q, mp) {
        if (k.DB_TYPE(mp) === k.M_PROTO) acknowledge(q);
        k.putnext(q, mp);
      },
    },
  }),
  writes(2),
  signal,
);

holds(
  "stall",
  "a service procedure may wait for enough messages to merge",
  k.module({ ...SAFE, write: { service: (q) => k.qsize(q) < 4 || k.forwardQueued(q) } }),
  writes(3),
  writes(1),
);

accepts(
  "stall: a queue may wait for a reader that never reads",
  k.module({ ...SAFE, write: { service: k.forwardQueued }, read: { service: k.forwardQueued } }),
  writes(8, 256),
);

twins(
  "putq on a queue with no service procedure",
  ["queue-misuse", /no service procedure/],
  (faulty) =>
    k.module({
      ...SAFE,
      write: { put: (q, mp) => k.putq(q, mp), service: faulty ? null : k.forwardQueued },
    }),
  writes(1),
);

Deno.test("stall: with the rule allowed, the hang is reported", async () => {
  const findings = await findingsOf(rationed(null), async (sys, fd) => {
    for (let i = 0; i < 3; i++) await sys.write(fd, "x");
    for (let i = 0; i < 3; i++) await sys.read(fd, 1);
  }, { allow: ["stall"] });
  assert.deepEqual(findings.map(({ rule }) => rule), ["hang"]);
});

function refillUnlessPaused(q: Q) {
  q.state.timer = 0;
  if (!q.state.stopped) k.qenable(q);
}

holds(
  "stall",
  "a callback may leave a paused queue for the message that resumes it",
  k.module({
    ...SAFE,
    callbacks: { refillUnlessPaused },
    close: cancelTimer,
    write: {
      put(q: Q, mp) {
        q.state.stopped = k.DB_TYPE(mp) === k.M_DATA;
        if (!q.state.stopped) k.qenable(q);
        k.putq(q, mp);
      },
      service(q: Q) {
        if (!q.state.stopped) k.forwardQueued(q);
        else q.state.timer ||= k.timeout(refillUnlessPaused, q, 1);
      },
    },
  }),
  inTurn(writes(2), (sys) => sys.sleepTicks(5)),
  signal,
);

function wakeWriteSide(q: Q, mp: k.Message) {
  q.state.credit = 1;
  k.qenable(k.OTHERQ(q));
  k.putnext(q, mp);
}

function wakeOwnSide(q: Q, mp: k.Message) {
  q.state.credit = 1;
  k.qenable(q);
  k.putnext(q, mp);
}

twins(
  "a qenable of the other side's queue is no excuse",
  ["stall", /write queue holds/, "error"],
  (faulty) =>
    k.module({
      ...SAFE,
      write: { put: queueData, service: (q: Q) => q.state.credit === 0 || k.forwardQueued(q) },
      read: { put: faulty ? wakeOwnSide : wakeWriteSide, service: k.forwardQueued },
    }),
  inTurn(writes(1), signal, readBack, readBack),
);

function wake(q: Q) {
  q.state.timer = 0;
  k.qenable(q);
}

function poll(q: Q) {
  const mp = k.getq(q);
  if (mp === null) return;
  if (q.state.credit > 0) return k.putnext(q, mp);
  k.putbq(q, mp);
  q.state.timer ||= k.timeout(wake, q, 100);
}

function grantOnProto(q: Q, mp: k.Message) {
  if (k.DB_TYPE(mp) === k.M_PROTO) q.state.credit++;
  k.putnext(q, mp);
}

twins(
  "a timer polls for ever for something that no message can bring",
  ["stall", /A timer keeps running/, "warning"],
  (faulty) =>
    k.module({
      ...SAFE,
      callbacks: { wake },
      close: cancelTimer,
      write: { put: queueData, service: poll },
      read: { put: faulty ? k.putnext : grantOnProto },
    }),
  inTurn(writes(1), (sys) => sys.sleepTicks(2000), signal),
);

const trunk = k.shared("trunk", { upper: k.pointer(k.Queue), lower: k.pointer(k.Queue) });

function trunkPut(q: Q, mp: k.Message) {
  if (k.DB_TYPE(mp) === k.M_DATA) return k.putq(q, mp);
  if (k.DB_TYPE(mp) !== k.M_IOCTL) return k.putq(trunk.lower!, mp);
  [trunk.upper, trunk.lower] = [q, k.LinkBlk.at(mp.b_cont!.b_rptr).l_qbot];
  k.qenable(q);
  k.miocack(q, mp);
}

function trunkService(q: Q) {
  for (let mp = k.getq(q); mp !== null; mp = k.getq(q)) {
    if (!k.canputnext(trunk.lower!)) return k.putbq(q, mp);
    k.putnext(trunk.lower!, mp);
  }
}

function relay(q: Q) {
  k.forwardQueued(q);
  k.qenable(trunk.upper!);
}

const trunkDriver = (faulty: boolean) =>
  k.driver({
    ...SAFE,
    level: k.SQLVL_MODULE,
    hiwat: 4096,
    maxpsz: 512,
    write: { put: trunkPut, service: trunkService },
    muxWrite: { service: faulty ? () => {} : relay },
    muxRead: { put: (_q, mp) => k.freemsg(mp) },
  });

async function linkAndFlood(sys: k.Sys, fd: number) {
  await sys.ioctl(fd, k.I_LINK, await sys.open("/dev/lo"));
  await writes(1, 3 * 512)(sys, fd);
}

twins(
  "a multiplexor does not carry a back-enable across, though a link would enable the queue",
  ["stall", /back-enable went/],
  trunkDriver,
  linkAndFlood,
);

Deno.test("stall: faults of one queue have one key, and differ in their cause and statement", async () => {
  const oneAtATime = k.module({
    ...SAFE,
    write: { service: (q) => k.qsize(q) > 0 && k.putnext(q, k.getq(q)!) },
  });
  const paced = inTurn(writes(1), writes(1));
  const found = [];
  for (
    const [subject, use] of [
      [rationed(null), writeAndClose],
      [rationed(refillQuietly), writeAndClose],
      [batching(true), writes(3)],
      [batching(true), writes(2)],
      [oneAtATime, writeAndClose],
      [oneAtATime, paced],
    ] as const
  ) {
    const [{ key, particular, sites }] = await findingsOf(subject, use);
    assert.equal((await findingsOf(subject, use, { schedules: 5 }))[0].particular, particular);
    assert.match(key, /^stall\|m's write queue(\|held)?$/);
    found.push([particular, sites[0].label!.replace(/^\S+\(\) /, "")]);
  }
  assert.deepEqual(found, [
    ["put back", "puts a message back"],
    ["put back for refillQuietly()", "puts a message back"],
    [found[2][0].match(/^enableok in .*/)[0], "is called here"],
    ["not enabled", "queues a message"],
    ["left", "is not run again"],
    ["left", "is not run again"],
  ]);
});

Deno.test("stall: a back-enable that is not relayed names the procedure that got it", async () => {
  const waitForEver = inTurn(linkAndFlood, (sys, fd) => sys.read(fd, 1));
  const [{ particular }] = await findingsOf(trunkDriver(true), waitForEver);
  assert.match(particular!, /^put back for flow control, not relayed by /);
});
