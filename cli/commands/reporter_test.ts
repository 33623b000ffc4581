import { deepEqual, equal, match, ok } from "node:assert/strict";
import { join } from "node:path";
import { example, execute, QSAFE_ARGS, ROOT, Scratch } from "../testing.ts";

const SEQ = join(ROOT, "tools/testdata/verdicts/seq.ts");

Deno.test("a search that is cut off is incomplete, in every format and in merge", async () => {
  using scratch = new Scratch();
  const { code, ...report } = await scratch.report(
    ...["check", SEQ, "--schedules", "5", "--max-steps", "5"],
    ...["--sarif", "q.sarif", "--junit", "q.xml"],
  );
  deepEqual([code, report.verdict], [2, "incomplete"]);
  match(scratch.read("q.xml"), /errors="1"[^]*<error type="incomplete" message="most schedules/);
  equal(JSON.parse(scratch.read("q.sarif")).runs[0].invocations[0].executionSuccessful, false);

  scratch.write("q.json", JSON.stringify(report));
  const merged = await scratch.qsafe("merge", "q.json");
  equal(merged.code, 2);
  match(merged.stdout, /most schedules were cut off.*\nincomplete: no error in 5 schedules/);
});

Deno.test("a full standard output gives one plain line, and the files are still saved", {
  ignore: Deno.build.os !== "linux",
}, async () => {
  using scratch = new Scratch({ "sp.ts": example("sp_race.ts") });
  const qsafe = [Deno.execPath(), ...QSAFE_ARGS, "fuzz", "sp.ts", "--seed", "1"];
  const { code, stderr } = await execute("sh", ["-c", '"$@" >/dev/full', "sh", ...qsafe], {
    cwd: scratch.path,
  });
  deepEqual([code, stderr], [
    1,
    "qsafe: cannot write to standard output: No space left on device\n",
  ]);
  ok(scratch.read("qsafe-out/qsafety-1.replay.json"));
});

Deno.test("a search that a signal ends is incomplete, and exits with 128 and its number", {
  ignore: Deno.build.os === "windows",
}, async () => {
  // The scenario's file is loaded once the search is listening for signals.
  using scratch = new Scratch({ "sp.ts": `${example("sp_race.ts")}\nconsole.error("loaded");` });
  const child = new Deno.Command(Deno.execPath(), {
    args: [...QSAFE_ARGS, "fuzz", "sp.ts", "--cpus", "1", "--time", "10m", "--json"],
    cwd: scratch.path,
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const progress = child.stderr.getReader();
  await progress.read();
  progress.releaseLock();
  child.kill("SIGTERM");
  const { code, stdout } = await child.output();
  deepEqual([code, JSON.parse(new TextDecoder().decode(stdout)).verdict], [143, "incomplete"]);
});
