import { deepStrictEqual as same, equal, ok } from "node:assert/strict";
import { Ending } from "../../cpu/state.ts";
import * as k from "../../mod.ts";
import { rulesOf, runInline } from "../../props/testing.ts";
import { block, breaks, clean, drive, warns } from "./testdata/harness.ts";

const wake = (unit) => k.wakeup(unit);
const inClose = (name, script) => Deno.test(name, async () => void await clean(script));

function level() {
  const old = k.spl(0);
  k.splx(old);
  return old;
}

inClose("sleep lasts until wakeup, and delay for its ticks", {
  callbacks: { wake },
  async close(q) {
    k.timeout(wake, q.state, 7);
    same([await k.sleep(q.state), k.lbolt()], [0, 7]);
    await k.delay(k.drv_usectohz(25_000));
    equal(k.lbolt(), 10);
  },
});

for (const platform of ["aix", "hpux"]) {
  inClose(`uniprocessor code sleeps at splstr, and wakes at it, on ${platform}`, {
    platform,
    flags: 0,
    schedules: 20,
    callbacks: { wake },
    async close(q) {
      const old = k.splstr();
      k.timeout(wake, q.state, 1);
      await k.sleep(q.state);
      equal(level(), k.SPLSTR);
      k.splx(old);
    },
  });
}

Deno.test("the signal fault ends only the sleeps that ask for it", async () => {
  const results = new Set();
  const signal = (unit) => (k.cv_signal(unit.changed), k.wakeup(unit));
  async function wait(name, q, sleep) {
    k.mutex_enter(q.state.lock);
    const id = k.timeout(signal, q.state, 1);
    results.add(`${name} ${await sleep(q.state)}`);
    k.mutex_exit(q.state.lock);
    k.untimeout(id);
  }
  await clean({
    faults: ["signal"],
    schedules: 60,
    callbacks: { signal },
    async close(q) {
      await wait("cv_wait", q, (unit) => k.cv_wait(unit.changed, unit.lock));
      await wait("cv_wait_sig", q, (unit) => k.cv_wait_sig(unit.changed, unit.lock));
      await wait("e_sleep", q, (unit) => k.e_sleep_thread(unit, unit.lock, k.INTERRUPTIBLE));
    },
  });
  same([...results].sort(), [
    "cv_wait undefined",
    "cv_wait_sig 0",
    "cv_wait_sig 1",
    `e_sleep ${k.THREAD_AWAKENED}`,
    `e_sleep ${k.THREAD_INTERRUPTED}`,
  ]);
});

inClose("cv_timedwait gives -1 at its deadline, with the mutex held again", {
  platform: "solaris",
  async close({ state }) {
    k.mutex_enter(state.lock);
    same([await k.cv_timedwait(state.changed, state.lock, 12), k.lbolt()], [-1, 12]);
    ok(k.mutex_owned(state.lock));
    k.mutex_exit(state.lock);
  },
});

inClose("e_sleep_thread drops a disable_lock, and takes it again at its level", {
  callbacks: { e_wakeup: k.e_wakeup },
  async close({ state }) {
    k.lock_alloc(state.lock, k.LOCK_ALLOC_PIN, 0, -1);
    k.simple_lock_init(state.lock);
    const old = k.disable_lock(k.INTMAX, state.lock);
    k.timeout(k.e_wakeup, state, 1);
    await k.e_sleep_thread(state, state.lock, k.LOCK_HANDLER);
    same([k.lock_mine(state.lock), level()], [true, k.INTMAX]);
    k.unlock_enable(old, state.lock);
    k.lock_free(state.lock);
  },
});

inClose("streams_mpsleep drops both locks for good, and gives ETIME on expiry", {
  platform: "hpux",
  async close({ state }) {
    k.spinlock(state.lock);
    k.get_sleep_lock(state);
    equal(await k.streams_mpsleep(state, 0, "test", 4, state.lock), k.ETIME);
    same([k.lock_mine(state.lock), level(), k.lbolt()], [false, 0, 4]);
  },
});

function finish(unit) {
  k.spinlock(unit.lock);
  unit.count = 1;
  k.wakeup(unit);
  k.spinunlock(unit.lock);
}

const closeThatWaits = (holdsOffWakeups) => ({
  platform: "hpux",
  schedules: 100,
  callbacks: { finish },
  async close({ state }) {
    k.timeout(finish, state, 1);
    k.spinlock(state.lock);
    while (state.count === 0) {
      if (holdsOffWakeups) k.get_sleep_lock(state);
      k.spinunlock(state.lock);
      await k.sleep(state);
      k.spinlock(state.lock);
    }
    k.spinunlock(state.lock);
  },
});

