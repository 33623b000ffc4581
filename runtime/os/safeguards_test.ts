import assert from "node:assert/strict";
import * as k from "qsafe";
import { local } from "../../cpu/state.ts";
import { callsIn } from "../../props/mutants/script_calls.ts";
import { rulesOf, runInline } from "../../props/testing.ts";
import { Effect, hasEffect } from "../model/effects.ts";
import {
  goWithout,
  IS_AWAITED,
  listSafeguards,
  safeguards,
  safeguardsReached,
} from "./safeguards.ts";

const FILE = import.meta.filename;
const SOURCE = Deno.readTextFileSync(FILE);
const CALLS = callsIn(new Map([[FILE, SOURCE]]));
const shared = k.shared("shared", { a: k.Lock, b: k.Lock, ready: k.Condition, word: k.Word });

/** The errors of a module whose open routine is `open`, without the call on the line that is marked. */
async function errorsWithout(mark, open, declaration = {}) {
  const line = SOURCE.split("\n").findIndex((text) => text.endsWith(`// ${mark}`)) + 1;
  const modules = [k.module({ name: "m", open, ...declaration })];
  listSafeguards(CALLS);
  const number = safeguards.findIndex((each) => each.line === line);
  try {
    const outcome = await runInline(async (sys) => {
      goWithout(number);
      const fd = await sys.open("/dev/lo");
      await sys.ioctl(fd, k.I_PUSH, "m");
      await sys.write(fd, "x");
      await sys.sleep(5);
    }, { modules });
    assert.ok(safeguardsReached()[number] > 0);
    return rulesOf(outcome);
  } finally {
    listSafeguards([]);
  }
}

Deno.test("a lock that is taken away takes its release along, wherever that is", async () => {
  const held = [];
  const release = () => k.mutex_exit(shared.a);
  const errors = await errorsWithout("first", () => {
    k.mutex_enter(shared.a); // first
    k.mutex_enter(shared.b);
    held.push(k.mutex_owned(shared.a), k.mutex_owned(shared.b));
    release();
    k.mutex_exit(shared.b);
    k.mutex_enter(shared.a);
    held.push(k.mutex_owned(shared.a));
    release();
    held.push(k.mutex_owned(shared.a));
  });
  assert.deepEqual([errors, held], [[], [false, true, true, false]]);
});

Deno.test("it takes only one release along", async () => {
  const errors = await errorsWithout("twice", () => {
    k.mutex_enter(shared.a); // twice
    k.mutex_exit(shared.a);
    k.mutex_exit(shared.a);
  });
  assert.deepEqual(errors, ["lock-misuse"]);
});

Deno.test("cv_wait finds the lock not held, as it would after the same edit", async () => {
  const errors = await errorsWithout("wait", async () => {
    k.mutex_enter(shared.a); // wait
    await k.cv_reltimedwait(shared.ready, shared.a, 1);
    k.mutex_exit(shared.a);
  });
  assert.deepEqual(errors, ["lock-misuse"]);
});

Deno.test("a try that is taken away succeeds, and so do the conversions of its lock", async () => {
  const results = [];
  const errors = await errorsWithout("try", () => {
    results.push(k.rw_tryenter(shared.a, k.RW_READER)); // try
    results.push(k.rw_tryupgrade(shared.a));
    k.rw_downgrade(shared.a);
    results.push(k.rw_read_locked(shared.a));
    k.rw_exit(shared.a);
  });
  assert.deepEqual([errors, results], [[], [true, true, false]]);
});

Deno.test("disable_lock leaves the level alone, and the levels balance in any order", async () => {
  const levels = [];
  const errors = await errorsWithout("level", () => {
    const outer = k.disable_lock(3, shared.a);
    const inner = k.disable_lock(5, shared.b); // level
    levels.push(inner, local.cpu.spl);
    k.unlock_enable(inner, shared.a);
    k.unlock_enable(outer, shared.b);
    levels.push(local.cpu.spl);
  });
  assert.deepEqual([errors, levels], [[], [3, 3, 0]]);
});

