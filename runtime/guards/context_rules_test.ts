import { equal } from "node:assert/strict";
import * as k from "../../mod.ts";
import { runInline } from "../../props/testing.ts";
import { block, breaks, clean, takeAll, warns } from "../ddi/testdata/harness.ts";

const nothing = () => {};
const discard = (_q, mp) => k.freemsg(mp);
const callbacks = { nothing, discard };

/** A script that breaks a rule, and what to change in it for a near twin that does not. */
function twins(rule, title, pattern, script, ...changes) {
  Deno.test(`${rule}: ${title}`, async () => {
    await breaks(rule, pattern, { callbacks, ...script });
    for (const change of changes) await clean({ callbacks, ...script, ...change });
  });
}

const allocating = (flag) => () => k.kmem_free(k.kmem_alloc(4, flag));
for (const context of ["put", "service", "timeout", "bufcall", "interrupt"]) {
  const script = { flags: k.STR_MPSAFE | k.STR_QSAFETY, [context]: allocating(k.KM_SLEEP) };
  twins("illegal-sleep", `KM_SLEEP in ${context}`, /kmem_alloc/, script, {
    [context]: allocating(k.KM_NOSLEEP),
  });
}

for (
  const [name, platform, call] of [
    ["delay", "aix", () => k.delay(1)],
    ["sleep", "aix", (q) => k.sleep(q.state)],
    ["e_sleep_thread", "aix", (q) => k.e_sleep_thread(q.state, null, 0)],
    [
      "cv_wait",
      "aix",
      ({ state }) => (k.mutex_enter(state.lock), k.cv_wait(state.changed, state.lock)),
    ],
    ["qwait", "solaris", (q) => k.qwait(q)],
    ["get_sleep_lock", "hpux", (q) => k.get_sleep_lock(q.state)],
    ["streams_mpsleep", "hpux", (q) => k.streams_mpsleep(q.state, 0, "", 1, null)],
    ["LOCK_ALLOC", "hpux", () => k.LOCK_ALLOC(1)],
  ]
) twins("illegal-sleep", `${name} in a put procedure`, RegExp(name), { platform, put: call });

twins("illegal-sleep", "an async put procedure", /async/, { put: async () => {} });
twins("illegal-sleep", "delay in a service procedure", /delay/, { service: () => k.delay(1) }, {
  flags: k.STR_MPSAFE | k.STR_Q_NOTTOSPEC,
});

const writeLocked = ({ state }) => (k.lock_write(state.lock), k.lock_done(state.lock));
twins("illegal-sleep", "a complex lock in a callback", /lock_write/, { timeout: writeLocked }, {
  timeout: undefined,
  close: writeLocked,
});

const sleepingWithin = (enter, leave, sleep = () => k.delay(1)) => ({
  async close(q) {
    const token = enter(q);
    await sleep();
    leave(q, token);
  },
});
const simple = [(q) => k.simple_lock(q.state.lock), (q) => k.simple_unlock(q.state.lock)];
const mutex = [(q) => k.mutex_enter(q.state.lock), (q) => k.mutex_exit(q.state.lock)];
const raised = [() => k.splstr(), (_q, old) => k.splx(old)];
twins("illegal-sleep", "under a spinlock", /holds unit.lock/, sleepingWithin(...simple));
twins("illegal-sleep", "at raised level", /raised level 5/, sleepingWithin(...raised));
twins("illegal-sleep", "while frozen", /frozen/, sleepingWithin(k.freezestr, k.unfreezestr));
twins(
  "illegal-sleep",
  "KM_SLEEP under a spinlock, but not under a mutex",
  /holds/,
  sleepingWithin(...simple, allocating(k.KM_SLEEP)),
  sleepingWithin(...mutex, allocating(k.KM_SLEEP)),
);

for (const name of ["copyin", "copyout"]) {
  const copy = () => equal(k[name](0x1000, 0x2000, 4), k.EFAULT);
  twins("wrong-context", `${name} outside open and close`, /user process/, { put: copy }, {
    put: undefined,
    open: copy,
  });
}

const upgrade = (q) => k.qwriter(q, block("w"), discard, k.PERIM_INNER);
for (const context of ["open", "timeout", "interrupt"]) {
  twins(
    "wrong-context",
    `qwriter in ${context}`,
    /qwriter/,
    {
      platform: "solaris",
      [context]: upgrade,
    },
    { [context]: undefined, service: upgrade },
    {
      [context]: (q) => k.qtimeout(q, upgrade, q, 1),
      callbacks: { upgrade, discard },
    },
  );
}

