import assert from "node:assert/strict";
import { ChoiceKind, recordedChoices } from "./choices.ts";
import { chooseFault } from "./decide.ts";
import type { Plan } from "./machine.ts";
import { point } from "./scheduler.ts";
import { control, Operation } from "./state.ts";
import { ready, run, timer, WINDOW } from "./testdata/bare_machine.ts";

/** Runs tasks, timers and faults, and returns what happened at which step. */
async function play(plan: Partial<Plan>): Promise<string[]> {
  const story: string[] = [];
  const actor = (name: string, steps: number, next?: () => void) => () => {
    for (let step = 0; step < steps; step++) {
      point(Operation.Write, step % 3 === 0 ? WINDOW : 4);
      story.push(`${control.step} ${name}${chooseFault() ? " fails" : ""}`);
      if (step === 1) next?.();
    }
  };
  await run(() => {
    ready(actor("a", 8, () => timer(3, actor("t", 3, () => ready(actor("i", 2), 6)))));
    ready(actor("b", 8, () => timer(1, actor("u", 3))));
  }, plan);
  return story;
}

Deno.test("the default schedule records no choice", async () => {
  await play({});
  assert.deepEqual(recordedChoices(), []);
});

for (const strategy of ["random", "pct", "pos", "surw", "herd"]) {
  Deno.test(`a ${strategy} run is repeated by its seed, and by its choices`, async () => {
    const stories = new Set<string>();
    for (let seed = 0; seed < 40; seed++) {
      const story = await play({ strategy, seed });
      const choices = recordedChoices();
      assert.deepEqual(await play({ choices }), story);
      assert.deepEqual([recordedChoices(), control.divergence], [choices, 0]);
      assert.deepEqual(await play({ strategy, seed }), story);
      stories.add(story.join());
    }
    assert(stories.size > 20);
  });
}

Deno.test("a script can hand over to a strategy part way", async () => {
  const until = 25;
  const before = (story: string[]) => story.filter((line) => parseInt(line) < until - 1);
  const story = await play({ strategy: "pos", seed: 3 });
  const choices = recordedChoices().filter(([step]) => step < until);
  const sequels = new Set<string>();
  for (let seed = 0; seed < 20; seed++) {
    const sequel = await play({ strategy: "random", seed, choices, scriptedUntil: until });
    assert.deepEqual(before(sequel), before(story));
    sequels.add(sequel.join());
  }
  assert(choices.length > 0 && sequels.size > 5);
});

Deno.test("a choice that cannot be made is passed over, and noted", async () => {
  const plain = await play({});
  assert.deepEqual(await play({ choices: [[1, ChoiceKind.Pick, 99]] }), plain);
  assert.equal(control.divergence, 1);
});

Deno.test("a run has only so many faults", async () => {
  let faults = 0;
  await run(() =>
    ready(() => {
      for (let count = 0; count < 2500; count++) faults += +chooseFault();
    }), { strategy: "random", seed: 1 });
  assert.equal(faults, 12);
});
