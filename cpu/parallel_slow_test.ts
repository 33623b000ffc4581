import { deepStrictEqual, equal } from "node:assert/strict";
import { example, execute, QSAFE_ARGS, Scratch } from "../cli/testing.ts";

// With the checks off an access is no scheduling point. Each process waits, without entering the
// kernel, for the other's next move, so neither could finish unless both were running at once.
const RALLY = `import { i32, scenario, shared } from "qsafe";
const court = shared("court", { ball: i32 });
const player = (side) => (sys) => {
  for (let stroke = side; stroke < 20; stroke += 2) {
    while (court.ball !== stroke) performance.now();
    court.ball = stroke + 1;
  }
  sys.print("done");
};
export default scenario({ processes: [player(0), player(1)] });`;

Deno.test("with --parallel two CPUs really run at once", async () => {
  using scratch = new Scratch({ "rally.ts": RALLY });
  deepStrictEqual(await scratch.qsafe("run", "rally.ts", "--parallel", "--no-checks"), {
    code: 0,
    stdout: "done\ndone\n",
    stderr: "",
  });
});

Deno.test("with --parallel --cpus 4 messages cross qmod and lo once each, in order", async () => {
  using scratch = new Scratch({ "many.ts": example("throughput.ts") });
  // Enough to go round the event log and the heap's quarantine many times.
  const options = { cwd: scratch.path, env: { QSAFE_MESSAGES: "100000" } };
  const ran = await execute(Deno.execPath(), [
    ...QSAFE_ARGS,
    "run",
    "many.ts",
    "--parallel",
    "--cpus",
    "4",
  ], options);
  deepStrictEqual(ran, { code: 0, stdout: "100000 messages came back in order\n", stderr: "" });
});

Deno.test("with --parallel a race is still found, and a fault stops every CPU", async () => {
  using scratch = new Scratch({
    "sp.ts": example("sp_race.ts"),
    "stop.ts": `import { i32, racy, scenario, shared } from "qsafe";
      const flags = shared("flags", { never: i32 });
      export default scenario({ processes: [
        () => { while (!racy(() => flags.never)); },
        () => { throw new Error("stop"); },
      ] });`,
  });
  const raced = await scratch.report("fuzz", "sp.ts", "--parallel");
  equal(raced.findings.some(({ rule }) => rule === "qsafety"), true);
  const stopped = await scratch.report("run", "stop.ts", "--parallel");
  deepStrictEqual(stopped.findings.map(({ rule }) => rule), ["assertion"]);
});
