import assert from "node:assert/strict";
import fc from "fast-check";
import { InputError } from "../../runtime/model/input_error.ts";
import { formatJunit } from "../report/junit.ts";
import { formatSarif } from "../report/sarif.ts";
import { joinReports } from "../merge/join.ts";
import { asReport } from "./read_report.ts";

const REPORT = {
  version: 1,
  verdict: "fail",
  seed: 7,
  schedules: 12,
  seconds: 0.4,
  complete: false,
  capped: 0,
  gaps: ["it stopped at the first error"],
  shard: { index: 1, count: 2, campaign: "c0ffee", complete: false },
  findings: [{
    rule: "qsafety",
    severity: "error",
    message: "a race",
    sites: [{ file: "delay.c", line: 41, label: "here" }],
    notes: ["a note"],
    key: "race",
    schedule: { systemCalls: 2, forcedSwitches: 1, faults: 0 },
    replay: "qsafety-1.replay.json",
  }],
};

function pathsIn(value: unknown): string[][] {
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value)
    .flatMap(([key, inner]) => [[key], ...pathsIn(inner).map((path) => [key, ...path])]);
}

function withField(path: string[], value: unknown): unknown {
  const copy = structuredClone(REPORT);
  // deno-lint-ignore no-explicit-any
  path.slice(0, -1).reduce((inner: any, key) => inner[key], copy)[path.at(-1)!] = value;
  return copy;
}

Deno.test("asReport keeps a good report as it is", () => {
  assert.deepEqual(asReport(REPORT), REPORT);
});

Deno.test("asReport names what is wrong", () => {
  for (
    const [path, value, cause] of [
      ["findings.0.sites.0.line", "41", /findings\[0\]\.sites\[0\]\.line is not a whole number/],
      ["seconds", -1, /seconds is not/],
      ["version", 2, /later release/],
      ["verdict", "pass", /contradict/],
      ["shard.index", 3, /no shard 3 of 2/],
    ] as const
  ) assert.throws(() => asReport(withField(path.split("."), value)), cause);
});

Deno.test("a damaged report is refused as bad input, or else can be merged and written", () => {
  const junk = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.constantFrom(undefined, -1, 0, 1e300, ""),
  );
  const damaged = fc.tuple(fc.constantFrom(...pathsIn(REPORT)), junk)
    .map(([path, value]) => withField(path, value));
  fc.assert(
    fc.property(fc.oneof({ arbitrary: damaged, weight: 9 }, junk), (value) => {
      let report;
      try {
        report = asReport(value);
      } catch (error) {
        return error instanceof InputError;
      }
      const joined = joinReports([{ path: "a.json", report }]);
      assert.equal(asReport(JSON.parse(JSON.stringify(joined))).verdict, "fail");
      assert.equal(JSON.parse(formatSarif(joined)).runs[0].results.length, 1);
      assert.match(formatJunit(joined), /<failure/);
    }),
    { seed: 1, numRuns: 2000 },
  );
});
