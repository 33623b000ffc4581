import assert from "node:assert/strict";
import { TEXT, write } from "../steps/protocols.ts";
import { interleave } from "./interleave.ts";
import { entryWith, proposed } from "./testing.ts";

const OPEN = { do: "open", driver: "mux", push: [] };

Deno.test("a write above a link runs beside the unlink many times, and the driver returns it", () => {
  const [first, ...rest] = proposed(interleave, entryWith([OPEN, { do: "link" }, write(TEXT)]));
  const { setup, processes } = first.workload;
  assert.equal(setup[1].mode, "loop");
  assert.deepEqual(processes.map(({ steps }) => steps[0].do), ["unlink", "write"]);
  assert.ok(rest.length > 10);
  assert.deepEqual(proposed(interleave, entryWith([OPEN, write(TEXT)])), []);
});
