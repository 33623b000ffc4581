import { deepStrictEqual as same, equal } from "node:assert/strict";
import * as k from "../../mod.ts";
import { breaks, clean, Unit, warns } from "./testdata/harness.ts";

const nothing = () => {};
const count = (trb) => void Unit.at(trb.func_data).count++;

function started(func, unit, ticks) {
  const trb = k.talloc();
  trb.func_data = unit.addr;
  trb.ipri = 3;
  k.tstart(trb, func, ticks);
  return trb;
}

Deno.test("a timer's handler runs at its level, may start it again, and precedes tstop", async () => {
  const calls = [];
  function again(trb) {
    const level = k.spl(0);
    count(trb);
    trb.flags++;
    if (calls.push([k.lbolt(), level]) < 2) k.tstart(trb, again, 4);
  }
  await clean({
    callbacks: { again },
    async open({ state }) {
      const trb = started(again, state, 3);
      await k.delay(10);
      same([k.tstop(trb), state.count], [0, 2]);
      k.tfree(trb);
    },
  });
  same(calls, [[3, 3], [7, 3]]);
});

Deno.test("STR_QSAFETY does not cover a timer's handler", async () => {
  const script = (stops) => ({
    flags: k.STR_MPSAFE | k.STR_QSAFETY,
    callbacks: { count },
    async open({ state }) {
      const trb = started(count, state, 1);
      await k.delay(2);
      if (stops) k.tstop(trb);
      state.count++;
      k.tstop(trb);
      k.tfree(trb);
    },
  });
  await clean(script(true));
  await breaks("data-race", /unit\.count/, script(false));
});

Deno.test("a pending timer is neither freed nor started", async () => {
  const script = (next) => ({
    callbacks: { nothing },
    open({ state }) {
      const trb = started(nothing, state, 5);
      next(trb);
      k.tfree(trb);
    },
  });
  await clean(script(k.tstop));
  await breaks("callout-after-close", /still pending/, script(nothing));
  const restart = (trb) => (k.tstart(trb, nothing, 1), k.tstop(trb));
  await warns("callout-after-close", /starts a timer that is still pending/, script(restart));
});

Deno.test("a watchdog expires some seconds after its last start, and is cleared before it is freed", async () => {
  const barks = [];
  const bark = (watchdog) => barks.push([k.lbolt(), watchdog.count]);
  const script = (finish) => ({
    callbacks: { bark },
    async open() {
      const watchdog = k.kmem_zalloc(k.Watchdog, k.KM_SLEEP);
      watchdog.restart = 2;
      k.w_init(watchdog, bark);
      for (const ticks of [150, 300]) {
        k.w_start(watchdog);
        await k.delay(ticks);
      }
      k.w_start(watchdog);
      k.w_stop(watchdog);
      await k.delay(300);
      finish(watchdog);
      k.kmem_free(watchdog);
    },
  });
  await clean(script((watchdog) => equal(k.w_clear(watchdog), 0)));
  same(barks, [[350, 0]]);
  await breaks("bad-config", /registered already/, script((watchdog) => k.w_init(watchdog, bark)));
  await breaks(
    "callout-after-close",
    /still registered/,
    script((watchdog) => {
      barks.length = 0;
      k.w_stop(watchdog);
    }),
  );
});
