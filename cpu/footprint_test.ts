import assert from "node:assert/strict";
import fc from "fast-check";
import { Footprint, FOOTPRINT_WORDS } from "./footprint.ts";

type Touch = [start: number, size: number, isWrite: boolean];

const touches = fc.array(fc.tuple(fc.nat(40), fc.integer({ min: 1, max: 4 }), fc.boolean()), {
  maxLength: 6,
});

function footprintOf(list: Touch[]): Footprint {
  const footprint = new Footprint();
  for (const touch of list) footprint.touch(...touch);
  const words = new Int32Array(FOOTPRINT_WORDS);
  footprint.store(words, 0);
  return Footprint.load(words, 0);
}

Deno.test("footprints conflict exactly when a byte is written and shared, or one has overflowed", () => {
  fc.assert(
    fc.property(touches, touches, (left, right) => {
      const [a, b] = [footprintOf(left), footprintOf(right)];
      const clash = left.some(([start, size, writes]) =>
        right.some(([at, length, also]) =>
          (writes || also) && start < at + length && at < start + size
        )
      );
      assert(left.length > 4 || !a.isGlobal);
      assert.equal(a.conflictsWith(b), clash || a.isGlobal || b.isGlobal);
    }),
    { seed: 1, numRuns: 1000 },
  );
});
