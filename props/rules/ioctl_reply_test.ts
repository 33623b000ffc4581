import assert from "node:assert/strict";
import * as k from "qsafe";
import { runInline } from "../testing.ts";
import { accepts, findingsOf, holds, inTurn, twins, writes } from "./testing.ts";

const State = k.struct("asker", { request: k.pointer(k.Message), id: k.u32, timer: k.i32 });
type Q = k.Queue<k.ViewOf<typeof State>>;
const SAFE = {
  name: "m",
  flags: k.STR_MPSAFE | k.STR_QSAFETY,
  level: k.SQLVL_QUEUEPAIR,
  state: State,
};

function ask(timeout = 0) {
  return (sys: k.Sys, fd: number) =>
    sys.ioctl(fd, k.I_STR, { command: 1, timeout }).catch(() => {});
}

function acknowledge(q: k.Queue, mp: k.Message) {
  mp.b_datap.db_type = k.M_IOCACK;
  k.qreply(q, mp);
}

function answerLater(q: Q) {
  const mp = k.allocb(k.IocBlk.size)!;
  k.IocBlk.at(mp.b_rptr).ioc_id = q.state.id;
  mp.b_wptr += k.IocBlk.size;
  q.state.timer = 0;
  acknowledge(q, mp);
}

function close(q: Q) {
  if (q.state.timer !== 0) k.untimeout(q.state.timer);
  if (q.state.request !== null) k.freemsg(q.state.request);
}

function handling(put: (q: Q, mp: k.Message) => unknown, read?: k.Side<k.ViewOf<typeof State>>) {
  return k.module({ ...SAFE, callbacks: { answerLater }, close, write: { put }, read });
}

function onIoctl(handle: (q: Q, mp: k.Message) => unknown) {
  return (q: Q, mp: k.Message) => k.DB_TYPE(mp) === k.M_IOCTL ? handle(q, mp) : k.putnext(q, mp);
}

/** Asks, and waits for ever while another process sends data that comes back. */
function askAndWrite(subject: k.Definition) {
  return runInline(k.scenario({
    modules: [subject],
    async setup(sys) {
      const fd = await sys.open("/dev/lo");
      await sys.ioctl(fd, k.I_PUSH, "m");
      return fd;
    },
    processes: {
      asker: async (sys, fd) => void await ask(-1)(sys, fd),
      writer: async (sys, fd) => void await inTurn((sys) => sys.sleepTicks(5), writes(1))(sys, fd),
    },
  })).then(({ findings }) => findings.map((each) => `${each.severity}: ${each.message}`));
}

const swallowing = (faulty: boolean) =>
  handling((q, mp) => faulty ? k.freemsg(mp) : k.putnext(q, mp));

twins("an ioctl is freed", ["ioctl-reply", /m frees an M_IOCTL/, "error"], swallowing, ask());
twins(
  "a caller that waits for ever is not reported as a hang",
  ["ioctl-reply", /never answers/, "error"],
  swallowing,
  ask(-1),
);

twins(
  "an ioctl is kept and forgotten",
  ["ioctl-reply", /receives an M_IOCTL/, "warning"],
  (faulty) => handling((q, mp) => faulty ? q.state.request = mp : acknowledge(q, mp)),
  ask(),
);

twins(
  "the answer from below is swallowed",
  ["ioctl-reply", /M_IOCNAK, and never passes it up/, "error"],
  (faulty) => handling(k.putnext, { put: (q, mp) => faulty ? k.freemsg(mp) : k.putnext(q, mp) }),
  ask(),
);

twins(
  "an ioctl is both answered and passed on",
  ["ioctl-reply", /answers an ioctl twice/],
  (faulty) =>
    handling((q, mp) => {
      if (faulty) k.putnext(q, k.copymsg(mp)!);
      acknowledge(q, mp);
    }),
  ask(),
);

function postponing(ticks: number, idError = 0) {
  return handling((q, mp) => {
    q.state.id = k.IocBlk.at(mp.b_rptr).ioc_id + idError;
    k.freemsg(mp);
    q.state.timer = k.timeout(answerLater, q, ticks);
  });
}

twins(
  "a later answer in another block has the wrong id",
  ["ioctl-reply", /ioc_id/],
  (faulty) => postponing(3, faulty ? 1 : 0),
  ask(),
);

