import assert from "node:assert/strict";
import { block } from "./block.ts";
import { TEXT, write } from "../steps/protocols.ts";
import { contextWith, entryWith, proposed } from "./testing.ts";

const [OPEN, IOCTL] = [{ do: "open", driver: "qtest", push: ["m"] }, { do: "ioctl", command: 1 }];
const told = (trials) => trials.map((steps) => steps.map((step) => step.do).join(" "));

/** The trials for an ioctl that tests what a utility returns, with some of the two ways on reached. */
function tried(utility, reached, isOfQueue = false) {
  const blocks = [{ successors: [1, 2], externals: [utility] }];
  const context = contextWith({ code: { blocks, tests: [{ block: 0 }] } });
  context.corpus.take({ entry: entryWith([], { features: reached }) });
  return proposed(
    block,
    entryWith([OPEN, IOCTL]),
    { comparisons: [{ test: 0, step: 1, isOfQueue }] },
    context,
  );
}

Deno.test("a test of flow control that has gone one way only is tried with each direction full", () => {
  assert.deepEqual(told(tried("bcanputnext", [1])), [
    "open device write ioctl drain",
    "open device receive ioctl drain",
  ]);
  assert.deepEqual([tried("bcanputnext", [1, 2]), tried("allocb", [1])], [[], []]);
});

Deno.test("an ioctl is left behind the data of a blocked stream, and of no other", () => {
  const left = (open) => told(proposed(block, entryWith([open, write(TEXT), { do: "close" }])));
  assert.deepEqual([left({ ...OPEN, tight: true }), left(OPEN)], [["open write ioctl close"], []]);
});

Deno.test("so is a test of a queue's first message", () => {
  assert.equal(tried("allocb", [1], true).length, 2);
});
