// Learning from the command line, on one driver that has every kind of obstacle.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { join } from "node:path";
import type { LineCoverage } from "../../props/coverage/lines.ts";
import { lineOf, ROOT, Scratch } from "../testing.ts";

const MAZE = Deno.readTextFileSync(join(ROOT, "props/testdata/maze.c"));
const CHECK = "check maze.c --driver maze --platform solaris --sync module --cpus 1 --seed 1".split(
  " ",
);
const GOALS = MAZE.match(/(?<=void )found_\w+/g)!;

function missedGoals({ files: [{ ran }] }: LineCoverage) {
  return GOALS.filter((name) => !ran.includes(lineOf(MAZE, `void ${name}(`)));
}

Deno.test("check learns its way through a maze", async (t) => {
  using scratch = new Scratch({ "maze.c": MAZE });
  async function check(...args: string[]) {
    const report = await scratch.report(...CHECK, ...args);
    assert.deepEqual([report.code, report.findings], [0, []]);
    return report.coverage as LineCoverage;
  }
  const learnt = await check("--schedules=1000", "--jobs=1", "--corpus=kept");

  await t.step("it passes every obstacle, and names the test that it could not", () => {
    assert.deepEqual(missedGoals(learnt), []);
    const { function: name, line, guard } = learnt.stretches[0];
    const test = lineOf(MAZE, "u->joined > 1");
    assert.deepEqual([name, line, guard?.line], ["data", test + 1, test]);
    assert.ok(learnt.stretches[0].lines >= 3);
  });

  await t.step("any number of jobs covers the same", async () => {
    assert.deepEqual(await check("--schedules=1000", "--jobs=2"), learnt);
  });

  await t.step("a corpus starts a short search where the long one ended", async () => {
    assert.deepEqual(missedGoals(await check("--schedules=200", "--corpus=kept")), []);
    assert.ok(missedGoals(await check("--schedules=100", "--blind")).length >= GOALS.length - 1);
  });

  await t.step("so does a corpus of release 0.1.0, with or without its version", async () => {
    const saved = Deno.readTextFileSync(join(ROOT, "cli/testdata/released_maze.corpus.jsonl"));
    for (const [at, line] of saved.trim().split("\n").entries()) {
      const text = at % 2 === 0 ? line : line.replace('"version":1,', "");
      const hash = createHash("sha256").update(text).digest("hex");
      scratch.write(`old/${hash.slice(0, 16)}.workload.json`, text);
    }
    assert.deepEqual(missedGoals(await check("--schedules=200", "--corpus=old")), []);
  });

  await t.step("a damaged corpus is refused by the name of its file", async () => {
    const [{ name }] = Deno.readDirSync(join(scratch.path, "kept"));
    Deno.writeTextFileSync(join(scratch.path, "kept", name), "{}");
    const { code, stderr } = await scratch.qsafe(...CHECK, "--corpus=kept");
    assert.equal(code, 2);
    assert.ok(stderr.includes(`${name}: it is damaged`), stderr);
  });
});
