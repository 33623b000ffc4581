import { deepStrictEqual as same, equal } from "node:assert/strict";
import * as k from "../../mod.ts";
import { breaks, clean } from "./testdata/harness.ts";

Deno.test("a device raises any of its driver's interrupts, until that one is removed", async () => {
  const seen = new Set();
  const note = (number) => seen.add(number);
  const script = (removed) => ({
    schedules: 12,
    callbacks: { note },
    open() {
      for (const number of [0, 1, 2]) k.addInterrupt(3, note, number, undefined, number);
      k.removeInterrupt(undefined, removed);
    },
    process: async (sys) => (await sys.interrupt("test"), await sys.settle()),
    close: () => k.removeInterrupt(),
  });
  await clean(script(1));
  same([...seen].sort(), [0, 2]);
});

Deno.test("a soft interrupt follows its trigger, and can be interrupted by the device", async () => {
  const script = (masks) => {
    function soft(unit) {
      const old = k.spl(masks ? 3 : 0);
      unit.count++;
      k.splx(old);
    }
    return {
      schedules: 8,
      callbacks: { soft },
      open: ({ state }) => void (state.id = k.addSoftInterrupt(2, soft, state)),
      put: ({ state }) => k.triggerSoftInterrupt(state.id),
      interrupt: ({ state }) => state.count++,
      close: ({ state }) => (k.removeInterrupt(), k.removeSoftInterrupt(state.id)),
    };
  };
  await clean(script(true));
  await breaks("data-race", /unit\.count/, script(false));
});

Deno.test("triggers that are not yet taken count as one, and none may follow the removal", async () => {
  const seen = [];
  const soft = (first, second) => seen.push([first, second]);
  const script = (last) => ({
    callbacks: { soft },
    async open() {
      const id = k.addSoftInterrupt(2, soft, 1);
      same([k.triggerSoftInterrupt(id, 7), k.triggerSoftInterrupt(id, 8)], [true, false]);
      equal(k.interrupt(), false);
      await k.delay(1);
      k.removeSoftInterrupt(id);
      last(id);
    },
  });
  await clean(script(() => {}));
  same(seen, [[1, 7]]);
  await breaks("bad-pointer", /was removed/, script(k.triggerSoftInterrupt));
});
