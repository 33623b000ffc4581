import assert from "node:assert/strict";
import { join } from "node:path";
import { RULE_NAMES } from "../../props/rules/mod.ts";
import { ROOT, Scratch } from "../testing.ts";

Deno.test("rules lists every rule, and --json gives each an explanation, example and cure", async () => {
  using scratch = new Scratch();
  const lines = (await scratch.qsafe("rules")).stdout.split("\n");
  assert.deepEqual(lines.slice(0, RULE_NAMES.length).map((line) => line.split(" ")[0]), RULE_NAMES);
  const { version, rules } = JSON.parse((await scratch.qsafe("rules", "--json")).stdout);
  assert.deepEqual([version, rules.length], [1, RULE_NAMES.length]);
  for (const { name, explanation, example, cure, mended } of rules) {
    assert.ok(explanation.length > 0 && example && cure && mended !== example, name);
  }
});

Deno.test("rules explains a rule, named as a report shows it", async () => {
  using scratch = new Scratch();
  const { code, stdout } = await scratch.qsafe("rules", "error[Lock_Order]");
  assert.equal(code, 0);
  assert.match(stdout, /^error\[lock-order\]: A cycle[^]*Example:[^]*mutex_enter[^]*Cure: /);
});

Deno.test("rules offers the nearest name for one that it does not know", async () => {
  using scratch = new Scratch();
  const { code, stderr } = await scratch.qsafe("rules", "dedlock");
  assert.deepEqual([code, stderr], [2, 'qsafe: Unknown rule "dedlock". Did you mean deadlock?\n']);
});

Deno.test("docs/rules.md is the output of rules --markdown", async () => {
  using scratch = new Scratch();
  const { stdout } = await scratch.qsafe("rules", "--markdown");
  assert.equal(Deno.readTextFileSync(join(ROOT, "docs", "rules.md")), stdout);
});