const NEVER_IN_CALLBACKS = {
  backq: (q) => k.backq(q),
  bcanputnext: (q) => k.bcanputnext(k.RD(q), 1),
  canputnext: (q) => k.canputnext(k.RD(q)),
  flushband: (q) => k.flushband(q, 1, k.FLUSHALL),
  flushq: (q) => k.flushq(q, k.FLUSHALL),
  freezestr: (q) => (k.freezestr(q), k.unfreezestr(q)),
  getq: (q) => k.getq(q),
  insq: (q) => (k.insq(q, null, block("x")), takeAll(q)),
  putbq: (q) => (k.putbq(q, block("x")), takeAll(q)),
  putq: (q) => (k.putq(q, block("x")), takeAll(q)),
  putnext: (q) => k.putnext(k.RD(q), block("x")),
  putnextctl: (q) => k.putnextctl(k.RD(q), k.M_CTL),
  qreply: (q) => k.qreply(q, block("x")),
  qsize: (q) => k.qsize(q),
  SAMESTR: (q) => k.SAMESTR(q),
  strqget: (q) => k.strqget(q, k.QCOUNT, 0),
  strqset: (q) => k.strqset(q, k.QHIWAT, 0, 99),
};
for (const [name, call] of Object.entries(NEVER_IN_CALLBACKS)) {
  twins("wrong-context", `${name} in an HP-UX callback`, RegExp(`calls ${name}\\(`), {
    platform: "hpux",
    timeout: call,
  }, { platform: "solaris" });
}

for (const context of ["timeout", "bufcall", "interrupt"]) {
  Deno.test(`HP-UX lets a ${context} use qenable, canput, put, and putq on a driver's read queue`, async () => {
    await clean({
      platform: "hpux",
      [context](q) {
        k.qenable(q);
        if (k.canput(k.RD(q)) && k.RD(q).q_next !== null) k.put(k.RD(q), block("a"));
        k.putq(k.RD(q), block("b"));
      },
    });
  });
}

const above = (q) => k.RD(q).q_next;
twins(
  "wrong-context",
  "a confined utility on another pair",
  /outside its own pair/,
  {
    platform: "hpux",
    put: (q) => k.qsize(above(q)),
  },
  { put: (q) => k.canput(above(q)) },
  { platform: "aix" },
);

for (const platform of ["solaris", "hpux"]) {
  twins(
    "wrong-context",
    `following q_next in a callback on ${platform}`,
    /follows q_next/,
    {
      platform,
      timeout: (q) => k.canput(above(q)),
    },
    { timeout: (q) => above(q) !== null },
    { platform: "aix" },
  );
}

twins(
  "wrong-context",
  "a utility in an HP-UX handler above level 5",
  /qenable\(\) at level 6/,
  {
    platform: "hpux",
    interruptLevel: 6,
    interrupt: (q) => k.qenable(q),
  },
  { interruptLevel: 5 },
  { interrupt: (q) => k.wakeup(q.state) },
);

twins("wrong-context", "a band that an HP-UX handler would have to create", /band 2/, {
  platform: "hpux",
  interrupt: (q) => k.putq(k.RD(q), block("x", k.M_DATA, 2)),
}, { open: (q) => k.strqget(k.RD(q), k.QHIWAT, 2) });

const initialise = (q) => k.mutex_init(q.state.lock);
Deno.test("wrong-context: mutex_init in a handler is a warning", async () => {
  await warns("wrong-context", /mutex_init/, { interrupt: initialise });
  await clean({ put: initialise });
});

twins("wrong-context", "qprocsoff in a put procedure", /qprocsoff/, {
  platform: "solaris",
  timeout: (q) => k.qprocsoff(k.RD(q)),
});

function solarisDriver(open, close = (q) => k.qprocsoff(q)) {
  const driver = k.driver({ name: "d", flags: k.D_MP | k.D_MTQPAIR, callbacks, open, close });
  return runInline(async (sys) => {
    await sys.open("/dev/d");
    await sys.settle();
  }, { modules: [driver] });
}

for (
  const [name, call] of Object.entries({
    putnext: (q) => k.putnext(q, block("x")),
    put: (q) => k.put(q, block("x")),
    qtimeout: (q) => k.qtimeout(q, nothing, 0, 1),
    qbufcall: (q) => k.qbufcall(q, 1, 0, nothing, 0),
  })
) {
  Deno.test(`wrong-context: ${name} before qprocson`, async () => {
    await breaks(
      "wrong-context",
      /before qprocson/,
      solarisDriver((q) => (call(q), k.qprocson(q))),
    );
    await clean(solarisDriver((q) => void (k.qprocson(q), call(q))));
  });
}

Deno.test("wrong-context: open without qprocson, and close without qprocsoff", async () => {
  await breaks("wrong-context", /without calling qprocson/, solarisDriver(nothing));
  await breaks("wrong-context", /without calling qprocsoff/, solarisDriver(k.qprocson, nothing));
});

twins("bad-config", "qwriter on an outer perimeter that is not there", /outer perimeter/, {
  platform: "solaris",
  put: (q) => k.qwriter(q, block("w"), discard, k.PERIM_OUTER),
}, { flags: k.D_MP | k.D_MTOUTPERIM });

twins("bad-config", "an interrupt level that does not exist", /level 8/, {
  interruptLevel: 8,
  interrupt: nothing,
}, { interruptLevel: 7 });