accepts(
  "ioctl-reply: an answer may come after the caller's time is up",
  postponing(500),
  async (sys, fd) => {
    await ask(1)(sys, fd);
    await sys.settle();
  },
);

accepts(
  "ioctl-reply: an ioctl may wait behind data that flow control holds",
  k.module({ ...SAFE, write: { service: k.forwardQueued } }),
  async (sys, fd) => {
    for (let i = 0; i < 5; i++) await sys.write(fd, "x".repeat(256));
    await assert.rejects(sys.ioctl(fd, k.I_STR, { command: 1 }), /ETIME/);
  },
);

holds(
  "ioctl-reply",
  "an ioctl may wait for a message from below",
  handling(onIoctl(keep), {
    put(q, mp) {
      if (q.state.request !== null) acknowledge(k.WR(q), q.state.request);
      q.state.request = null;
      k.putnext(q, mp);
    },
  }),
  ask(),
  writes(1),
);

accepts(
  "ioctl-reply: a hangup stands in for an answer",
  handling((q, mp) => {
    k.freemsg(mp);
    k.putnextctl(k.RD(q), k.M_HANGUP);
  }),
  ask(),
);

Deno.test("ioctl-reply: the module that swallows it is blamed, not the one above", async () => {
  const above = k.module({ name: "above", write: { service: k.forwardQueued } });
  const findings = await findingsOf(swallowing(true), async (sys, fd) => {
    await sys.ioctl(fd, k.I_PUSH, "above");
    await ask()(sys, fd);
  }, { modules: [above] });
  assert.deepEqual(findings.map(({ message }) => message.split(" ")[0]), ["m"]);
});

Deno.test("ioctl-reply: a module that is pushed over an ioctl passes its answer on", async () => {
  const above = k.module({ name: "above", write: { put: acknowledge } });
  const findings = await findingsOf(postponing(200), async (sys, fd) => {
    await ask(1)(sys, fd);
    await sys.ioctl(fd, k.I_PUSH, "above");
    await sys.settle();
    await sys.ioctl(fd, k.I_STR, { command: 1 });
  }, { modules: [above] });
  assert.deepEqual(findings, []);
});

holds(
  "ioctl-reply",
  "a module may free the answer to an ioctl of its own",
  handling(
    onIoctl((q, mp) => {
      const own = k.copymsg(mp)!;
      k.IocBlk.at(own.b_rptr).ioc_id = 0;
      q.state.request = mp;
      k.putnext(q, own);
    }),
    {
      put(q, mp) {
        if (k.DB_TYPE(mp) === k.M_DATA) answerKept(k.WR(q));
        k.freemsg(mp);
      },
    },
  ),
  ask(),
  writes(1),
);

/** A module whose transparent ioctl copies a word in, and hands the M_IOCDATA to `finish`. */
function copying(finish: (q: Q, mp: k.Message, failed: boolean) => unknown) {
  return handling((q, mp) => {
    if (k.DB_TYPE(mp) === k.M_IOCDATA) return finish(q, mp, k.CopyResp.at(mp.b_rptr).cp_rval !== 0);
    k.mcopyin(mp, null, 4);
    k.qreply(q, mp);
  });
}

accepts(
  "ioctl-reply: a failed copy may be refused, and the next ioctl is none the worse",
  copying((q, mp, failed) => failed ? k.miocnak(q, mp, 0, k.EFAULT) : k.miocack(q, mp)),
  async (sys, fd) => {
    await sys.ioctl(fd, 0x7001, 1).catch(() => {});
    await sys.ioctl(fd, 0x7001, new Uint8Array(4));
  },
);

function keep(q: Q, mp: k.Message) {
  q.state.request = mp;
}

function answerKept(q: Q) {
  const { request } = q.state;
  q.state.request = null;
  acknowledge(q, request!);
}

function keepUntilData(q: Q, mp: k.Message) {
  if (k.DB_TYPE(mp) === k.M_IOCTL) return keep(q, mp);
  answerKept(q);
  k.putnext(q, mp);
}

