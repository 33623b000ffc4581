import assert from "node:assert/strict";
import { interleave } from "./interleave.ts";
import { entryWith, proposed } from "./testing.ts";

const OPEN = { do: "open", driver: "mux", push: [] };

Deno.test("a link that was accepted is undone many times, beside a write that the driver returns", () => {
  const trials = (changesState) =>
    proposed(interleave, entryWith([OPEN, { do: "link" }], { changesState }));
  const [first, ...rest] = trials(true);
  const { setup, processes } = first.workload;
  assert.equal(setup[1].mode, "loop");
  assert.deepEqual(processes.map(({ steps }) => steps[0].do), ["unlink", "write"]);
  assert.ok(rest.length > 10);
  assert.deepEqual(trials(false), []);
});
