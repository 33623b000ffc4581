import assert from "node:assert/strict";
import { control, Ending, TaskState } from "./state.ts";
import {
  destroyTask,
  liveTasks,
  makeAsleep,
  MAX_TASKS,
  TooManyTasks,
  wakeChannel,
} from "./task.ts";
import { ready, run, task } from "./testdata/bare_machine.ts";

const nothing = () => {};

Deno.test("destroyTask keeps the rest in order, whichever goes, and frees the slot", async () => {
  for (const gone of [0, 1, 2]) {
    await run(() => {
      const tasks = [task(nothing), task(nothing), task(nothing)];
      tasks[gone].priority = 7;
      destroyTask(tasks[gone]);
      const next = task(nothing);
      assert.equal(next.addr, tasks[gone].addr);
      assert.equal(next.priority, 0);
      assert.deepEqual(liveTasks().map(({ serial }) => serial), [1, 2, 3, 4].toSpliced(gone, 1));
    });
  }
});

Deno.test("createTask refuses more than the table holds", async () => {
  await run(() => {
    for (let count = 0; count < MAX_TASKS; count++) task(nothing);
    assert.throws(() => task(nothing), TooManyTasks);
  });
});

Deno.test("ready tasks run in the order in which they became ready", async () => {
  const order: string[] = [];
  await run(() => {
    ready(() => {
      order.push("a");
      ready(() => order.push("c"));
    });
    ready(() => order.push("b"));
  });
  assert.deepEqual(order, ["a", "b", "c"]);
  assert.deepEqual([control.ending, liveTasks()], [Ending.Quiet, []]);
});

Deno.test("wakeChannel wakes the sleepers on that channel and no others", async () => {
  const woken: number[] = [];
  await run(() => {
    for (const channel of [8, 12, 8]) makeAsleep(task(({ key }) => woken.push(key)), channel);
    ready(() => wakeChannel(8));
  });
  assert.deepEqual(woken, [1, 3]);
  assert.deepEqual(liveTasks().map(({ key, state }) => [key, state]), [[2, TaskState.Asleep]]);
});
