import { deepStrictEqual, match } from "node:assert/strict";
import { example, QSAFE_ARGS, Scratch } from "../testing.ts";

/** Sends a signal once qsafe has said that it is compiling. */
async function stopped(scratch, signal, ...args) {
  const child = new Deno.Command(Deno.execPath(), {
    args: [...QSAFE_ARGS, ...args, "--json"],
    cwd: scratch.path,
    env: { QSAFE_CACHE: Deno.makeTempDirSync({ dir: scratch.path }) },
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const notes = child.stderr.getReader();
  await notes.read();
  child.kill(signal);
  const report = await new Response(child.stdout).json();
  await notes.cancel();
  return { report, ...await child.status };
}

Deno.test("a signal during the build gives an incomplete report, which merges", async () => {
  using scratch = new Scratch({ "m.c": example("c/delay.c"), "p.c": example("c/echo.c") });
  const search = ["check", "m.c", "--schedules", "2", "--jobs", "1", "--shard"];
  const runs = [["SIGINT", 130, "run", "m.c", "p.c"], ["SIGTERM", 143, ...search, "1/2"]];
  for (const [signal, status, ...args] of runs) {
    const { report, code } = await stopped(scratch, signal, ...args);
    deepStrictEqual([code, report.verdict, report.schedules], [status, "incomplete", 0]);
    scratch.write("1.json", JSON.stringify(report));
  }
  scratch.write("2.json", (await scratch.qsafe(...search, "2/2", "--json")).stdout);
  const merged = await scratch.report("merge", "1.json", "2.json");
  match(merged.incomplete.join(), /a signal ended the search/);
});
