import { deepStrictEqual as same, equal, notEqual, ok } from "node:assert/strict";
import * as k from "../../mod.ts";
import { rulesOf, runInline } from "../../props/testing.ts";
import { breaks, clean, drive, Unit, warns } from "./testdata/harness.ts";

const HALF_POOL = 8 << 20;
const nothing = () => {};

function level() {
  const old = k.spl(0);
  k.splx(old);
  return old;
}

Deno.test("timeout calls func(arg) after its ticks, once for each call, in deadline order", async () => {
  const calls = [];
  const note = (arg) => calls.push([arg, k.lbolt()]);
  await clean({
    callbacks: { note },
    put() {
      const ids = [k.timeout(note, 7, 30), k.timeout(note, 7, 10), k.timeout(note, 8, 20)];
      equal(new Set([0, ...ids]).size, 4);
    },
  });
  same(calls, [[7, 10], [8, 20], [7, 30]]);
});

for (const context of ["open", "put", "service", "timeout", "interrupt"]) {
  Deno.test(`untimeout withdraws one request and gives its ticks, in ${context}`, async () => {
    const calls = [];
    const note = (arg) => calls.push(arg);
    await clean({
      callbacks: { note },
      [context]() {
        const [first] = [k.timeout(note, 1, 50), k.timeout(note, 2, 50)];
        same([k.untimeout(first), k.untimeout(first), k.untimeout(0)], [50, -1, -1]);
      },
    });
    same(calls, [2]);
  });
}

for (
  const [platform, kind, size] of [
    ["aix", "timeout", 20],
    ["aix", "bufcall", 20],
    ["hpux", "bufcall", 50],
    ["hpux", "esbbcall", 50],
    ["tru64", "bufcall", 50],
    ["solaris", "qbufcall", 1000],
  ]
) {
  Deno.test(`${kind} gives 0 and arms nothing once ${size} are pending on ${platform}`, async () => {
    let calls = 0;
    const count = () => calls++;
    const arm = {
      timeout: () => k.timeout(count, 0, 1),
      bufcall: () => k.bufcall(1, 0, count, 0),
      esbbcall: () => k.esbbcall(0, count, 0),
      qbufcall: (q) => k.qbufcall(q, 1, 0, count, 0),
    }[kind];
    await warns("leak", /table full/, {
      platform,
      callbacks: { count },
      put(q) {
        const old = k.splstr();
        for (let i = 0; i < size; i++) notEqual(arm(q), 0);
        equal(arm(q), 0);
        k.splx(old);
      },
    });
    equal(calls, size);
  });
}

for (const [platform, fails] of [["aix", true], ["hpux", false], ["solaris", false]]) {
  Deno.test(`the timeout fault ${fails ? "fills" : "spares"} the table on ${platform}`, async () => {
    const armed = new Set();
    await clean({
      platform,
      faults: ["timeout"],
      schedules: 40,
      callbacks: { nothing },
      put: () => armed.add(k.timeout(nothing, 0, 1) !== 0),
    });
    same([armed.has(true), armed.has(false)], [true, fails]);
  });
}

Deno.test("the bufcall fault makes bufcall give 0, and then func is never called", async () => {
  let [armed, refused, calls] = [0, 0, 0];
  const count = () => calls++;
  await clean({
    platform: "tru64",
    faults: ["bufcall"],
    schedules: 40,
    callbacks: { count },
    put: () => k.bufcall(1, 0, count, 0) ? armed++ : refused++,
  });
  ok(refused > 0 && armed > 0);
  equal(calls, armed);
});

