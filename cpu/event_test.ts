import assert from "node:assert/strict";
import fc from "fast-check";
import { byte, declareEvents, emittersOf, flag, LogEvent, word } from "./event.ts";

const KINDS = {
  Packed: [200, { whole: word, low: byte, next: byte, high: byte, odd: word, isSo: flag }],
  Moved: [201, { isSo: flag, low: word, whole: word }],
};
declareEvents(KINDS);

function recordOf(name, values) {
  let record;
  emittersOf(KINDS, (kind, ...words) => record = Int32Array.of(kind, 0, 0, 0, ...words))
    [name](values);
  return record;
}

Deno.test("emittersOf() lays fields out in order, with bytes sharing a word", () => {
  const values = { whole: -2, low: 0x11, next: 0x22, high: 0x33, odd: 0x44, isSo: true };
  assert.deepEqual([...recordOf("Packed", values).slice(4)], [-2, 0x332211, 0x44, 1]);
  assert.deepEqual([...recordOf("Moved", { low: 7, whole: 8 }).slice(4)], [0, 7, 8, 0]);
});

Deno.test("each field reads back as it was given, wherever its kind keeps it", () => {
  const [whole, small, isSo] = [fc.integer(), fc.nat(255), fc.boolean()];
  const events = fc.oneof(
    fc.tuple(
      fc.constant("Packed"),
      fc.record({ whole, low: small, next: small, high: small, isSo }),
    ),
    fc.tuple(fc.constant("Moved"), fc.record({ isSo, low: whole, whole })),
  );
  fc.assert(
    fc.property(events, ([name, values]) => {
      const read = new LogEvent().load(recordOf(name, values), 0);
      const copy = new Int32Array(16);
      read.store(copy, 1);
      assert.deepEqual(copy.subarray(8), recordOf(name, values));
      for (const field in values) assert.equal(read[field], values[field], field);
    }),
    { seed: 1 },
  );
});

Deno.test("declareEvents() refuses a number that is taken, a fifth word and a name of the heading", () => {
  const event = (...declaration) => declareEvents({ Other: declaration });
  assert.throws(() => event(200, {}), /declared twice/);
  assert.throws(() => event(202, { v: word, w: byte, x: word, y: flag, z: byte }), /field z/);
  assert.throws(() => event(203, { site: word }), /field site/);
});
