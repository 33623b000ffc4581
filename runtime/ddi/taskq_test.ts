import { deepStrictEqual as same, equal, ok } from "node:assert/strict";
import * as k from "../../mod.ts";
import { rulesOf } from "../../props/testing.ts";
import { breaks, clean, drive } from "./testdata/harness.ts";

const SOLARIS = { platform: "solaris", schedules: 8 };
const count = (unit) => void unit.count++;

Deno.test("the tasks of a queue with one thread are ordered, and of a wider one are not", async () => {
  const script = (width) => ({
    ...SOLARIS,
    callbacks: { count },
    async open({ state }) {
      const taskq = k.taskq_create(width);
      for (let i = 0; i < 3; i++) ok(k.taskq_dispatch(taskq, count, state, k.TQ_SLEEP));
      await k.taskq_destroy(taskq);
      equal(state.count, 3);
    },
  });
  await clean(script(1));
  await breaks("data-race", /unit\.count/, script(2));
});

Deno.test("a suspended queue holds its tasks back, and TQ_FRONT goes first", async () => {
  const order = [];
  const note = (number) => order.push(number);
  await clean({
    platform: "solaris",
    callbacks: { note },
    async open() {
      const taskq = k.taskq_create(1);
      await k.taskq_suspend(taskq);
      for (const number of [1, 2, 3]) {
        k.taskq_dispatch(taskq, note, number, number === 3 ? k.TQ_FRONT : 0);
      }
      await k.delay(1);
      same([order, k.taskq_suspended(taskq)], [[], true]);
      k.taskq_resume(taskq);
      await k.taskq_wait(taskq);
      same(order, [3, 1, 2]);
      await k.taskq_destroy(taskq);
    },
  });
});

Deno.test("close must wait for the tasks that put dispatched", async () => {
  const slowly = async (unit) => (await k.delay(1), count(unit));
  const script = (waits) => ({
    ...SOLARIS,
    callbacks: { slowly },
    async close({ state }) {
      k.taskq_dispatch(k.system_taskq(), slowly, state, k.TQ_NOSLEEP);
      if (waits) await k.taskq_wait(k.system_taskq());
    },
  });
  await clean(script(true));
  same(rulesOf(await drive(script(false))), ["data-race", "use-after-free"]);
});

Deno.test("a task queue is not for use once destroyed, nor for waiting on from a put or a task", async () => {
  const wait = () => k.taskq_wait(k.system_taskq());
  const callbacks = { count, wait };
  const dispatch = (func, flags) => () => k.taskq_dispatch(k.system_taskq(), func, 0, flags);
  await breaks("illegal-sleep", /taskq_wait/, { put: wait });
  await breaks("illegal-sleep", /taskq_dispatch/, { callbacks, put: dispatch(wait, k.TQ_SLEEP) });
  await breaks("deadlock", /waits for itself/, { callbacks, put: dispatch(wait, k.TQ_NOSLEEP) });
  await breaks("use-after-free", /taskq/, {
    callbacks,
    async open({ state }) {
      const taskq = k.taskq_create(1);
      await k.taskq_destroy(taskq);
      k.taskq_dispatch(taskq, count, state, 0);
    },
  });
});

Deno.test("a dispatch that may not wait fails under the alloc fault", async () => {
  const results = new Set();
  const nothing = () => {};
  await drive({
    faults: ["alloc"],
    schedules: 30,
    callbacks: { nothing },
    open() {
      ok(k.taskq_dispatch(k.system_taskq(), nothing, 0, k.TQ_SLEEP));
      results.add(k.taskq_dispatch(k.system_taskq(), nothing, 0, k.TQ_NOSLEEP) !== 0);
    },
  });
  equal(results.size, 2);
});