for (const [platform, name] of [["tru64", "bufcall"], ["solaris", "qbufcall"]]) {
  Deno.test(`${name} waits until there is memory, whatever its priority`, async () => {
    const size = 3 << 20;
    const calls = [];
    function retry(priority) {
      const mp = k.allocb(size);
      calls.push([priority, k.lbolt(), mp !== null]);
      k.freemsg(mp);
    }
    await clean({
      platform,
      callbacks: { retry, free: k.kmem_free },
      put(q) {
        for (let i = 0; i < 3; i++) k.timeout(k.kmem_free, k.kmem_alloc(size, k.KM_NOSLEEP), 5);
        equal(k.allocb(size), null);
        for (const priority of [k.BPRI_LO, k.BPRI_HI]) {
          ok(k[name](...name === "qbufcall" ? [q] : [], size, priority, retry, priority));
        }
      },
    });
    same(calls, [[k.BPRI_LO, 5, true], [k.BPRI_HI, 5, true]]);
  });
}

Deno.test("allocb can still fail in a bufcall's callback", async () => {
  const got = new Set();
  await clean({
    faults: ["alloc"],
    schedules: 40,
    bufcall() {
      const mp = k.allocb(1);
      got.add(mp !== null);
      k.freemsg(mp);
    },
  });
  equal(got.size, 2);
});

Deno.test("unbufcall, qunbufcall and quntimeout cancel, even at the perimeter", async () => {
  const never = () => k.panic("cancelled");
  await clean({
    platform: "solaris",
    schedules: 40,
    callbacks: { never },
    put(q) {
      const old = k.splstr();
      k.unbufcall(k.bufcall(1, 0, never, 0));
      k.unbufcall(k.esbbcall(0, never, 0));
      k.splx(old);
      const [timer, waiter] = [k.qtimeout(q, never, 0, 1), k.qbufcall(q, 1, 0, never, 0)];
      for (let i = 0; i < 4; i++) q.state.count++;
      ok(k.quntimeout(q, timer) >= 0);
      k.qunbufcall(q, waiter);
    },
  });
});

for (const context of ["open", "interrupt"]) {
  Deno.test(`esbbcall, under a spinlock in ${context}, calls func(arg) at raised level`, async () => {
    const calls = [];
    const note = (arg) => calls.push([arg, level()]);
    await clean({
      platform: "hpux",
      callbacks: { note },
      [context](q) {
        k.spinlock(q.state.lock);
        notEqual(k.esbbcall(-99, note, 42), 0);
        k.spinunlock(q.state.lock);
      },
    });
    same(calls, [[42, k.SPLSTR]]);
  });

  Deno.test(`qbufcall may be called in ${context}`, async () => {
    const calls = [];
    const note = (arg) => calls.push(arg);
    await clean({
      platform: "solaris",
      callbacks: { note },
      [context]: (q) => notEqual(k.qbufcall(q, 1, 0, note, 42), 0),
    });
    same(calls, [42]);
  });
}

Deno.test("itimeout runs its callback at a level, and streams_untimeout cancels under a lock", async () => {
  const levels = [];
  const note = () => levels.push(level());
  await clean({
    platform: "hpux",
    callbacks: { note },
    put(q) {
      equal(k.itimeout(note, 0, 1, k.INTBASE), 0);
      k.itimeout(note, 0, 1, 4);
      k.spinlock(q.state.lock);
      same([k.streams_untimeout(k.timeout(note, 0, 9)), k.streams_untimeout(999)], [9, -1]);
      k.spinunlock(q.state.lock);
    },
  });
  same(levels, [4]);
});

Deno.test("a callback that cancels itself does not wait", async () => {
  const cancel = (unit) => equal(k.untimeout(unit.id), -1);
  await clean({
    platform: "solaris",
    callbacks: { cancel },
    put(q) {
      const old = k.splstr();
      q.state.id = k.timeout(cancel, q.state, 1);
      k.splx(old);
    },
  });
});

Deno.test("a handler that cancels the callback beneath it does not wait", async () => {
  let id = 0;
  let nested = false;
  const tick = () => (k.interrupt(), k.lbolt(), k.lbolt(), id = 0);
  await clean({
    platform: "solaris",
    schedules: 30,
    callbacks: { tick },
    open: () => id = k.timeout(tick, 0, 1),
    interrupt: () => nested ||= id !== 0 && k.untimeout(id) === -1,
  });
  ok(nested);
});

