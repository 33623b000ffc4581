import { ok } from "node:assert/strict";
import * as k from "../../mod.ts";
import { breaks, clean } from "./testdata/harness.ts";

const nothing = () => {};

/** One thread fills `count` in and publishes it through `id`. Another looks before and after. */
function publishing(afterFill, afterLook, afterPublish = nothing) {
  function write(unit) {
    unit.count = 7;
    afterFill();
    unit.id = 1;
    afterPublish(unit);
  }
  async function read(unit) {
    while (unit.id === 0) await k.delay(1);
    afterLook();
    ok(unit.count > 0);
    unit.id = 0;
  }
  return {
    callbacks: { write, read },
    async open({ state }) {
      const ids = [read, write].map((main) => k.thread_create(main, state));
      for (const id of ids) await k.thread_join(id);
    },
  };
}

Deno.test("a store barrier and a load barrier order a publication", async () => {
  await clean(publishing(k.membar_producer, k.membar_consumer));
  await clean(publishing(k.membar_sync, k.membar_sync));
});

Deno.test("a publication races if a barrier is missing, or of the wrong kind", async () => {
  await breaks("data-race", /unit\./, publishing(nothing, k.membar_consumer));
  await breaks("data-race", /unit\.count/, publishing(k.membar_producer, nothing));
  await breaks("data-race", /unit\./, publishing(k.membar_consumer, k.membar_producer));
});

Deno.test("barriers do not cover what is written after the publication", async () => {
  const late = (unit) => (k.wakeup(0), unit.count++);
  await breaks("data-race", /unit\.count/, publishing(k.membar_producer, k.membar_consumer, late));
});

/** Two threads each run `body` once. */
function twice(body) {
  return {
    callbacks: { body },
    async open({ state }) {
      const ids = [body, body].map((main) => k.thread_create(main, state));
      for (const id of ids) await k.thread_join(id);
    },
  };
}

Deno.test("a barrier does not keep a second writer out", async () => {
  for (const barrier of [k.membar_producer, k.membar_sync]) {
    await breaks("data-race", /unit\.count/, twice((unit) => (barrier(), void unit.count++)));
    await breaks("data-race", /unit\.id/, twice((unit) => (barrier(), void (unit.id = 1))));
  }
});

Deno.test("two writers may take turns by publishing to each other", async () => {
  const player = (mine, next) => async (unit) => {
    for (let round = 0; round < 2; round++) {
      while (unit.id !== mine) await k.delay(1);
      k.membar_consumer();
      unit.count++;
      k.membar_producer();
      unit.id = next;
      k.wakeup(0);
    }
  };
  const callbacks = { ping: player(0, 1), pong: player(1, 0) };
  await clean({
    callbacks,
    async open({ state }) {
      const ids = Object.values(callbacks).map((main) => k.thread_create(main, state));
      for (const id of ids) await k.thread_join(id);
    },
  });
});
