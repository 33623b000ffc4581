import { deepStrictEqual, equal, match, ok, throws } from "node:assert/strict";
import { join } from "node:path";
import fc from "fast-check";
import { prepareJob } from "../../props/job/job.ts";
import { Session } from "../../props/campaign/session.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { parseReplay, readReplay } from "../files/replay_file.ts";
import { example, ROOT, Scratch } from "../testing.ts";

const source = example("sp_race.ts");
const VERSION_1 = join(ROOT, "cli", "testdata", "version1.replay.json");

/** With the race rule off, what is left is a failure that needs forced switches. */
async function saveFailure(scratch, ...options) {
  const { findings } = await scratch.report("fuzz", "sp.ts", "--seed", "1", ...options);
  return findings.find(({ severity }) => severity === "error").replay;
}

Deno.test("replay gives an identical event log 100 times out of 100, and in a new process", async () => {
  using scratch = new Scratch({ "sp.ts": source });
  const path = await saveFailure(scratch, "--allow", "qsafety");
  const replay = readReplay(join(scratch.path, path));
  ok(replay.plan.choices.length > 0);
  using session = await Session.open(await prepareJob(replay.job));
  for (let time = 0; time < 100; time++) {
    if (time % 10 === 0) await session.run({ strategy: "random", seed: time, tracing: true });
    equal((await session.run({ ...replay.plan, tracing: true })).trace.digest, replay.digest);
  }
  const report = await scratch.report("replay", path);
  equal(report.code, 1);
  deepStrictEqual(report.replay, {
    status: "reproduced",
    identical: true,
    sourceChanged: false,
    digest: replay.digest,
  });
});

Deno.test("replay works from another folder, once the first is gone", async () => {
  using elsewhere = new Scratch({ "src/sp.ts": source.replaceAll("\n", "\r\n") });
  {
    using scratch = new Scratch({ "sp.ts": source });
    elsewhere.write("src/race.json", scratch.read(await saveFailure(scratch)));
  }
  const { replay } = await elsewhere.report("replay", "src/race.json");
  deepStrictEqual([replay.status, replay.identical, replay.sourceChanged], [
    "reproduced",
    true,
    false,
  ]);
});

Deno.test("replay tells a fault that is gone from a schedule that no longer applies", async () => {
  using scratch = new Scratch({ "sp.ts": source });
  const fixed = source.replace("flags: STR_MPSAFE", "flags: STR_MPSAFE | 0x200");
  const path = await saveFailure(scratch, "--allow", "qsafety");
  const race = JSON.parse(scratch.read(await saveFailure(scratch)));
  scratch.write("race.json", JSON.stringify({ ...race, plan: { ...race.plan, choices: [] } }));

  scratch.write("sp.ts", `// A new first line.\n${source}`);
  const moved = await scratch.report("replay", path);
  deepStrictEqual([moved.code, moved.replay.status, moved.replay.sourceChanged], [
    1,
    "reproduced",
    true,
  ]);

  scratch.write("sp.ts", fixed);
  const gone = await scratch.qsafe("replay", "race.json");
  equal(gone.code, 0);
  match(gone.stdout, /source has changed.*The fault is gone/);

  scratch.write("sp.ts", fixed.replace('["ab", "cd"]', "[]"));
  const diverged = await scratch.qsafe("replay", path);
  equal(diverged.code, 0);
  match(diverged.stdout, /The schedule no longer applies/);
  equal((await scratch.qsafe("replay", path, "--strict")).code, 2);
});

Deno.test("replay opens a version 1 file", async () => {
  using scratch = new Scratch();
  const { code, replay, findings } = await scratch.report("replay", VERSION_1);
  deepStrictEqual([code, replay.status, findings[0].rule], [1, "reproduced", "qsafety"]);
});

Deno.test("parseReplay() refuses a newer version, and names a bad field", () => {
  const good = JSON.parse(Deno.readTextFileSync(VERSION_1));
  throws(() => parseReplay({ ...good, version: 2 }, "f"), /version 2, from a newer qsafe/);
  throws(
    () => parseReplay({ ...good, job: { ...good.job, cpus: 65 } }, "f"),
    /f is damaged: job\.cpus is not/,
  );
  throws(() => parseReplay([], "f"), /not a qsafe replay file/);
});

Deno.test("readReplay() reads any damaged file, or refuses it as bad input", () => {
  using scratch = new Scratch();
  const text = Deno.readTextFileSync(VERSION_1);
  const values = [...text.matchAll(/(?<=[:[,])(?:"[^"]*"(?!:)|\d+|\[[^[\]]*\]|\{[^{}]*\})/g)];
  const damaged = fc.oneof(
    fc.tuple(fc.nat(text.length), fc.nat(30), fc.string()).map(([at, cut, put]) =>
      text.slice(0, at) + put + text.slice(at + cut)
    ),
    fc.tuple(fc.constantFrom(...values), fc.json())
      .map(([old, json]) =>
        text.slice(0, old.index) + json + text.slice(old.index + old[0].length)
      ),
    fc.json(),
  );
  let refused = 0;
  fc.assert(
    fc.property(damaged, (content) => {
      try {
        const { job, plan } = readReplay(scratch.write("damaged.json", content));
        ok(job.cpus >= 1 && job.cpus <= 64 && job.files.every((file) => typeof file === "string"));
        ok(plan.choices.flat().every(Number.isInteger));
      } catch (error) {
        ok(error instanceof InputError, error);
        refused++;
      }
    }),
    { seed: 8, numRuns: 600 },
  );
  ok(refused > 300);
});

Deno.test("replay tells a generated workload, and takes another value for a stub", async () => {
  const opening = "g->credit = 3;\n\tq->q_ptr";
  const gate = example("c/gate.c").replace(opening, opening.replace("3", "6 / divisor()"));
  using scratch = new Scratch({ "gate.c": gate });
  const include = ["-I", join(ROOT, "modules", "examples", "c")];
  const { findings } = await scratch.report(
    "check",
    "gate.c",
    ...include,
    "--stub=divisor=0",
    "--seed=1",
  );
  match(findings[0].message, /divides by zero/);
  const again = await scratch.report("replay", findings[0].replay);
  match(again.findings[0].notes.join(), /Process p\d: .*push gate/);
  const cured = await scratch.report("replay", findings[0].replay, "--stub=divisor=2");
  deepStrictEqual([cured.code, cured.findings], [0, []]);
});
