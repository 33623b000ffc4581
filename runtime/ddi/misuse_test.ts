import { equal } from "node:assert/strict";
import * as k from "../../mod.ts";
import { runInline } from "../../props/testing.ts";
import { block, breaks, chain, clean, takeAll, Unit, warns } from "./testdata/harness.ts";

const nothing = () => {};
const touch = (unit) => k.racy(() => unit.count++);
const callbacks = { nothing, touch };

/** Module code that breaks a rule if its last argument is true, and otherwise does not. */
function twins(rule, title, pattern, put, script = {}) {
  Deno.test(`${rule}: ${title}`, async () => {
    await breaks(rule, pattern, { callbacks, ...script, put: (q) => put(q, true) });
    await clean({ callbacks, ...script, put: (q) => put(q, false) });
  });
}
const SOLARIS = { platform: "solaris" };

twins("spl-imbalance", "splstr with no splx", /returns at level 5/, (_q, bad) => {
  const old = k.splstr();
  if (!bad) k.splx(old);
});
twins("spl-imbalance", "splx with the inner value", /returns at level 5/, (_q, bad) => {
  const [outer, inner] = [k.splstr(), k.splstr()];
  k.splx(bad ? inner : outer);
});
twins(
  "spl-imbalance",
  "a level that does not exist",
  /level 99/,
  (_q, bad) => k.splx(bad ? 99 : 0),
);
twins("spl-imbalance", "simple_unlock after disable_lock", /level 7/, ({ state }, bad) => {
  const old = k.disable_lock(k.INTMAX, state.lock);
  if (bad) k.simple_unlock(state.lock);
  else k.unlock_enable(old, state.lock);
});
Deno.test("spl-imbalance: a callback that returns below its own level", async () => {
  await breaks("spl-imbalance", /starts at level 2/, { timeout: () => k.splx(0) });
});

for (
  const [name, take, give] of [
    ["a mutex", k.mutex_enter, k.mutex_exit],
    ["a simple lock", k.simple_lock, k.simple_unlock],
    ["a spinlock", k.spinlock, k.spinunlock],
    ["a read lock", (lock) => k.rw_enter(lock, k.RW_READER), k.rw_exit],
  ]
) {
  twins("lock-misuse", `${name} taken twice`, /already holds/, ({ state }, bad) => {
    const locks = [state.lock, bad ? state.lock : state.other];
    for (const step of [take, give]) locks.forEach((lock) => step(lock));
  });
  twins("lock-misuse", `${name} held on return`, /returns with unit.lock/, ({ state }, bad) => {
    take(state.lock);
    if (!bad) give(state.lock);
  });
  twins("lock-misuse", `${name} released when free`, /not held/, ({ state }, bad) => {
    if (!bad) take(state.lock);
    give(state.lock);
  });
}

twins("lock-misuse", "mutex_init of a held mutex", /which is held/, ({ state }, bad) => {
  k.mutex_enter(state.lock);
  k.mutex_init(bad ? state.lock : state.other);
  k.mutex_exit(state.lock);
});
twins("lock-misuse", "a destroyed mutex", /destroyed/, ({ state }, bad) => {
  k.mutex_destroy(state.lock);
  if (!bad) k.mutex_init(state.lock);
  k.mutex_enter(state.lock);
  k.mutex_exit(state.lock);
});
twins("lock-misuse", "a mutex that was never initialised", /never initialised/, (_q, bad) => {
  const unit = k.kmem_alloc(Unit, k.KM_NOSLEEP);
  if (!bad) k.mutex_init(unit.lock);
  k.mutex_enter(unit.lock);
  k.mutex_exit(unit.lock);
  k.kmem_free(unit);
});
twins("lock-misuse", "freeing a held lock", /frees memory that holds a lock/, (_q, bad) => {
  const unit = k.kmem_zalloc(Unit, k.KM_NOSLEEP);
  k.mutex_enter(unit.lock);
  if (!bad) k.mutex_exit(unit.lock);
  k.kmem_free(unit);
});
twins("lock-misuse", "freezing twice", /already holds/, (q, bad) => {
  k.freezestr(q);
  if (!bad) k.unfreezestr(q);
  k.freezestr(k.RD(q));
  k.unfreezestr(q);
}, SOLARIS);
twins("lock-misuse", "thawing what is not frozen", /not frozen/, (q, bad) => {
  if (!bad) k.freezestr(q);
  k.unfreezestr(q);
}, SOLARIS);
for (
  const [name, call] of Object.entries({
    flushq: (q) => k.flushq(q, k.FLUSHDATA),
    flushband: (q) => k.flushband(q, 1, k.FLUSHDATA),
    canput: (q) => k.canput(q),
    qenable: (q) => k.qenable(q),
    qreply: (q) => k.qreply(q, block("x")),
  })
) {
  twins("lock-misuse", `${name} while frozen`, RegExp(`${name}.*frozen`), (q, bad) => {
    k.freezestr(q);
    if (bad) call(q);
    k.unfreezestr(q);
    call(q);
  }, SOLARIS);
}
Deno.test("lock-misuse: getq while frozen works, and is only a warning", () =>
  warns("lock-misuse", /getq.*frozen/, {
    ...SOLARIS,
    put: (q) => (k.freezestr(q), k.getq(q), k.unfreezestr(q)),
  }));
