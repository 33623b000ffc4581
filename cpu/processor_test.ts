import assert from "node:assert/strict";
import { STARVED_AFTER_STEPS } from "./decide.ts";
import { mask, setLevel, unmask } from "./processor.ts";
import { point, spin } from "./scheduler.ts";
import { control, Ending, local, Operation } from "./state.ts";
import { wakeChannel } from "./task.ts";
import { ready, run } from "./testdata/bare_machine.ts";

let story: string[];

function say(word: string): void {
  point(Operation.Write, 4);
  story.push(word);
}

/** Every story that the tasks tell in a few hundred schedules. */
async function stories(start: () => void): Promise<string[]> {
  const told = new Set<string>();
  for (let seed = 0; seed < 400; seed++) {
    story = [];
    await run(start, { strategy: "random", seed });
    told.add(story.join(""));
  }
  return [...told].sort();
}

Deno.test("an interrupt nests on a lower level only, and the level comes back", async () => {
  const told = await stories(() =>
    ready(() => {
      ready(() => [say("("), say(`${local.cpu.spl}`), say(")")], 2);
      ready(() => [say("["), say(`${local.cpu.spl}`), say("]")], 5);
    })
  );
  assert.deepEqual(told, ["(2)[5]", "(2[5])", "([5]2)", "[5](2)"]);
});

Deno.test("setLevel masks interrupts up to that level and no higher", async () => {
  for (const [level, expected] of [[3, ["<>i"]], [4, ["<>i", "<i>", "i<>"]]] as const) {
    const told = await stories(() =>
      ready(() => {
        setLevel(3);
        ready(() => say("i"), level);
        say("<");
        say(">");
        assert.equal(setLevel(0), 3);
      })
    );
    assert.deepEqual(told, expected);
  }
});

Deno.test("mask keeps every interrupt off until the last unmask", async () => {
  const told = await stories(() =>
    ready(() => {
      mask();
      mask();
      ready(() => say("i"), 7);
      unmask();
      say("a");
      unmask();
      say("b");
    })
  );
  assert.deepEqual(told, ["abi", "aib"]);
});

Deno.test("ordinary tasks never preempt each other on one CPU", async () => {
  const told = await stories(() => {
    ready(() => [say("a"), say("b")]);
    ready(() => [say("x"), say("y")]);
  });
  assert.deepEqual(told, ["abxy", "xyab"]);
});

Deno.test("an interrupt runs on top of a spinning task, and can end its wait", async () => {
  const told = await stories(() =>
    ready(() => {
      ready(() => [say("i"), wakeChannel(8)], 1);
      spin(Operation.Acquire, 8);
      say("t");
    })
  );
  assert.deepEqual(told, ["it"]);
});

Deno.test("a polling loop cannot starve the interrupt that it waits for", async () => {
  await run(() =>
    ready(() => {
      let isDone = false;
      ready(() => isDone = true, 1);
      while (!isDone) point(Operation.Read, 4);
    })
  );
  assert.equal(control.ending, Ending.Quiet);
});

Deno.test("a loop that never ends is starved, or cut off at the step limit", async () => {
  const start = () =>
    ready(() => {
      for (;;) point(Operation.Read, 4);
    });
  await run(start);
  assert.deepEqual([control.ending, control.step > STARVED_AFTER_STEPS], [Ending.Starved, true]);
  await run(start, { stepLimit: 50 });
  assert.deepEqual([control.ending, control.step], [Ending.StepLimit, 50]);
});
