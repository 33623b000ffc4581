import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { example, QSAFE_ARGS, Scratch } from "../testing.ts";
import { readArguments } from "./option.ts";
import { campaignOf, SEARCH_OPTIONS } from "./search_options.ts";

const read = (...args: string[]) => readArguments(args, SEARCH_OPTIONS).values;

Deno.test("--shard takes I/N from 1, and fixes the seed", () => {
  const { shard, seed } = campaignOf(read("--shard", "2/8"));
  assert.deepEqual([shard, seed], [{ index: 2, count: 8 }, 0]);
  assert.throws(() => read("--shard", "0/4"), /count from 1/);
  for (const bad of ["5/4", "1", "1/0", "a/b", "1/2/3", "-1/2", "1/99999999"]) {
    assert.throws(() => read(`--shard=${bad}`), /--shard takes I\/N/);
  }
});

Deno.test(
  "Ctrl-C reports and saves what has been found",
  { ignore: Deno.build.os === "windows" },
  async () => {
    // Nothing is saved before the end, so each schedule adds a byte to a file to show progress.
    const count = 'count: () => Deno.writeTextFileSync("runs", "x", { append: true }),';
    using scratch = new Scratch({
      "race.ts": example("sp_race.ts").replace("processes: {", `$& ${count}`),
      runs: "",
    });
    const child = new Deno.Command(Deno.execPath(), {
      args: [
        ...QSAFE_ARGS,
        "fuzz",
        "race.ts",
        "--keep-going",
        "--time",
        "2m",
        "--seed",
        "1",
        "--json",
      ],
      cwd: scratch.path,
      stdout: "piped",
    }).spawn();
    let isRunning = true;
    const ended = child.output().finally(() => isRunning = false);
    while (isRunning && scratch.read("runs").length < 100) {
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
    child.kill("SIGINT");
    const { code, stdout } = await ended;
    const { interrupted, findings, seconds } = JSON.parse(new TextDecoder().decode(stdout));
    assert.deepEqual([code, interrupted, seconds < 120], [1, true, true]);
    assert(existsSync(join(scratch.path, findings[0].replay)));
  },
);
