import { deepEqual } from "node:assert/strict";
import fc from "fast-check";
import { GuardMap, keyOf, MEETINGS_TO_SETTLE } from "./guard_map.ts";

const use = (line, access, guards = [], more = {}) => (
  { file: "m.c", line, function: "f", access, context: "put procedure", guards, ...more }
);
const met = (a, b, runs = MEETINGS_TO_SETTLE) => ({
  variable: "v",
  met: [keyOf(a), keyOf(b)],
  runs,
});

function mapOf(uses, ...facts) {
  const map = new GuardMap();
  map.add([
    ...uses.map((use) => ({ variable: "v", use })),
    { variable: "v", is: "shared" },
    ...facts,
  ]);
  return map;
}
const statusOf = (...args) => mapOf(...args).variables()[0].status;

Deno.test("a variable is guarded by what every site holds, and a writer must hold it alone", () => {
  const [write, read] = [use(1, "write", ["a", "b"]), use(2, "read", ["b"], { asReader: ["b"] })];
  deepEqual(mapOf([write, read]).variables()[0].guards, ["b"]);
  deepEqual(statusOf([{ ...write, asReader: ["b"] }, read]), "unsettled");
});

Deno.test("two sites with no guard in common are unsettled until they have met often enough", () => {
  const sites = [use(1, "write", ["a"]), use(2, "read")];
  deepEqual(
    [[], [met(...sites, 1)], [met(...sites)], [met(...sites), { variable: "v", is: "racy" }]]
      .map((facts) => statusOf(sites, ...facts)),
    ["unsettled", "unsettled", "ordered", "racy"],
  );
});

Deno.test("a waived site settles none but its own pairs", () => {
  const [waived, locked] = [use(1, "write", [], { waived: true }), use(2, "write", ["a"])];
  deepEqual([statusOf([waived, locked]), statusOf([waived, locked, use(3, "read")])], [
    "waived",
    "unsettled",
  ]);
});

Deno.test("a lock is needless only if every pair of sites that holds it has another guard", () => {
  const needless = (...uses) =>
    mapOf(uses, { lock: "a", takenAt: "m.c:9" }).needlessLocksAt("m.c", 9);
  deepEqual(needless(use(1, "write", ["a", "b"]), use(2, "read", ["a", "b"])), ["a"]);
  deepEqual(needless(use(1, "write", ["a", "b"]), use(2, "read", ["a"])), []);
  deepEqual(needless(use(1, "read", ["a"])), ["a"]);
});

Deno.test("joining the reports of parts gives the map of all their facts", () => {
  const uses = fc.uniqueArray(fc.nat(5), { minLength: 1 }).map((lines) =>
    lines.map((line) => use(line, line % 2 ? "write" : "read", line % 3 ? ["a"] : []))
  );
  const part = fc.tuple(uses, fc.array(fc.tuple(fc.nat(), fc.nat()))).map(([uses, pairs]) => ({
    uses,
    facts: pairs.map(([a, b]) => met(uses[a % uses.length], uses[b % uses.length])),
  }));
  fc.assert(
    fc.property(fc.array(part, { minLength: 1, maxLength: 3 }), (parts) => {
      const joined = new GuardMap();
      for (const { uses, facts } of parts) joined.join(mapOf(uses, ...facts).variables()[0]);
      const whole = mapOf(
        parts.flatMap(({ uses }) => uses),
        ...parts.flatMap(({ facts }) => facts),
      );
      deepEqual(joined.variables(), whole.variables());
    }),
    { seed: 1 },
  );
});
