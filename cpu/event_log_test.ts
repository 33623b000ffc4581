import assert from "node:assert/strict";
import { EVENT_WORDS } from "./event.ts";
import { append, eventCount, FIRST_KERNEL_EVENT, note, recentEvent } from "./event_log.ts";
import { REGIONS } from "./memory.ts";
import { setLevel } from "./processor.ts";
import { log, ready, run } from "./testdata/bare_machine.ts";

const KIND = FIRST_KERNEL_EVENT;
const CAPACITY = (REGIONS.log.end - REGIONS.log.start) / 4 / EVENT_WORDS;

Deno.test("append stamps a record with its task, level and step", async () => {
  await run(() =>
    ready(() => {
      setLevel(3);
      append(KIND, 1, -2, 3, 4);
    })
  );
  assert.deepEqual(
    { ...log.events.find(({ kind }) => kind === KIND) },
    { index: 2, kind: KIND, cpu: 0, spl: 3, task: 1, site: 0, step: 1, a: 1, b: -2, c: 3, d: 4 },
  );
});

Deno.test("a log that fills is drained, and loses and renumbers nothing", async () => {
  const total = CAPACITY + 10;
  await run(() => {
    for (let index = 0; index < total; index++) append(KIND, index, 0, 0, 0);
    assert.equal(eventCount(), total);
    assert.equal(recentEvent(CAPACITY - 1), null);
    assert.equal(recentEvent(CAPACITY + 3)?.a, CAPACITY + 3);
  });
  assert.deepEqual([log.parts, log.events.length], [2, total]);
  assert(log.events.every(({ index, a }, at) => index === at && a === at));
});

Deno.test("notes that overflow their region arrive whole and in order", async () => {
  const texts = Array.from({ length: 30 }, (_, index) => `${index} ${"é".repeat(50_000)}`);
  await run(() => texts.forEach((text) => note(text)));
  assert(log.parts > 1);
  assert.deepEqual(log.notes, texts);
});
