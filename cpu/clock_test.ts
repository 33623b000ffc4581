import assert from "node:assert/strict";
import { QUIET, QUIET_EXPIRIES } from "./clock.ts";
import { point, spin } from "./scheduler.ts";
import { control, Ending, Operation } from "./state.ts";
import { makeAsleep } from "./task.ts";
import { ready, run, task, timer } from "./testdata/bare_machine.ts";

function work(steps: number): void {
  for (let step = 0; step < steps; step++) point(Operation.Write, 4);
}

function tickForEver(): void {
  timer(1, tickForEver);
}

Deno.test("timers expire in deadline order, then in order of arming, under any schedule", async () => {
  for (let seed = 0; seed < 40; seed++) {
    const fired: [string, number][] = [];
    await run(() => {
      for (const [name, ticks] of [["c", 30], ["a", 10], ["b", 10]] as const) {
        timer(ticks, () => fired.push([name, control.now]));
      }
      ready(() => work(10));
    }, { strategy: "random", seed });
    assert.deepEqual(fired, [["a", 10], ["b", 10], ["c", 30]]);
  }
});

Deno.test("a sleep expires only once no CPU has work, however early timers run", async () => {
  for (let seed = 0; seed < 40; seed++) {
    const order: string[] = [];
    await run(() => {
      makeAsleep(task(({ expired }) => order.push(`expired ${expired}`)), 8, 5);
      timer(1000, () => {});
      ready(() => {
        work(20);
        order.push("worked");
      });
    }, { strategy: "random", seed });
    assert.deepEqual(order, ["worked", "expired true"]);
  }
});

Deno.test("idle time is skipped, with sleeps and timers in order", async () => {
  const times: number[] = [];
  await run(() => {
    timer(1_000_000, () => times.push(control.now));
    timer(20, () => times.push(control.now));
    makeAsleep(task(() => times.push(control.now)), 8, 500);
  });
  assert.deepEqual(times, [20, 500, 1_000_000]);
});

Deno.test("spin gives up at its time limit", async () => {
  let outcome: unknown;
  await run(() => ready(() => outcome = [spin(Operation.Acquire, 8, 7), control.now]));
  assert.deepEqual(outcome, [false, 7]);
});

Deno.test("a timer that re-arms for ever neither keeps off quiet nor keeps the run going", async () => {
  let quietAt = 0;
  await run(() => {
    tickForEver();
    makeAsleep(task(() => quietAt = control.now), QUIET);
  });
  assert.deepEqual([quietAt, control.ending], [QUIET_EXPIRIES, Ending.Quiet]);
});
