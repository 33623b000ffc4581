import assert from "node:assert/strict";
import { Scratch } from "../cli/testing.ts";
import { argumentsOf, readCases, sampled } from "./case_list.ts";
import { holds } from "./cases.ts";

function casesOf(text) {
  using scratch = new Scratch();
  return readCases(scratch.write("list.txt", text));
}

Deno.test("a line gets the report of the last line before it that saves that name", async () => {
  const cases = casesOf(`# a comment => leak
    check a.c --baseline x.json => pass
    check b.c > x.json
    check "c d.c" --baseline x.json => stall leak  # why > x.json
    check e.c > x.json
    run f.c`);
  assert.deepEqual(cases.map(({ expected }) => expected), [["pass"], ["stall", "leak"], []]);
  const args = await Promise.all(cases.map((each) => argumentsOf(each, ({ line }) => line)));
  assert.deepEqual(args.map(String), [
    "check,--jobs=1,a.c,--baseline,x.json,-I,..",
    "check,--jobs=1,c d.c,--baseline,check b.c,-I,..",
    "run,f.c,-I,..",
  ]);
  assert.throws(() => casesOf("check a.c =>"), /nothing after the => of: check a.c/);
});

Deno.test("sampled() leaves out only lines that must pass", () => {
  const verdicts = ["pass", "leak", "clean", "incomplete", "pass", "warns leak", "pass", "pass"];
  const cases = casesOf(verdicts.map((verdict, index) => `${index} => ${verdict}`).join("\n"));
  assert.equal(sampled(cases, 3).map(({ line }) => line).join(""), "01356");
  assert.deepEqual(sampled(cases, 1), cases);
});

Deno.test("holds() gives each word of a case list its meaning", () => {
  const [error, warning] = ["error", "warning"].map((severity) => [{ rule: "leak", severity }]);
  const results = {
    quiet: { code: 0, verdict: "pass", findings: [] },
    warned: { code: 0, verdict: "pass", findings: warning },
    failed: { code: 1, verdict: "fail", findings: error },
    cut: { code: 2, verdict: "incomplete", findings: warning },
    refused: { code: 2, findings: [] },
  };
  const meeting = (words) =>
    Object.keys(results).filter((name) => holds(words.split(" "), results[name])).join();
  assert.deepEqual(
    ["pass", "clean", "incomplete", "stall leak", "stall", "warns leak"].map(meeting),
    ["quiet,warned", "quiet", "cut", "failed", "", "warned,failed,cut"],
  );
});
