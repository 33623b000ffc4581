import { deepEqual } from "node:assert/strict";
import { faultKey, raceKey } from "../rules/races/race_key.ts";
import { Baseline } from "./baseline.ts";

function race(variable, a, b, harm = "lost update") {
  const parties = [a, b].map((routine) => ({ routine, callers: "" }));
  const key = raceKey("data-race", variable, parties, harm);
  return { rule: "data-race", severity: "error", message: key, key, harm };
}

const saved = (finding) => ({ ...finding, key: faultKey(finding.key) });
const known = (entries, ...findings) =>
  findings.map((finding) => new Baseline(entries).mark(finding).baseline === true);

Deno.test("a race is known if both its accesses are, whatever harm the schedule shows", () => {
  const entries = [race("x", "a", "b", "stale read"), race("x", "c", "d")].map(saved);
  deepEqual(
    known(
      entries,
      race("x", "a", "b"),
      race("x", "a", "d"),
      race("x", "a", "e"),
      race("y", "a", "b"),
    ),
    [true, true, false, false],
  );
});

Deno.test("an old key stands for every race of its two routines, and no other", () => {
  const old = {
    rule: "data-race",
    severity: "error",
    message: "",
    key: "data-race|a|b",
    hasOldKey: true,
  };
  deepEqual(known([old], race("x", "b", "a"), race("x", "a", "bb")), [true, false]);
});

Deno.test("an old finding is known by its message, though its variable now has a better name", () => {
  const use = (message) => ({ rule: "use-after-free", severity: "error", message, key: message });
  const old = { ...use("f() reads *p after g() freed it"), hasOldKey: true };
  deepEqual(
    known([old], use("f() reads rec.n after g() freed it"), use("h() reads *p after g() freed it")),
    [true, false],
  );
});

Deno.test("a warning that has become an error is new", () => {
  const [warning, error] = ["warning", "error"].map((severity) => ({ severity, key: "k" }));
  deepEqual([known([warning], warning, error), known([error], warning)], [[true, false], [true]]);
});