Deno.test("on one CPU, a cancel that comes too late still follows the callback", async () => {
  const tick = (unit) => unit.count++;
  await clean({
    schedules: 30,
    callbacks: { tick },
    async close(q) {
      const id = k.timeout(tick, q.state, 1);
      await k.delay(2);
      k.untimeout(id);
      q.state.count++;
    },
  });
});

for (
  const [title, platform, flags, expected] of [
    ["AIX", "aix", k.STR_MPSAFE, [k.INTOFFL3, k.INTTIMER]],
    ["AIX with STR_Q_NOTTOSPEC", "aix", k.STR_MPSAFE | k.STR_Q_NOTTOSPEC, [0, k.INTTIMER]],
    ["AIX with STR_QSAFETY", "aix", k.STR_MPSAFE | k.STR_QSAFETY, [k.INTOFFL3, k.SPLSTR]],
    ["AIX without STR_MPSAFE", "aix", 0, [k.INTOFFL3, k.SPLSTR]],
    ["HP-UX under emulation", "hpux", 0, [0, k.SPLSTR]],
    ["Tru64", "tru64", k.STR_MPSAFE, [0, k.INTTIMER]],
  ]
) {
  Deno.test(`on ${title}, service procedures and timeouts run at levels ${expected}`, async () => {
    const levels = [];
    const service = () => levels[0] = level();
    await clean({ platform, flags, service, timeout: () => levels[1] = level() });
    same(levels, expected);
  });
}

Deno.test("an interrupt runs at its level, only where that is open, and once for many raises", async () => {
  const order = [];
  const handler = (arg) => order.push([arg, level()]);
  await clean({
    schedules: 10,
    callbacks: { handler },
    put() {
      order.length = 0;
      k.addInterrupt(4, handler, 9);
      const old = k.spl(4);
      ok(k.interrupt() && k.interrupt());
      order.push("masked");
      k.splx(old);
    },
    async process(sys) {
      same(order.splice(0), ["masked", [9, 4]]);
      await sys.interrupt("test");
      await sys.settle();
      same(order, [[9, 4]]);
    },
    close() {
      const old = k.splstr();
      k.interrupt();
      k.removeInterrupt();
      k.splx(old);
      same([k.interrupt(), order.length], [false, 1]);
    },
  });
});

Deno.test("splstr does not keep out a handler above its level", async () => {
  const rulesAt = async (interruptLevel) =>
    rulesOf(
      await drive({
        interruptLevel,
        schedules: 20,
        interrupt: (q) => q.state.count++,
        put(q) {
          const old = k.splstr();
          q.state.count++;
          k.splx(old);
        },
      }),
    );
  same([await rulesAt(5), await rulesAt(6)], [[], ["data-race"]]);
});

/** A driver on the mi_ routines, whose write put runs `put`. */
function miDriver(list, log, put = nothing) {
  return k.driver({
    name: "mi",
    flags: k.STR_MPSAFE,
    open(q, device, flag, sflag, credentials) {
      const error = k.mi_open_comm(list, Unit, q, device, flag, sflag, credentials);
      q.state.id = device.minor;
      return error;
    },
    close: (q) => equal(k.mi_close_comm(list, q), 0),
    write: { put: (q, mp) => (k.freemsg(mp), put(q)), service: () => log.push("service") },
  });
}

const list = k.shared("list", { first: k.address });

Deno.test("mi_open_comm gives data and minors above 5, and mi_next_ptr walks the instances", async () => {
  const minors = [];
  function walk(q) {
    same([q.q_ptr, list.first], [k.RD(q).q_ptr, k.mi_first_ptr(list).addr]);
    for (let unit = k.mi_first_ptr(list); unit; unit = k.mi_next_ptr(unit)) minors.push(unit.id);
    equal(k.mi_open_comm(0, 4, q, null, 0, k.MODOPEN), k.ENXIO);
  }
  await clean(runInline(async (sys) => {
    const fds = [];
    for (const name of ["mi", "mi7", "mi", "mi2"]) fds.push(await sys.open(`/dev/${name}`));
    await sys.close(fds[0]);
    await sys.write(await sys.open("/dev/mi"), "x");
  }, { modules: [miDriver(list, [], walk)] }));
  same(minors, [7, 8, 2, 6]);
});

