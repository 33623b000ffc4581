import { deepEqual } from "node:assert/strict";
import { faultKey, raceKey } from "../rules/races/race_key.ts";
import { arrange, worthReporting } from "./triage.ts";

function race(variable, a, b, harm = "lost update") {
  const parties = [a, b].map((callers) => ({ routine: "m.put", callers }));
  const key = raceKey("data-race", variable, parties, harm);
  return {
    rule: "data-race",
    severity: "error",
    key,
    harm,
    sites: [],
    message: `${variable} ${a}${b}`,
  };
}

const other = (rule, more) => ({
  rule,
  severity: "error",
  key: rule,
  message: rule,
  sites: [],
  ...more,
});
const messages = (findings) => findings.map(({ message }) => message);
const arranged = (...findings) =>
  arrange(findings.map((finding) => ({ finding }))).map(({ finding }) => finding);

Deno.test("a lost update comes before a stale read, and warnings after both", () => {
  const found = [
    other("flush", { severity: "warning" }),
    race("x", "a", "b", "stale read"),
    race("y", "a", "b"),
  ];
  deepEqual(messages(arranged(...found)), ["y ab", "x ab", "flush"]);
  const failures = [];
  for (const [finding] of worthReporting(found, failures)) failures.push({ finding });
  deepEqual(messages(failures.map(({ finding }) => finding)), ["y ab", "flush"]);
});

Deno.test("a race that is seen to do more harm takes the place of its first report", () => {
  const [kept, ...rest] = arranged(race("x", "a", "b", "stale read"), race("x", "b", "a"));
  deepEqual([kept.harm, rest], ["lost update", []]);
});

Deno.test("every racing caller is reported, but not every pair of them", () => {
  const failures = [];
  const pairs = ["ab", "cd", "ac", "bd", "ae"].map(([a, b]) => race("x", a, b));
  for (const [finding, similarTo] of worthReporting(pairs, failures, true)) {
    failures.push({ finding: { ...finding, similarTo } });
  }
  const findings = failures.map(({ finding }) => finding);
  deepEqual(messages(findings), ["x ab", "x cd", "x ae"]);
  const first = faultKey(pairs[0].key);
  deepEqual(findings.map(({ similarTo }) => similarTo), [undefined, first, first]);
});

Deno.test("a fault comes straight after the race that it follows from", () => {
  const cause = race("x", "a", "b", "stale read");
  const effect = other("bad-pointer", { causedBy: faultKey(cause.key) });
  deepEqual(messages(arranged(effect, cause, other("leak"))), ["leak", "x ab", "bad-pointer"]);
});

Deno.test("a second error of one rule at one line is marked as like the first", () => {
  const at = (key, line) =>
    other("bad-pointer", { key, sites: [{ file: "m.c", line, stack: [] }] });
  const findings = arranged(at("null", 5), at("wild", 5), at("elsewhere", 6));
  deepEqual(findings.map(({ similarTo }) => similarTo), [undefined, "null", undefined]);
});