Deno.test("ioctl-reply: looking at answers from below excuses nothing, but answering later does", async () => {
  const looking = (write) =>
    handling(write, {
      put(q, mp) {
        if (k.DB_TYPE(mp) === k.M_IOCACK) q.state.id++;
        k.putnext(q, mp);
      },
    });
  assert.deepEqual(await askAndWrite(looking(onIoctl(keep))), [
    "error: m receives an M_IOCTL, and never answers it or passes it on",
  ]);
  assert.deepEqual(await askAndWrite(looking(keepUntilData)), []);
});

/** Keeps every ioctl until it closes. */
const silent = k.module({ ...SAFE, name: "silent", write: { put: k.putq, service() {} } });

Deno.test("ioctl-reply: a module that renumbers an ioctl is not blamed for silence below", async () => {
  const renumbering = handling((q, mp) => {
    k.IocBlk.at(mp.b_rptr).ioc_id += 1000;
    k.putnext(q, mp);
  });
  const findings = await findingsOf(silent, async (sys, fd) => {
    await sys.ioctl(fd, k.I_PUSH, "m");
    await ask()(sys, fd);
  }, { modules: [renumbering], allow: ["stall"] });
  assert.deepEqual(findings, []);
});

twins(
  "a good copy is never answered, and a signal ends the wait",
  ["ioctl-reply", /frees an M_IOCDATA/, "error"],
  (faulty) => copying((q, mp) => faulty ? k.freemsg(mp) : k.miocack(q, mp, 0, 0)),
  async (sys, fd) => {
    await sys.alarm(5);
    await sys.ioctl(fd, 0x7001, new Uint8Array(4)).catch(() => {});
  },
);

Deno.test("ioctl-reply: a module that is pushed over an ioctl owes it nothing", async () => {
  const above = k.module({ name: "above", read: { put: (_q, mp) => k.freemsg(mp) } });
  const { findings } = await runInline(k.scenario({
    modules: [postponing(200), above],
    async setup(sys) {
      const fd = await sys.open("/dev/lo");
      await sys.ioctl(fd, k.I_PUSH, "m");
      return fd;
    },
    processes: {
      asker: async (sys, fd) => void await ask()(sys, fd),
      pusher: async (sys, fd) => void await sys.ioctl(fd, k.I_PUSH, "above"),
    },
  }));
  assert.deepEqual(findings, []);
});

Deno.test("ioctl-reply: a request that is freed can be answered later only from a remembered id", async () => {
  const remembering = (put) =>
    handling(
      onIoctl((q, mp) => {
        q.state.id = k.IocBlk.at(mp.b_rptr).ioc_id;
        k.freemsg(mp);
      }),
      { put },
    );
  const answering = remembering((q, mp) => (k.freemsg(mp), answerLater(k.WR(q))));
  assert.deepEqual(await askAndWrite(remembering(k.putnext)), [
    "error: m frees an M_IOCTL, and never answers it or passes it on",
  ]);
  assert.deepEqual(await askAndWrite(answering), []);
  assert.deepEqual((await findingsOf(answering, ask())).map((each) => each.severity), ["warning"]);
});

Deno.test("ioctl-reply: only a copy or a stored id leaves a freed request in doubt", async () => {
  const severityOf = async (before) => {
    const [found] = await findingsOf(handling((q, mp) => (before(q, mp), k.freemsg(mp))), ask());
    return found.severity;
  };
  assert.equal(await severityOf((q, mp) => q.state.request = k.copyb(mp)), "warning");
  assert.equal(await severityOf((_q, mp) => k.freeb(k.copyb(mp)!)), "error");
  assert.equal(await severityOf((q, mp) => k.IocBlk.at(mp.b_rptr).ioc_id === q.state.id), "error");
});

Deno.test("ioctl-reply: each command is a fault of its own", async () => {
  const twice = handling((q, mp) => (k.putnext(q, k.copymsg(mp)!), acknowledge(q, mp)));
  for (const [subject, key] of [[swallowing(true), "silent"], [twice, "twice"]] as const) {
    for (const command of [0x11, 0x22]) {
      const [found] = await findingsOf(
        subject,
        (sys, fd) => sys.ioctl(fd, k.I_STR, { command }).catch(() => {}),
      );
      assert.deepEqual([found.key, found.particular], [
        `ioctl-reply|m|${key}`,
        `command 0x${command.toString(16)}`,
      ]);
    }
  }
});