Deno.test("lock-misuse: releasing the lock of the routine beneath", async () => {
  await breaks("lock-misuse", /another holds/, {
    schedules: 50,
    callbacks: { release: k.simple_unlock },
    put({ state: { lock } }) {
      k.simple_lock(lock);
      const id = k.timeout(k.simple_unlock, lock, 1);
      k.untimeout(id);
      k.simple_unlock(lock);
    },
  });
});

Deno.test("callout-after-close: a late callback is an error if it touches state, else a warning", async () => {
  const arming = (func) => ({ callbacks, close: (q) => k.timeout(func, q.state, 9) });
  await breaks("callout-after-close", /unit.count after close freed it/, arming(touch));
  await warns("callout-after-close", /still pending/, arming(nothing));
  await clean({ callbacks, close: (q) => k.untimeout(k.timeout(touch, q.state, 9)) });
  await breaks("callout-after-close", /after its queue was closed/, {
    close: (q) => k.timeout(k.qenable, q, 9),
  });
});

Deno.test("callout-after-close: a qtimeout or qbufcall left pending is always an error", async () => {
  for (
    const close of [(q) => k.qtimeout(q, nothing, 0, 9), (q) => k.qbufcall(q, 1, 0, nothing, 0)]
  ) {
    await breaks("callout-after-close", /still pending/, { ...SOLARIS, callbacks, close });
  }
});

Deno.test("callout-after-close: an id that was overwritten", async () => {
  await breaks("callout-after-close", /after close freed it/, {
    callbacks,
    close({ state }) {
      for (const ticks of [8, 9]) state.id = k.timeout(touch, state, ticks);
      k.untimeout(state.id);
    },
  });
});

Deno.test("callout-after-close: cancelling after blocking is a warning, and after qprocsoff is not", async () => {
  const cancelAfter = (step, platform = "solaris") => ({
    platform,
    callbacks,
    async close(q) {
      const id = k.qtimeout(q, nothing, 0, 9);
      await step(k.RD(q));
      k.quntimeout(q, id);
    },
  });
  await clean(cancelAfter(k.qprocsoff));
  await warns("callout-after-close", /sleeps in delay/, cancelAfter(() => k.delay(1)));
  await clean(cancelAfter(k.qwait));
  await clean(cancelAfter(k.qprocsoff, "hpux"));
});

twins("callout-after-close", "unbufcall of a timeout", /timeout\(\) with unbufcall/, (_q, bad) => {
  (bad ? k.unbufcall : k.untimeout)(k.timeout(nothing, 0, 9));
});
twins("callout-after-close", "untimeout of a bufcall", /bufcall\(\) with untimeout/, (_q, bad) => {
  const old = k.splstr();
  (bad ? k.untimeout : k.unbufcall)(k.bufcall(1, 0, nothing, 0));
  k.splx(old);
});
twins("deadlock", "untimeout of a qtimeout, inside the perimeter", /inside the/, (q, bad) => {
  const id = k.qtimeout(q, nothing, 0, 9);
  if (bad) k.untimeout(id);
  else k.quntimeout(q, id);
}, SOLARIS);
Deno.test("callout-after-close: quntimeout of a plain timeout is a warning", async () => {
  const put = (q) => k.quntimeout(q, k.timeout(nothing, 0, 9));
  await warns("callout-after-close", /with quntimeout/, { ...SOLARIS, callbacks, put });
});

twins("use-after-free", "reading a freed message", /reads msgb.b_band/, (_q, bad) => {
  const mp = block("x");
  if (bad) k.freemsg(mp);
  equal(mp.b_band, 0);
  k.freemsg(mp);
});
twins("use-after-free", "freeing a block twice", /freemsg/, (_q, bad) => {
  const rest = block("b");
  (bad ? k.freemsg : k.freeb)(chain("a", rest));
  k.freemsg(rest);
});
twins("use-after-free", "freeing memory twice", /again/, (_q, bad) => {
  const unit = k.kmem_zalloc(Unit, k.KM_NOSLEEP);
  k.kmem_free(unit);
  if (bad) k.kmem_free(unit);
});
Deno.test("use-after-free: a handler, or a free routine, that outlives close", async () => {
  const lend = (q, free_func) =>
    k.qreply(q, k.esballoc(q.state, 0, 0, { free_func, free_arg: q.state }));
  await breaks("use-after-free", /unit.count/, { callbacks, put: (q) => lend(q, touch) });
  await clean({ callbacks, put: (q) => lend(q, nothing) });
  const late = (removes) => ({
    interrupt: (q) => k.qenable(q),
    close: () => (k.interrupt(), removes && k.removeInterrupt()),
  });
  await breaks("use-after-free", /queue was closed/, late(false));
  await clean(late(true));
});