Deno.test("without get_sleep_lock a wakeup is lost between the unlock and the sleep", async () => {
  await clean(closeThatWaits(true));
  await clean({ ...closeThatWaits(true), flags: 0 });
  await breaks("hang", /wakeup on unit$/, closeThatWaits(false));
});

inClose("under emulation, a sleep that drops the spinlock drops the spl lock too", {
  platform: "hpux",
  flags: 0,
  timeout: () => equal(k.lbolt(), 5),
  async open({ state }) {
    k.spinlock(state.lock);
    await k.streams_mpsleep(state, 0, "test", 4, state.lock);
  },
});

inClose("a spinlock's holder runs at level 6 until the last one goes, in any order", {
  platform: "hpux",
  open(q) {
    equal(k.LOCK_ALLOC(k.STREAMS_USR1_LOCK_ORDER, 0, null, k.KM_NOSLEEP), null);
    const lock = k.LOCK_ALLOC(k.STREAMS_USR1_LOCK_ORDER, 0, null, k.KM_SLEEP);
    same([k.LOCK(lock, 2), level(), k.TRYLOCK(lock, 2)], [0, 6, k.INVPL]);
    ok(k.cspinlock(q.state.lock));
    k.UNLOCK(lock, 0);
    equal(level(), 6);
    k.spinunlock(k.get_sleep_lock(q.state));
    k.spinunlock(q.state.lock);
    equal(level(), 0);
    k.LOCK_DEALLOC(lock);
  },
});

Deno.test("spinlocks nest in rising order", async () => {
  const nest = (...orders) => ({
    platform: "hpux",
    open() {
      const locks = orders.map((order) => k.LOCK_ALLOC(order));
      for (const step of [k.LOCK, k.UNLOCK, k.LOCK_DEALLOC]) locks.forEach((lock) => step(lock));
    },
  });
  await clean(nest(k.STREAMS_USR1_LOCK_ORDER, k.STREAMS_USR3_LOCK_ORDER));
  await warns("lock-order", /order 1 under one of order 3/, nest(3, 1));
});

inClose("a reader-writer lock downgrades, upgrades and refuses a try", {
  platform: "solaris",
  put({ state: { lock } }) {
    k.rw_init(lock);
    k.rw_enter(lock, k.RW_WRITER);
    same([k.rw_read_locked(lock), k.rw_tryenter(lock, k.RW_READER)], [false, false]);
    k.rw_downgrade(lock);
    same([k.rw_read_locked(lock), k.rw_tryenter(lock, k.RW_WRITER)], [true, false]);
    same([k.rw_tryupgrade(lock), k.rw_read_locked(lock)], [true, false]);
    k.rw_exit(lock);
    k.rw_destroy(lock);
  },
});

inClose("a try takes only a free lock", {
  put({ state: { lock, other } }) {
    same([k.mutex_owned(lock), k.mutex_tryenter(lock), k.mutex_tryenter(lock)], [
      false,
      true,
      false,
    ]);
    same([k.simple_lock_try(other), k.simple_lock_try(other)], [true, false]);
    k.simple_unlock(other);
    k.mutex_exit(lock);
  },
});

const count = (q) => q.state.count++;

inClose("qwait lets a qtimeout in, and returns once it has run", {
  platform: "solaris",
  schedules: 20,
  callbacks: { count },
  async close(q) {
    k.qtimeout(q, count, q, 1);
    equal(q.state.count, 0);
    equal(await k.qwait_sig(q), 1);
    equal(q.state.count, 1);
  },
});

Deno.test("a sleep in close leaves the perimeter on AIX, but on Solaris only qwait does", async () => {
  const ran = [];
  for (const platform of ["aix", "solaris"]) {
    let runs = 0;
    await clean({
      platform,
      service: () => runs++,
      async close(q) {
        k.qenable(q);
        await k.delay(1);
        ran.push(runs - 1);
        if (platform === "solaris") await k.qwait(q);
        equal(runs, 2);
      },
    });
  }
  same(ran, [1, 0]);
});

inClose("with STR_Q_NOTTOSPEC a service procedure may delay and wait for memory", {
  flags: k.STR_MPSAFE | k.STR_Q_NOTTOSPEC,
  service() {
    k.delay(3);
    equal(k.lbolt(), 3);
    k.kmem_free(k.kmem_alloc(4, k.KM_SLEEP));
  },
});

