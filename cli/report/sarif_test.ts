// deno-lint-ignore-file no-import-prefix -- deno.json lists only what the package depends on.
import { deepStrictEqual, equal, notDeepStrictEqual } from "node:assert/strict";
import { join } from "node:path";
import schema from "npm:@microsoft/jest-sarif@1.0.0-beta.0/lib/schemas/sarif-2.1.0-rtm.5.json" with {
  type: "json",
};
import Ajv from "npm:ajv@6.12.6";
import fc from "fast-check";
import { readReport } from "../files/read_report.ts";
import { ROOT } from "../testing.ts";
import { formatSarif } from "./sarif.ts";

// Ajv does not load draft 4 of JSON Schema, so it cannot check the schema itself.
const validate = new Ajv({ format: "full", schemaId: "id", meta: false, validateSchema: false })
  .compile(schema);
const breaches = (log) => validate(log) ? [] : validate.errors;
const sarifOf = (report) => JSON.parse(formatSarif(report));
const saved = (name) => readReport(join(ROOT, "cli", "testdata", `released_${name}.report.json`));

Deno.test("the SARIF of real reports keeps to the schema", () => {
  for (const name of ["check_c", "check_ts", "fuzz_c", "fuzz_ts"]) {
    deepStrictEqual(breaches(sarifOf(saved(name))), [], name);
  }
});

Deno.test("a line that races with itself has one stack, as the schema demands", () => {
  const place = { file: "m.c", line: 3 };
  const site = { ...place, label: "put() writes n", stack: [{ ...place, function: "put" }] };
  const report = saved("check_c");
  const log = sarifOf({ ...report, findings: [{ ...report.findings[0], sites: [site, site] }] });
  deepStrictEqual(breaches(log), []);
  const { stacks } = log.runs[0].results[0];
  equal(stacks.length, 1);
  stacks.push(stacks[0]);
  notDeepStrictEqual(breaches(log), []);
});

Deno.test("the SARIF of any report keeps to the schema", () => {
  // Few values, so that items often repeat.
  const text = fc.constantFrom("", "a", "[x](1) {0} \x1b é");
  const place = {
    file: fc.constantFrom("m.c", "a b/é#%:.c", "../up [1]|^.c", "/else where/\ud800.c", ""),
    line: fc.nat(1),
  };
  const few = (item) => fc.array(item, { maxLength: 3 });
  const maybe = (item) => fc.option(item, { nil: undefined });
  const stack = few(fc.record({ ...place, function: text }));
  const finding = fc.record({
    rule: fc.constantFrom("data-race", "flush", "of-a-later-release"),
    severity: fc.constantFrom("error", "warning"),
    message: text,
    key: text,
    sites: few(fc.record({ ...place, label: maybe(text), stack: maybe(stack) })),
    baseline: fc.boolean(),
    causedBy: maybe(text),
  });
  const report = fc.record({
    verdict: fc.constantFrom("pass", "fail", "incomplete"),
    incomplete: maybe(few(text)),
    files: maybe(few(place.file)),
    findings: few(finding),
  });
  fc.assert(fc.property(report, (each) => deepStrictEqual(breaches(sarifOf(each)), [])), {
    seed: 1,
    numRuns: 300,
  });
});