Deno.test("lockl reports success, and unlockl goes with it", async () => {
  let result;
  const errors = await errorsWithout("word", async () => {
    shared.word.value = k.LOCK_AVAIL;
    result = await k.lockl(shared.word); // word
    assert.equal(shared.word.value, k.LOCK_AVAIL);
    k.unlockl(shared.word);
  });
  assert.deepEqual([errors, result], [[], k.LOCK_SUCC]);
});

Deno.test("a cancel that is taken away claims success, and only its own callout fires", async () => {
  const seen = [];
  const fire = (number) => void seen.push(`fired ${number}`);
  await errorsWithout("cancel", () => {
    const [first, second] = [k.timeout(fire, 1, 2), k.timeout(fire, 2, 2)];
    seen.push(k.untimeout(first)); // cancel
    k.untimeout(second);
  }, { callbacks: { fire } });
  assert.deepEqual(seen, [0, "fired 1"]);
});

Deno.test("a free that is made of several calls goes as a whole", async () => {
  const errors = await errorsWithout("free", () => {
    const lock = k.LOCK_ALLOC(1);
    k.LOCK_DEALLOC(lock); // free
    k.spinlock(lock);
    k.spinunlock(lock);
  });
  assert.deepEqual(errors, ["leak"]);
});

Deno.test("a qwriter that is taken away calls its function at once", async () => {
  const order = [];
  const writer = (q, mp) => (order.push("writer"), k.putnext(q, mp));
  const put = (q, mp) => {
    k.qwriter(q, mp, writer, k.PERIM_OUTER); // writer
    order.push("returned");
  };
  // The module has no outer perimeter, so the real call would be an error.
  const declaration = { flags: k.D_MP, callbacks: { writer }, write: { put }, close: k.qprocsoff };
  const errors = await errorsWithout("writer", (q) => k.qprocson(q), declaration);
  assert.deepEqual([errors, order], [[], ["writer", "returned"]]);
});

Deno.test("the safeguards are the calls with their effects, one for each line and routine", () => {
  const call = (routine, line) => ({ file: "a.c", line, routine });
  const routines = ["cv_signal", "mutex_exit", "timeout", "qtimeout", "tstop", "freeb", "freeb"];
  listSafeguards([...routines.map((routine) => call(routine, 2)), call("TRYLOCK", 1)]);
  const listed = safeguards.map(({ routine, kind }) => `${routine} ${kind}`);
  listSafeguards([]);
  assert.deepEqual(listed, [
    "TRYLOCK lock",
    "cv_signal wakeup",
    "freeb free",
    "qtimeout perimeter",
    "tstop cancel",
  ]);
  assert.ok(hasEffect("cv_wait", Effect.MaySleep) && !hasEffect("my_lock", ~0));
});

Deno.test("a wakeup is awaited by messages on a queue that is not enabled, and a free by a block", async () => {
  const seen = [];
  const note = (routine) => {
    const number = safeguards.findLastIndex((each) => each.routine === routine);
    seen.push((safeguardsReached()[number] & IS_AWAITED) !== 0);
    safeguardsReached().fill(0);
  };
  const wake = (q) => (k.qenable(q), note("qenable"));
  const free = (mp) => (k.freemsg(mp), note("freemsg"));
  const put = (q, mp) => {
    k.noenable(q);
    k.putq(q, mp);
    [q, q, k.RD(q)].forEach(wake);
    [null, k.getq(q)].forEach(free);
  };
  const idle = { service() {} };
  const modules = [
    k.module({ name: "m", write: { put, ...idle }, read: { put: k.putnext, ...idle } }),
  ];
  listSafeguards(CALLS);
  try {
    await runInline(async (sys) => {
      const fd = await sys.open("/dev/lo");
      await sys.ioctl(fd, k.I_PUSH, "m");
      await sys.write(fd, "x");
    }, { modules });
  } finally {
    listSafeguards([]);
  }
  assert.deepEqual(seen, [true, false, false, false, true]);
});