for (const closes of [false, true]) {
  const outcome = closes ? "only frees the data of a closed queue" : "enables an open queue";
  Deno.test(`mi_bufcall, once memory turns up, ${outcome}`, async () => {
    const log = [];
    const driver = miDriver(list, log, (q) => k.mi_bufcall(q, HALF_POOL - 1024, k.BPRI_MED));
    await clean(runInline(async (sys) => {
      const hog = k.kmem_alloc(HALF_POOL, k.KM_SLEEP);
      const fd = await sys.open("/dev/mi");
      await sys.write(fd, "x");
      await sys.settle();
      if (closes) await sys.close(fd);
      log.push("memory");
      k.kmem_free(hog);
      await sys.settle();
    }, { modules: [driver] }));
    same(log, closes ? ["memory"] : ["memory", "service"]);
  });
}

Deno.test("mi_bufcall and mi_close_comm need mi_open_comm", async () => {
  await breaks("wrong-context", /mi_bufcall.*no mi_open_comm/, { put: (q) => k.mi_bufcall(q, 1) });
  await breaks("wrong-context", /no mi_open_comm/, { close: (q) => k.mi_close_comm(list, q) });
});

Deno.test("a handler that a driver declares is there from boot, for a scenario to raise", async () => {
  const levels = [];
  const interrupt = { level: 6, handler: () => levels.push(level()) };
  await clean(runInline(async (sys) => {
    await sys.interrupt("board");
    await sys.settle();
  }, { modules: [k.driver({ name: "board", interrupt })] }));
  same(levels, [6]);
});

Deno.test("a close without mi_close_comm leaks the instance data", async () => {
  const open = (q) => k.mi_open_comm(list, Unit, q, null, 0, k.MODOPEN);
  await breaks("leak", /without calling mi_close_comm/, { open });
  await clean({ open, close: (q) => k.mi_close_comm(list, q) });
});

Deno.test("under the clock fault the ticks wrap, and timed waits still last as long", async () => {
  const wraps = new Set();
  await clean({
    platform: "solaris",
    faults: ["clock"],
    schedules: 30,
    async open({ state }) {
      const start = k.lbolt();
      k.mutex_enter(state.lock);
      equal(await k.cv_timedwait(state.changed, state.lock, start + 30 | 0), -1);
      k.mutex_exit(state.lock);
      equal(k.lbolt() - start | 0, 30);
      wraps.add(start === 0 ? "none" : start > 0 && k.lbolt() < 0 ? "signed" : "unsigned");
    },
  });
  same([...wraps].sort(), ["none", "signed", "unsigned"]);
});

Deno.test("Solaris panics on a callout id that was never given out", async () => {
  const cancel = (id) => ({ platform: "solaris", close: () => void k.untimeout(id) });
  await breaks("bad-pointer", /never given out/, cancel(0xbaddcafe | 0));
  await clean(cancel(0));
  await clean({ ...cancel(0xbaddcafe | 0), platform: "hpux" });
});

Deno.test("a qtimeout may be cancelled after qprocsoff, but must be cancelled", async () => {
  const nothing = () => {};
  const script = (arm, cancel) => ({
    platform: "solaris",
    callbacks: { nothing },
    close(q) {
      const id = arm(q);
      k.qprocsoff(k.RD(q));
      cancel(q, id);
    },
  });
  await clean(script(() => k.timeout(nothing, 0, 9), (_q, id) => k.untimeout(id)));
  const queued = script((q) => k.qtimeout(q, nothing, 0, 9), k.quntimeout);
  await clean(queued);
  await breaks(
    "callout-after-close",
    /still pending/,
    script((q) => k.qtimeout(q, nothing, 0, 9), nothing),
  );
});
