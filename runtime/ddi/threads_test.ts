import { deepStrictEqual as same, equal } from "node:assert/strict";
import { Ending } from "../../cpu/state.ts";
import * as k from "../../mod.ts";
import { block, breaks, clean } from "./testdata/harness.ts";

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
