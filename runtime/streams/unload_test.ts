import { deepStrictEqual as same, equal, match, rejects } from "node:assert/strict";
import * as k from "../../mod.ts";
import { rulesOf, runInline } from "../../props/testing.ts";
import { breaks, clean } from "../ddi/testdata/harness.ts";

const state = k.shared("unloading", { id: k.i32, lent: k.i32, buffer: k.address, busy: k.i32 });

const giveBack = () => void state.lent--;

/** Pushes a module on lo, and pops it once it has seen a write. Then `after` runs, with the stream open. */
function popped(declaration, after, options = {}) {
  const module = k.module({ name: "m", callbacks: { giveBack }, ...declaration });
  return runInline(async (sys) => {
    const fd = await sys.open("/dev/lo");
    await sys.ioctl(fd, k.I_PUSH, "m");
    equal(await k.modunload("m"), declaration.unload ? k.EBUSY : k.ENXIO);
    await sys.write(fd, "x");
    await sys.settle();
    await sys.ioctl(fd, k.I_POP);
    await after(sys, fd);
  }, { modules: [module], ...options });
}

const unloads = async () => equal(await k.modunload("m"), 0);

Deno.test("modunload() tells a refusal from a success, and only a success takes the module away", async () => {
  const unload = () => state.busy++ === 0 ? k.EAGAIN : 0;
  await clean(popped({ unload }, async (sys, fd) => {
    equal(await k.modunload("m"), k.EBUSY);
    await sys.ioctl(fd, k.I_PUSH, "m");
    await sys.ioctl(fd, k.I_POP);
    await unloads();
    equal(await k.modunload("m"), k.ENOENT);
    await rejects(sys.ioctl(fd, k.I_PUSH, "m"));
  }));
  await clean(popped({}, async () => equal(await k.modunload("m"), k.ENXIO)));
});

Deno.test("modunload() keeps opens out while the routine sleeps, and is ordered with opens and closes", async () => {
  const module = k.module({
    name: "m",
    open: () => void state.busy++,
    close: () => void state.busy--,
    async unload() {
      await k.delay(1);
      equal(state.busy, 0);
      return state.id++ === 0 ? k.EBUSY : 0;
    },
  });
  async function push(sys) {
    const fd = await sys.open("/dev/lo");
    await sys.ioctl(fd, k.I_PUSH, "m").catch(() => {});
  }
  const unload = async () => void (await k.modunload("m") && await k.modunload("m"));
  const processes = { first: push, second: push, unload };
  await clean(runInline(k.scenario({ modules: [module], processes }), { schedules: 60 }));
});

Deno.test("callout-after-close: a timer that outlives the unloading", async () => {
  // The timer is the module's own, and no instance's.
  const arming = (cancels) => ({
    unload() {
      const id = k.timeout(giveBack, 0, 1000);
      if (cancels) k.untimeout(id);
    },
  });
  await breaks(
    "callout-after-close",
    /unloaded with the timeout\(\)/,
    popped(arming(false), unloads),
  );
  await clean(popped(arming(true), unloads));
});

Deno.test("callout-after-close: a thread that outlives the unloading, but not one that is ending", async () => {
  const worker = (isTold) => {
    async function work() {
      k.wakeup(1);
      await (isTold ? k.delay(0) : k.sleep(2));
    }
    async function unload() {
      k.thread_create(work, 0);
      await k.sleep(1);
    }
    return { callbacks: { work }, unload };
  };
  await breaks("callout-after-close", /work\(\) still running/, popped(worker(false), unloads));
  await clean(popped(worker(true), unloads));
});

Deno.test("callout-after-close: a lent buffer that outlives the unloading", async () => {
  const lending = (unload) => ({
    unload,
    read: {
      put(q, mp) {
        k.freemsg(mp);
        const lent = k.esballoc(state.addr, 4, k.BPRI_MED, { free_func: giveBack, free_arg: 0 });
        lent.b_wptr++;
        state.lent++;
        k.putnext(q, lent);
      },
    },
  });
  await breaks(
    "callout-after-close",
    /the esballoc\(\) of giveBack/,
    popped(lending(() => 0), unloads),
  );
  await clean(popped(lending(() => state.lent > 0 ? k.EBUSY : 0), async (sys, fd) => {
    equal(await k.modunload("m"), k.EBUSY);
    await sys.read(fd, 1);
    await sys.settle();
    await unloads();
  }));
});

Deno.test("leak: memory that outlives the unloading is a warning, though a global points to it", async () => {
  const keeping = (frees) => ({
    open: () => void (state.buffer = k.kmem_zalloc(24, k.KM_SLEEP)),
    unload: () => void (frees && k.kmem_free(state.buffer, 24)),
  });
  const outcome = await popped(keeping(false), unloads);
  same([rulesOf(outcome), rulesOf(outcome, "warning")], [[], ["leak"]]);
  match(outcome.findings[0].notes[0], /^24 bytes/);
  await clean(popped(keeping(true), unloads));
  await clean(popped(keeping(false), () => {}));
});
