import { deepEqual, equal, match } from "node:assert/strict";
import { join } from "node:path";
import { ROOT, Scratch } from "../testing.ts";

const read = (path) => Deno.readTextFileSync(join(ROOT, path));
const BUDGET = ["--schedules", "60", "--jobs", "1"];

Deno.test("--baseline passes known findings after an edit, and fails on a new one", async () => {
  const source = read("tools/testdata/verdicts/seq.ts");
  using scratch = new Scratch({ "seq.ts": source });
  const check = (...more) => ["check", "seq.ts", ...BUDGET, ...more];
  const before = await scratch.qsafe(...check("--seed", "1", "--keep-going", "--json"));
  scratch.write("known.json", before.stdout);

  scratch.write("seq.ts", `// Every line moves.\n\n${source}`);
  const same = await scratch.qsafe(...check("--seed", "2", "--baseline", "known.json"));
  equal(same.code, 0);
  match(same.stdout, /^In the baseline:\n {2}seq\.ts:8: \[data-race\]/);
  match(
    same.stdout,
    /^pass: no new error in 60 schedules, 7 of 7 lines run; 1 finding in the baseline/m,
  );

  const worse = source.replace("flight: k.i32", "flight: k.i32, calls: k.i32")
    .replace("u.flight += n;", "u.flight += n;\n  u.calls++;");
  scratch.write("seq.ts", worse);
  const { code, findings } = await scratch.report(
    ...check("--baseline", "known.json", "--seed", "1"),
  );
  deepEqual([
    code,
    ...findings.map(({ message, baseline }) => [/unit\.\w+/.exec(message)[0], baseline]),
  ], [
    1,
    ["unit.calls", undefined],
    ["unit.flight", true],
  ]);
});

Deno.test("a report of the first release covers the races that it took for one", async () => {
  using scratch = new Scratch({
    "two.c": read("tools/testdata/verdicts/two.c"),
    "known.json": read("cli/files/testdata/released_two.json"),
  });
  const { code, findings } = await scratch.report(
    ...["check", "two.c", "--sync", "queue", "--seed", "1", ...BUDGET, "--baseline", "known.json"],
  );
  deepEqual(
    [
      code,
      ...findings.map(({ message, baseline }) => [/touch (\w+)/.exec(message)[1], baseline]).sort(),
    ],
    [0, ["bytes", true], ["msgs", true]],
  );
  const lines = findings.map(({ sites }) => sites[0].stack.map(({ line }) => line));
  deepEqual(lines.sort(), [[5, 10], [5, 11]]);
});