for (
  const [title, flags, perimeter] of [
    ["already exclusive", k.D_MTQPAIR, k.PERIM_INNER],
    ["shared by nobody else", k.D_MTQPAIR | k.D_MTPUTSHARED, k.PERIM_INNER],
    ["the outer one", k.D_MTQPAIR | k.D_MTOUTPERIM, k.PERIM_OUTER],
  ]
) {
  Deno.test(`qwriter's func runs at once if the perimeter is ${title}`, async () => {
    const order = [];
    const writer = (q, mp) => (order.push("writer"), k.qreply(q, mp));
    await clean({
      platform: "solaris",
      flags: k.D_MP | flags,
      callbacks: { writer },
      put: (q) => (k.qwriter(q, block("w"), writer, perimeter), order.push("put")),
      process: async (sys, fd) => equal(await sys.readText(fd, 9), "w"),
    });
    same(order, ["writer", "put"]);
  });
}

Deno.test("no message enters the perimeter between qwriter and its func", async () => {
  const order = [];
  const writer = (_q, mp) => (order.push("writer"), k.freemsg(mp));
  await clean({
    platform: "solaris",
    flags: k.D_MP | k.D_MTQPAIR | k.D_MTPUTSHARED,
    callbacks: { writer },
    put(q) {
      if (order.push("put") > 1) return;
      k.qwriter(q, block("w"), writer, k.PERIM_INNER);
      k.put(q, block("x"));
    },
  });
  same(order, ["put", "writer", "put"]);
});

const gate = k.shared("gate", { isOpen: k.bool });

Deno.test("under D_MTPERMOD a procedure of any instance ends a qwait", async () => {
  let waits = 0;
  const driver = k.driver({
    name: "gate",
    flags: k.D_MP | k.D_MTPERMOD,
    async close(q) {
      for (; !gate.isOpen; waits++) await k.qwait(q);
      k.qprocsoff(q);
    },
    write: { put: (_q, mp) => (k.freemsg(mp), gate.isOpen = true) },
  });
  await clean(runInline(k.scenario({
    modules: [driver],
    processes: {
      closer: async (sys) => await sys.close(await sys.open("/dev/gate")),
      async writer(sys) {
        const fd = await sys.open("/dev/gate");
        await sys.sleep(1);
        await sys.write(fd, "x");
        await sys.sleep(1);
        ok(waits > 0);
        waits = -1;
      },
    },
  })));
  equal(waits, -1);
});

function signal(unit) {
  k.mutex_enter(unit.lock);
  unit.count = 1;
  k.cv_signal(unit.changed);
  k.mutex_exit(unit.lock);
}

async function awaitSignal(unit) {
  k.mutex_enter(unit.lock);
  await k.cv_wait(unit.changed, unit.lock);
  k.mutex_exit(unit.lock);
}

Deno.test("cv_signal wakes only the longest waiter, and cv_destroy wants none left", async () => {
  const script = (finish) => ({
    platform: "solaris",
    callbacks: { awaitSignal },
    async open({ state }) {
      const ids = [0, 1].map(() => k.thread_create(awaitSignal, state));
      await k.delay(1);
      k.cv_signal(state.changed);
      await k.thread_join(ids[0]);
      finish(state.changed);
      await k.thread_join(ids[1]);
      k.cv_destroy(state.changed);
    },
  });
  await clean(script(k.cv_signal));
  await breaks("hang", /the thread of awaitSignal\(\)/, script(() => {}));
  await breaks("lock-misuse", /unit.changed while it has a waiter/, script(k.cv_destroy));
});

inClose("cv_reltimedwait returns the ticks that were left", {
  callbacks: { signal },
  async close({ state }) {
    k.mutex_enter(state.lock);
    k.timeout(signal, state, 3);
    equal(await k.cv_reltimedwait(state.changed, state.lock, 10), 7);
    k.mutex_exit(state.lock);
  },
});

Deno.test("on Solaris a put procedure may wait for a callback, and not for ever", async () => {
  const script = (start) => ({
    platform: "solaris",
    callbacks: { signal },
    put({ state }) {
      start(state);
      k.mutex_enter(state.lock);
      while (state.count === 0) k.cv_wait(state.changed, state.lock);
      k.mutex_exit(state.lock);
    },
  });
  await clean(script((unit) => k.timeout(signal, unit, 1)));
  await breaks("deadlock", /wput\(\) waits for a wakeup on unit.changed/, script(() => {}));
  // The task would need the only CPU, so that run proves nothing.
  const task = (unit) => k.taskq_dispatch(k.system_taskq(), signal, unit, k.TQ_NOSLEEP);
  const { ending, findings } = await drive(script(task));
  same([ending, findings], [Ending.Crowded, []]);
});

