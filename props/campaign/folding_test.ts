import { deepEqual, equal, match } from "node:assert/strict";
import { faultKey, raceKey } from "../rules/races/race_key.ts";
import { arrange, unfolded } from "./folding.ts";
import { worthReporting } from "./triage.ts";

/** A race on a variable between the functions `a` and `b`, each of which is at a line of its own. */
function race(variable, a, b, harm = "lost update", more = {}) {
  const parties = [a, b].map((callers) => ({ routine: "m.put", callers }));
  const accesses = [a, b].map((name) => ({
    file: "m.c",
    line: name.charCodeAt(0),
    function: name,
    access: "write",
    harm,
  }));
  const [key, message] = [raceKey("data-race", variable, parties, harm), `${variable} ${a}${b}`];
  return { rule: "data-race", severity: "error", key, harm, sites: [], message, accesses, ...more };
}

const other = (rule, more) => ({
  rule,
  severity: "error",
  key: rule,
  message: rule,
  sites: [],
  ...more,
});
const entries = (...findings) => findings.map((finding) => ({ finding }));
const arranged = (...findings) => arrange(entries(...findings)).map(({ finding }) => finding);
const messages = (findings) => findings.map(({ message }) => message);

Deno.test("other errors come before races that show no harm, the worse of those first, and warnings last", () => {
  const found = [
    other("flush", { severity: "warning" }),
    race("x", "a", "b", "stale read"),
    race("y", "a", "b"),
  ];
  deepEqual(messages(arranged(...found, other("leak"), other("bad-pointer"))), [
    "bad-pointer",
    "leak",
    "y ab",
    "x ab",
    "flush",
  ]);
  const failures = [];
  for (const finding of worthReporting(found, failures)) failures.push({ finding });
  deepEqual(messages(failures.map(({ finding }) => finding)), ["y ab", "flush"]);
});

Deno.test("a variable has one finding, told by its most harmful pair, with the lines of them all", () => {
  const pairs = [
    race("x", "a", "b", "stale read"),
    race("x", "c", "d"),
    race("x", "a", "e", "stale read"),
  ];
  const [kept, ...rest] = arranged(...pairs);
  deepEqual([kept.message, rest, kept.accesses.map((each) => each.function).join("")], [
    "x cd",
    [],
    "abcde",
  ]);
});

Deno.test("a harmful pair is never folded under a harmless one, nor a new one under a known or waived one", () => {
  const harmless = race("x", "a", "b", "repeated store", { severity: "warning" });
  deepEqual(messages(arranged(harmless, race("x", "c", "d"))), ["x cd"]);
  for (const excuse of [{ baseline: true }, { severity: "warning", waived: "by design" }]) {
    const both = arranged(
      race("x", "a", "b", "lost update", excuse),
      race("x", "a", "c", "stale read"),
    );
    deepEqual(messages(both), ["x ac", "x ab"]);
  }
});

Deno.test("a pair is worth a run of its own only if it is worse than those of its variable so far", () => {
  const failures = entries(race("x", "a", "b", "stale read"));
  const found = [race("x", "c", "d", "stale read"), race("x", "e", "f"), race("x", "g", "h")];
  for (const finding of worthReporting(found, failures, true)) failures.push({ finding });
  deepEqual(messages(failures.map(({ finding }) => finding)), ["x ab", "x ef"]);
});

Deno.test("a race with a consequence comes first, and has the fault under it", () => {
  const cause = race("x", "a", "b", "stale read");
  const effect = other("stall", { causedBy: faultKey(cause.key) });
  const all = arrange(entries(other("bad-pointer"), race("y", "a", "b"), effect, cause));
  deepEqual(messages(all.map(({ finding }) => finding)), ["x ab", "bad-pointer", "y ab"]);
  equal(all[0].consequence.finding.rule, "stall");
  equal(unfolded(all).length, 4);
});

Deno.test("three variables with one flaw are one finding that names it, and two are not", () => {
  const flawed = (...names) =>
    names.map((name) => race(name, "a", "b", "lost update", { flaw: "two perimeters" }));
  equal(arranged(...flawed("x", "y")).length, 2);
  const [folded, apart, ...rest] = arranged(...flawed("x", "y", "z"), race("w", "a", "b"));
  match(folded.message, /^two perimeters, so 3 variables race: x, y and z$/);
  deepEqual([apart.message, rest], ["w ab", []]);
});

Deno.test("a second error of one rule at one line is marked as like the first", () => {
  const at = (key, line) =>
    other("bad-pointer", { key, sites: [{ file: "m.c", line, stack: [] }] });
  const findings = arranged(at("null", 5), at("wild", 5), at("elsewhere", 6));
  deepEqual(findings.map(({ similarTo }) => similarTo), [undefined, "null", undefined]);
});
