/** Files that release 0.1.0 saved, from check and fuzz, for C and TypeScript. */
import { deepStrictEqual, equal, match, ok } from "node:assert/strict";
import { join } from "node:path";
import { decodeCore } from "../core/core_file.ts";
import { readReport } from "../files/read_report.ts";
import { open } from "../strdb/testing.ts";
import { ROOT, Scratch } from "../testing.ts";

const RULES = {
  check_c: "assertion",
  check_ts: "data-race",
  fuzz_c: "data-race",
  fuzz_ts: "assertion",
};
const saved = (name) => join(ROOT, "cli", "testdata", name);

for (const [name, rule] of Object.entries(RULES)) {
  Deno.test(`the replay, core and report of ${name} all still give their ${rule}`, async () => {
    using scratch = new Scratch();
    const { code, replay, findings } = await scratch.report(
      "replay",
      saved(`released_${name}.replay.json`),
    );
    deepStrictEqual([code, replay.status, replay.sourceChanged], [1, "reproduced", false]);
    ok(findings.length > 0 && findings.every((finding) => finding.rule === rule));

    const strdb = open(decodeCore(Deno.readFileSync(saved(`released_${name}.core`)), name));
    match(await strdb(":S", "why"), new RegExp(`^error\\[${rule}\\]`, "m"));
    match(await strdb("globals"), /\b(total|counts)\b/);

    const path = saved(`released_${name}.report.json`);
    const kept = (
      { rule, key, message, sites },
    ) => [rule, key, message, sites.map(({ file, line }) => [file, line])];
    deepStrictEqual(
      readReport(path).findings.map(kept),
      JSON.parse(Deno.readTextFileSync(path)).findings.map(kept),
    );
  });
}

Deno.test("an old replay tries a cure on many schedules before it calls the fault gone", async () => {
  using scratch = new Scratch();
  const path = saved("released_fuzz_ts.replay.json");
  const { code, replay } = await scratch.report("replay", path, "--sync", "module");
  equal(code, 0);
  deepStrictEqual([replay.status, replay.searched], ["gone", true]);
});
