import assert from "node:assert/strict";
import { join } from "node:path";
import { example, execute, QSAFE_ARGS, ROOT, Scratch } from "../testing.ts";

const hasParallel = await execute("parallel", ["--version"]).then(
  ({ code }) => code === 0,
  () => false,
);

/** Runs three shards side by side, as docs/search.md shows. Each report is in N.json. */
async function runShards(scratch: Scratch, options: string): Promise<void> {
  const qsafe = [Deno.execPath(), ...QSAFE_ARGS].map((word) => `'${word}'`).join(" ");
  const command = `${qsafe} fuzz ${options} --shard {}/3 --jobs 1 --json > {}.json`;
  await execute("parallel", [command, ":::", "1", "2", "3"], { cwd: scratch.path });
}

const ALL = ["1.json", "2.json", "3.json"];

Deno.test(
  "shards under GNU parallel merge into one search",
  { ignore: !hasParallel },
  async (t) => {
    using scratch = new Scratch({ "race.ts": example("sp_race.ts") });
    const counter = `'${join(ROOT, "modules/examples/search/counter_2x5.ts")}'`;

    await t.step("an exhaustive search is complete only as a whole", async () => {
      await runShards(scratch, `${counter} --strategy exhaustive --schedules 3000`);
      assert.equal(JSON.parse(scratch.read("1.json")).complete, false);
      const { code, complete, schedules } = await scratch.report("merge", ...ALL);
      assert.deepEqual([code, complete, schedules >= 252], [0, true, true]);
    });

    await t.step("a missing shard is named, and is no pass", async () => {
      const { code, stdout, stderr } = await scratch.qsafe("merge", "3.json", "1.json");
      assert.deepEqual([code, stderr], [2, "qsafe: Shard 2/3 is missing\n"]);
      assert.match(stdout, /^incomplete: no error/m);
    });

    await t.step("the report of a job that died is refused by name", async () => {
      scratch.write("2.json", "");
      const { code, stderr } = await scratch.qsafe("merge", ...ALL);
      assert.equal(code, 2);
      assert.match(stderr, /2\.json is not a qsafe report/);
    });

    await t.step("an error is shown even with a shard missing, and its replay works", async () => {
      await runShards(scratch, "race.ts --seed 1");
      const { code, stdout, stderr } = await scratch.qsafe("merge", "1.json", "3.json");
      assert.deepEqual([code, stderr], [1, "qsafe: Shard 2/3 is missing\n"]);
      assert.match(stdout, /error\[qsafety\][^]*race\.ts:\d+/);
      const [, replay] = /qsafe replay (\S+)/.exec(stdout)!;
      assert.equal((await scratch.qsafe("replay", replay)).code, 1);
    });
  },
);
