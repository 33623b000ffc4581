import assert from "node:assert/strict";
import { arrive, decide } from "../decide.ts";
import type { Plan } from "../machine.ts";
import { beginTask, endTask } from "../processor.ts";
import { point } from "../scheduler.ts";
import { control, local, Operation, processors, type Task, TaskState } from "../state.ts";
import { ready, run, timer, WINDOW } from "../testdata/bare_machine.ts";

/**
 * Plays every CPU on this one thread. Task N writes to the objects of `threads[N]` in turn, on a CPU
 * of its own. Returns the tasks in the order of their writes to `watched`.
 */
async function interleave(threads: number[][], watched: number, plan: Partial<Plan>) {
  let order = "";
  await run(() => {
    local.cpuCount = threads.length;
    const left = threads.map((objects, cpu) => {
      ready(() => {}).affinity = cpu;
      return [...objects];
    });
    let current: Task | null = null;
    for (let task; (task = decide(current)) !== null; control.step++) {
      local.cpu = processors[local.index = task.cpu];
      if (task.state === TaskState.Ready) beginTask(task);
      else if (task.object === watched) order += task.cpu;
      current = left[task.cpu].length > 0 ? task : null;
      if (current === null) endTask(task, 0);
      else {
        task.operation = Operation.Write;
        task.object = left[task.cpu].shift()!;
        control.nextDecision = 0;
        arrive(task);
      }
    }
    local.cpu = processors[local.index = 0];
  }, plan);
  return order;
}

async function shares(runs: number, play: (seed: number) => Promise<string>) {
  const share: Record<string, number> = {};
  for (let seed = 0; seed < runs; seed++) {
    const outcome = await play(seed);
    share[outcome] = (share[outcome] ?? 0) + 1 / runs;
  }
  return share;
}

const times = (count: number, object: number): number[] => Array(count).fill(object);

Deno.test("surw makes all orders of the interesting operations equally likely", async () => {
  const threads = [[4, 4, 4, 4], [...times(6, 8), 4]];
  const guide = { focus: 4, weights: new Map([[1, 4], [2, 1]]) };
  const share = await shares(
    2000,
    (seed) => interleave(threads, 4, { strategy: "surw", seed, guide }),
  );
  assert.equal(Object.keys(share).length, 5);
  for (const each of Object.values(share)) assert(Math.abs(each - 0.2) < 0.04, `${each}`);
});

Deno.test("pos lets an operation wait out unrelated work", async () => {
  // The first task's start and write must beat the lowest of the other's 12 draws, or not: 2 in 14.
  const threads = [[4], [...times(10, 8), 4]];
  const share = await shares(2000, (seed) => interleave(threads, 4, { strategy: "pos", seed }));
  assert(Math.abs(share["10"] - 2 / 14) < 0.03, `${share["10"]}`);
});

Deno.test("pct meets its bound for every schedule of depth 3 or less", async () => {
  const [tasks, length] = [2, 8];
  const plan = { strategy: "pct", guide: { length } };
  const threads = [times(3, 4), times(3, 4)];
  const share = await shares(4000, (seed) => interleave(threads, 4, { ...plan, seed }));
  for (const order of ["000111", "011100", "001110", "010011", "101100", "001101"]) {
    assert(share[order] >= 0.7 / (tasks * length ** 2), `${order}: ${share[order]}`);
  }
});

Deno.test("herd holds many like tasks as often as it holds one", async () => {
  for (const count of [1, 12]) {
    const threads = [[12, 16, 4], ...Array(count).fill([8, 4])];
    const { "0": isFirst } = await shares(
      600,
      async (seed) => (await interleave(threads, 4, { strategy: "herd", seed }))[0],
    );
    assert(Math.abs(isFirst - 2 / 5) < 0.07, `${count}: ${isFirst}`);
  }
});

Deno.test("timers are aimed at a window that comes long after they were armed", async () => {
  for (const strategy of ["random", "pct", "pos", "surw", "herd"]) {
    const share = await shares(300, async (seed) => {
      let [where, fired] = ["before", ""];
      await run(() =>
        ready(() => {
          timer(1, () => fired = where);
          for (let step = 0; step < 300; step++) point(Operation.Write, 4);
          where = "window";
          point(Operation.Kernel, WINDOW);
          where = "after";
        }), { strategy, seed });
      return fired;
    });
    // Even chances at every point would give 1 in 300.
    assert(share.window > 0.08 && share.before > 0.2 && share.after > 0.1, JSON.stringify(share));
  }
});

Deno.test("a timer that re-arms itself does not crowd out other work", async () => {
  const tick = () => void timer(1, tick);
  for (let seed = 0; seed < 100; seed++) {
    let doneAt = 0;
    await run(() =>
      ready(() => {
        tick();
        for (let step = 0; step < 50; step++) point(Operation.Write, 4);
        doneAt = control.step;
      }), { strategy: "pct", seed });
    assert(doneAt > 0 && doneAt < 100, `${doneAt}`);
  }
});