Deno.test("sleeping with a mutex, and destroying one's own, are warnings", async () => {
  const { mutex_enter, mutex_exit, mutex_destroy } = k;
  await warns("lock-misuse", /sleeps in delay\(\) while it holds unit.lock/, {
    close: async ({ state: { lock } }) => (mutex_enter(lock), await k.delay(1), mutex_exit(lock)),
  });
  await warns("lock-misuse", /destroys unit.lock while it holds it/, {
    close: ({ state: { lock } }) => (mutex_enter(lock), mutex_destroy(lock)),
  });
});

Deno.test("the run goes on after an illegal sleep or a lock left held, which can be allowed", async () => {
  const put = ({ state }) => (k.delay(1), k.mutex_enter(state.lock));
  const script = { put, close: () => k.panic("it got here") };
  same(rulesOf(await drive(script)), ["illegal-sleep", "lock-misuse", "assertion"]);
  await clean({ put, allow: ["illegal-sleep", "lock-misuse"] });
});

Deno.test("an event word shows its sleepers, and must start as EVENT_NULL", async () => {
  const ring = (word) => word.value === k.EVENT_NULL || k.e_wakeup(word);
  const script = (value) => ({
    callbacks: { ring },
    async open() {
      const word = k.kmem_zalloc(k.Word, k.KM_SLEEP);
      word.value = value;
      k.timeout(ring, word, 1);
      await k.e_sleep_thread(word, null, 0);
      equal(word.value, k.EVENT_NULL);
      k.kmem_free(word);
    },
  });
  await clean(script(k.EVENT_NULL));
  await breaks("lock-misuse", /never set to EVENT_NULL/, script(0));
});

Deno.test("lockl nests, may be held asleep, and orders its holders", async () => {
  const Guarded = k.struct("guarded", { word: k.Word, count: k.i32 });
  async function add(guarded) {
    same([await k.lockl(guarded.word), await k.lockl(guarded.word)], [k.LOCK_SUCC, k.LOCK_NEST]);
    const { count } = guarded;
    await k.delay(2);
    guarded.count = count + 1;
    k.unlockl(guarded.word);
  }
  await clean({
    callbacks: { add },
    async open() {
      const guarded = k.kmem_zalloc(Guarded, k.KM_SLEEP);
      guarded.word.value = k.LOCK_AVAIL;
      const ids = [0, 1, 2].map(() => k.thread_create(add, guarded));
      await k.delay(1);
      equal(await k.lockl(guarded.word, k.LOCK_NDELAY), k.LOCK_FAIL);
      for (const id of ids) await k.thread_join(id);
      equal(guarded.count, 3);
      k.kmem_free(guarded);
    },
  });
});

Deno.test("a signal ends the wait of lockl only with LOCK_SIGRET", async () => {
  async function hold(word) {
    await k.lockl(word);
    await k.delay(5);
    k.unlockl(word);
  }
  async function results(flags) {
    const seen = new Set();
    await clean({
      faults: ["signal"],
      schedules: 100,
      callbacks: { hold },
      async open() {
        const word = k.kmem_alloc(k.Word, k.KM_SLEEP);
        word.value = k.LOCK_AVAIL;
        const id = k.thread_create(hold, word);
        await k.delay(1);
        const result = await k.lockl(word, flags);
        seen.add(result);
        if (result === k.LOCK_SUCC) k.unlockl(word);
        await k.thread_join(id);
        k.kmem_free(word);
      },
    });
    return seen;
  }
  same(await results(k.LOCK_SIGRET), new Set([k.LOCK_SUCC, k.LOCK_SIG]));
  same(await results(0), new Set([k.LOCK_SUCC]));
});

Deno.test("a complex lock is not for a service procedure in interrupt context", async () => {
  const service = ({ state: { lock } }) => (k.lock_write(lock), k.lock_done(lock));
  await breaks("illegal-sleep", /lock_write\(\).* at interrupt level/, { service });
  await clean({ service, flags: k.STR_MPSAFE | k.STR_Q_NOTTOSPEC });
  await clean({ service, platform: "tru64" });
});
