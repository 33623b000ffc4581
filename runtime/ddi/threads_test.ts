import { deepStrictEqual as same, equal, ok } from "node:assert/strict";
import { Ending } from "../../cpu/state.ts";
import * as k from "../../mod.ts";
import { rulesOf } from "../../props/testing.ts";
import { block, breaks, clean, drive } from "./testdata/harness.ts";

const SOLARIS = { platform: "solaris", schedules: 8 };
const count = (unit) => void unit.count++;

Deno.test("a thread follows its creator, and thread_join follows the thread", async () => {
  const script = (joins) => ({
    ...SOLARIS,
    callbacks: { count },
    async open({ state }) {
      state.count = 1;
      const id = k.thread_create(count, state);
      await (joins ? k.thread_join(id) : k.delay(1));
      equal(state.count, 2);
    },
  });
  await clean(script(true));
  await breaks("data-race", /unit\.count/, script(false));
});

Deno.test("no perimeter keeps a thread out, and thread_exit unwinds it", async () => {
  const script = (locks) => {
    function add(unit) {
      if (locks) k.mutex_enter(unit.lock);
      unit.count++;
      if (locks) k.mutex_exit(unit.lock);
    }
    const main = (unit) => (add(unit), k.thread_exit(), k.panic("it went on"));
    return {
      ...SOLARIS,
      callbacks: { main },
      open: ({ state }) => void (state.id = k.thread_create(main, state)),
      put: ({ state }) => add(state),
      close: ({ state }) => k.thread_join(state.id),
    };
  };
  await clean(script(true));
  await breaks("data-race", /unit\.count/, script(false));
  await breaks("wrong-context", /not its own/, { put: k.thread_exit });
});

Deno.test("a thread that idles or polls for ever is no hang, but waiting for it is", async () => {
  const idle = () => k.sleep(1);
  async function poll() {
    for (;;) await k.delay(50);
  }
  for (const main of [idle, poll]) {
    const { ending } = await clean({ callbacks: { main }, open: () => k.thread_create(main, 0) });
    equal(ending, Ending.Quiet);
  }
  await breaks("hang", /the thread of idle\(\) to end/, {
    callbacks: { idle },
    close: () => k.thread_join(k.thread_create(idle, 0)),
  });
});

Deno.test("a thread may sleep and send, and the kernel is not quiet until it has", async () => {
  async function send(q) {
    await k.delay(5);
    k.qreply(q, block("late"));
  }
  await clean({
    callbacks: { send },
    open: (q) => k.thread_create(send, q),
    async process(sys, fd) {
      equal(k.lbolt(), 5);
      equal(await sys.readText(fd, 9), "late");
    },
  });
});

Deno.test("a wakeup between assert_wait and thread_block is not lost, and one before is", async () => {
  const script = (isEarly) => ({
    platform: "tru64",
    async close({ state }) {
      if (isEarly) k.thread_wakeup(state);
      k.assert_wait(state);
      if (!isEarly) k.thread_wakeup(state);
      equal(await k.thread_block(), k.THREAD_AWAKENED);
      k.assert_wait(state);
      k.thread_set_timeout(3);
      same([await k.thread_block(), k.lbolt()], [k.THREAD_TIMED_OUT, 3]);
      k.assert_wait(state);
      k.clear_wait(k.curthread(), 7);
      equal(await k.thread_block(), 7);
    },
  });
  await clean(script(false));
  await breaks("hang", /a wakeup on unit/, script(true));
});

Deno.test("thread_terminate ends an interruptible wait, and waits for the thread", async () => {
  const script = (interruptible, heeds) => {
    async function main(unit) {
      for (;;) {
        k.assert_wait(unit, interruptible);
        await k.thread_block();
        if (heeds && k.thread_should_halt()) return count(unit);
      }
    }
    return {
      platform: "tru64",
      schedules: 4,
      callbacks: { main },
      open: ({ state }) => void (state.id = k.thread_create(main, state)),
      async close({ state }) {
        await k.thread_terminate(state.id);
        equal(state.count, Number(heeds));
      },
    };
  };
  await clean(script(true, true));
  await clean(script(true, false));
  await breaks("hang", /the thread of main\(\) to end/, script(false, true));
});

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
