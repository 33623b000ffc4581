import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { Ending } from "../../../cpu/state.ts";
import { runBuild, summaryOf } from "../../../props/c_testing.ts";
import { buildC } from "../build.ts";

const build = await buildC([fileURLToPath(new URL("../testdata/stubbed.c", import.meta.url))]);

const send = (byte, options = {}) =>
  runBuild(build, {
    drivers: ["stubbed"],
    stubMissing: true,
    processes: [async (sys) => void await sys.write(await sys.open("/dev/stubbed"), byte)],
    ...options,
  });
const resultOf = (outcome) => [Ending[outcome.ending], ...summaryOf(outcome)];

Deno.test("a stub gives the value that is asked for, at the declared width", async () => {
  const stubs = ["acme_level=0x7", "acme_clock=-2", "acme_none=0"];
  assert.deepEqual(resultOf(await send("v", { stubs })), ["Quiet"]);
  assert.match(summaryOf(await send("v", { stubs: stubs.slice(0, 1) }))[0], /^assertion/);
});

Deno.test("what a stub gives, or is given, is never leaked or out of bounds", async () => {
  assert.deepEqual(resultOf(await send("m", { schedules: 3 })), ["Quiet"]);
});

Deno.test("a stub fills in a variable whose address it is given, and its pointers lead to more memory", async () => {
  for (const byte of "on") assert.deepEqual(resultOf(await send(byte)), ["Quiet"]);
});

Deno.test("a run that needs more than a stub gives ends with no finding", async () => {
  assert.deepEqual(resultOf(await send("b")), ["Fault"]);
});

Deno.test("a stub cannot stand in for a routine that the kernel gives a message", async () => {
  assert.deepEqual(resultOf(await send("w", { platform: "solaris" })), ["Fault"]);
});

Deno.test("a missing lock ends the run that takes it, and its stub can be taken", async () => {
  assert.deepEqual(resultOf(await send("l", { stubMissing: false })), ["Fault"]);
  assert.deepEqual(resultOf(await send("l")), ["Quiet"]);
});

Deno.test("a finding lists the stubs that its run used", async () => {
  const [{ rule, stubs }] = (await send("f")).findings;
  assert.deepEqual([rule, stubs], ["use-after-free", ["acme_find"]]);
});

Deno.test("a stub that is malformed or of no use is refused", async () => {
  const refusals = { "acme_level=x": /whole number/, acme_typo: /no file uses/, wput: /define/ };
  for (const [stub, message] of Object.entries(refusals)) {
    await assert.rejects(send("v", { stubs: [stub] }), { name: "InputError", message });
  }
});
