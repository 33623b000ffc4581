import assert from "node:assert/strict";
import type { Report, ReportedFinding } from "../report/report.ts";
import { whyUnreached } from "../../props/campaign/incomplete.ts";
import { joinReports, type Part } from "./join.ts";

function part(index: number, changes: Partial<Report> = {}, stamp = {}): Part {
  return {
    path: `${index}.json`,
    report: {
      ...{ version: 1, verdict: "pass", seed: 7, schedules: 10, seconds: 0.1, capped: 1 },
      ...{ complete: false, findings: [] },
      shard: { index, count: 3, campaign: "same", complete: true, ...stamp },
      ...changes,
    },
  };
}

function failing(index: number, ...keys: string[]): Part {
  const findings = keys.map((key): ReportedFinding => (
    { rule: "leak", severity: "error", message: `${key} in ${index}`, sites: [], key }
  ));
  return part(index, { verdict: "fail", findings });
}

Deno.test("joinReports adds up, and keeps the earliest shard's finding of each fault", () => {
  const { verdict, schedules, seconds, capped, findings } = joinReports(
    [failing(3, "a", "b"), part(1), failing(2, "a")],
  );
  assert.deepEqual([verdict, schedules, seconds, capped], ["fail", 30, 0.3, 3]);
  assert.deepEqual(findings.map(({ message }) => message), ["a in 2", "b in 3"]);
});

Deno.test("joinReports is complete only with every shard there and complete", () => {
  assert.equal(joinReports([part(1), part(2), part(3)]).complete, true);
  assert.equal(joinReports([part(1), part(2), part(3, {}, { complete: false })]).complete, false);
  const { verdict, complete, missingShards } = joinReports([part(2)]);
  assert.deepEqual([verdict, complete, missingShards], ["incomplete", false, [1, 3]]);
});

Deno.test("joinReports is incomplete if any shard is, and keeps the names that any reached", () => {
  const name = { name: "acme", file: "a.c", line: 3, stubbed: false, reached: false };
  const missing = [{ ...name, reached: true }];
  const stopped = part(2, { verdict: "incomplete", incomplete: ["stopped"], missing });
  const joined = joinReports([part(1, { missing: [name] }), stopped, part(3, { missing: [name] })]);
  assert.deepEqual([joined.verdict, joined.incomplete, joined.missing], [
    "incomplete",
    ["stopped"],
    missing,
  ]);
  assert.equal(joinReports([failing(1, "a"), stopped, part(3)]).verdict, "fail");
});

Deno.test("joinReports refuses parts of different searches, and a shard given twice", () => {
  for (
    const [other, cause] of [
      [part(1), /both shard 1\/3/],
      [part(2, { seed: 8 }), /seeds are 7 and 8/],
      [part(2, {}, { count: 4 }), /3 shards, and the other of 4/],
      [part(2, {}, { campaign: "other" }), /files or options differ/],
      [part(2, { shard: undefined }), /only one is of a shard/],
    ] as const
  ) assert.throws(() => joinReports([part(1), other]), cause);
});

Deno.test("joinReports refuses shards of two machines, unless one never ran", () => {
  const power = part(2, { arch: "power" });
  assert.throws(() => joinReports([part(1, { arch: "i386" }), power]), /of i386, and the other/);
  assert.equal(joinReports([part(1, { arch: "i386", schedules: 0 }), power]).arch, "power");
});

Deno.test("joinReports asks of all the shards together whether a module was reached", () => {
  const shard = (index, opens, writePuts) => {
    const none = {
      routines: [],
      down: [],
      up: [],
      ioctls: [],
      refused: [],
      faults: [],
      notTried: [],
    };
    const coverage = {
      ...none,
      refusal: 0,
      subjects: [{ name: "m", opens, mostAtOnce: 1, writePuts }],
    };
    const incomplete = whyUnreached(coverage);
    return part(index, {
      coverage,
      incomplete,
      verdict: incomplete.length ? "incomplete" : "pass",
    });
  };
  assert.equal(joinReports([shard(1, 0, 0), shard(2, 3, 0), shard(3, 3, 1)]).verdict, "pass");
  const { verdict, incomplete } = joinReports([shard(1, 0, 0), shard(2, 3, 0), shard(3, 3, 0)]);
  assert.deepEqual([verdict, incomplete.length], ["incomplete", 1]);
  assert.match(incomplete[0], /write put procedure of m never ran/);
});