twins("bad-pointer", "an allocation that is not tested", /NULL for a message/, (q, bad) => {
  const mp = k.allocb(1 << 30);
  if (bad || mp !== null) k.qreply(q, mp);
});
twins("bad-pointer", "b_rptr past b_wptr", /outside its buffer/, (q, bad) => {
  const mp = block("ab");
  mp.b_rptr += bad ? 3 : 2;
  k.qreply(q, mp);
});
twins("bad-pointer", "putnext with no next queue", /the last/, (q, bad) => {
  k.putnext(bad ? q : k.RD(q), block("x"));
});
twins("bad-pointer", "kmem_free with the wrong size", /frees 4 bytes/, (_q, bad) => {
  k.kmem_free(k.kmem_alloc(8, k.KM_NOSLEEP), bad ? 4 : 8);
});
twins("bad-pointer", "a block linked to itself", /already part/, (_q, bad) => {
  const mp = block("x");
  k.linkb(mp, bad ? mp : block("y"));
  k.freemsg(mp);
});

twins("message-ownership", "a message used after qreply", /stream head has/, (q, bad) => {
  const mp = block("x");
  if (!bad) k.msgdsize(mp);
  k.qreply(q, mp);
  if (bad) k.msgdsize(mp);
});
twins("message-ownership", "sending a queued message", /is on test's write/, (q, bad) => {
  k.putq(q, block("x"));
  k.qreply(q, bad ? q.q_first : k.getq(q));
});
twins("message-ownership", "sending a linked message", /b_next/, (q, bad) => {
  const [mp, next] = [block("x"), block("y")];
  mp.b_next = bad ? next : null;
  k.qreply(q, mp);
  k.qreply(q, next);
});

for (
  const [what, change] of Object.entries({
    data: (mp) => k.poke(mp.b_rptr, 0),
    db_type: (mp) => mp.b_datap.db_type = k.M_PROTO,
  })
) {
  Deno.test(`shared-data-write: changing ${what} while db_ref is above 1`, async () => {
    const changing = (copyOf) => ({
      put() {
        const mp = block("x");
        const copy = copyOf(mp);
        change(copy);
        k.freemsg(chain(mp, copy));
      },
    });
    await warns("shared-data-write", /db_ref is above 1/, changing(k.dupb));
    await clean(changing(k.copyb));
  });
}

for (const field of ["q_next", "q_first", "q_last", "q_count", "q_flag"]) {
  twins("queue-misuse", `writing ${field}`, RegExp(field), (q, bad) => {
    const name = bad ? field : "q_hiwat";
    const value = q[name];
    q[name] = value;
  });
}
twins("queue-misuse", "insq out of order", /breaks the order/, (q, bad) => {
  const [first, mp] = [block("a", k.M_DATA, 1), block("b", k.M_DATA, bad ? 0 : 2)];
  k.putq(q, first);
  if (!k.insq(q, first, mp)) k.freemsg(mp);
  takeAll(q);
});
twins("queue-misuse", "rmvq of a message on another queue", /not on test's read/, (q, bad) => {
  const mp = block("a");
  k.putq(q, mp);
  k.rmvq(bad ? k.RD(q) : q, mp);
  k.freemsg(mp);
});
for (
  const [name, enter, leave] of [
    ["a freeze", k.freezestr, k.unfreezestr],
    ["a mutex", (q) => k.mutex_enter(q.state.lock), (q) => k.mutex_exit(q.state.lock)],
  ]
) {
  twins("queue-misuse", `rmvq with no perimeter, nor ${name}`, /nothing to keep/, (q, bad) => {
    k.putq(q, block("a"));
    if (!bad) enter(q);
    const mp = q.q_first;
    k.rmvq(q, mp);
    if (!bad) leave(q);
    k.freemsg(mp);
  }, { ...SOLARIS, flags: k.D_MP });
}

twins("assertion", "ASSERT", /fails an assertion: holds/, (_q, bad) => k.ASSERT(!bad, "holds"));
twins("assertion", "a thrown error", /fails: thrown/, (_q, bad) => {
  if (bad) throw new Error("thrown");
});
twins("unshared-state", "a closure as a callback", /closure/, (_q, bad) => {
  k.timeout(bad ? () => {} : nothing, 0, 1);
});
twins("unshared-state", "an object as its argument", /cannot see/, (q, bad) => {
  k.timeout(nothing, bad ? { q } : q, 1);
});

Deno.test("a callback that a failed open leaves pending is blamed on the open", async () => {
  const opening = (cancels: boolean) =>
    k.module({
      name: "m",
      flags: k.D_MP | k.D_MTPERMOD,
      callbacks: { nothing },
      open(q) {
        k.qprocson(q);
        const id = k.qtimeout(q, nothing, q, 5);
        if (cancels) k.quntimeout(q, id);
        k.qprocsoff(q);
        return k.ENXIO;
      },
    });
  const pushing = (cancels: boolean) =>
    runInline(
      async (sys) => void await sys.ioctl(await sys.open("/dev/lo"), k.I_PUSH, "m").catch(() => {}),
      { platform: "solaris", modules: [opening(cancels)] },
    );
  await breaks("callout-after-close", /m fails to open, with the qtimeout/, pushing(false));
  await clean(pushing(true));
});
