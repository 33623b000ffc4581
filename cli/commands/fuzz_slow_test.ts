import { deepStrictEqual, equal, match, ok } from "node:assert/strict";
import { prepareJob } from "../../props/job/job.ts";
import { runCampaign } from "../../props/campaign/campaign.ts";
import { example, lineOf, Scratch } from "../testing.ts";

const source = example("sp_race.ts");

Deno.test("fuzz reports the race in sp_race with both lines, the fields and the cure", async () => {
  using scratch = new Scratch({ "sp.ts": source });
  const report = await scratch.report("fuzz", "sp.ts", "--seed", "1");
  deepStrictEqual([report.code, report.version, report.verdict, report.seed], [1, 1, "fail", 1]);
  const race = report.findings.find(({ rule }) => rule === "qsafety");
  match(race.message, /tick\(\) and wput\(\) both touch .*(unit\.(head|tail)|msgb\.b_next)/);
  match(race.help, /STR_QSAFETY/);
  const [first, second] = race.sites.slice(0, 2).toSorted((a, b) => a.line - b.line);
  deepStrictEqual([first.file, second.file], ["sp.ts", "sp.ts"]);
  ok(first.line > lineOf(source, "function tick") && first.line < lineOf(source, "putq(unit.rq"));
  ok(second.line > lineOf(source, "= splstr()") && second.line < lineOf(source, "splx(level)"));
  equal(race.replay, "qsafe-out/qsafety-1.replay.json");
});

Deno.test("fuzz finds that race within 10 schedules, whatever the seed", async () => {
  using scratch = new Scratch({ "sp.ts": source });
  const job = await prepareJob({ files: [`${scratch.path}/sp.ts`] });
  for (const seed of [2, 3, 4, 5]) {
    const { failures } = await runCampaign(job, { seed, schedules: 10 });
    ok(failures.some(({ finding }) => finding.rule === "qsafety"), `seed ${seed}`);
  }
});

for (const cure of [["--qsafety", "on"], ["--cpus", "1"]]) {
  Deno.test(`fuzz passes 10,000 schedules of sp_race with ${cure.join(" ")}`, async () => {
    using scratch = new Scratch({ "sp.ts": source });
    const report = await scratch.report(
      "fuzz",
      "sp.ts",
      "--seed",
      "1",
      "--schedules",
      "10000",
      ...cure,
    );
    deepStrictEqual([report.code, report.verdict, report.schedules, report.findings], [
      0,
      "pass",
      10000,
      [],
    ]);
  });
}

Deno.test("fuzz fails on one CPU too when the tail pointer is never cleared", async () => {
  const faulty = source.replace("if (unit.head === null) unit.tail = null;", "");
  using scratch = new Scratch({ "sp.ts": faulty });
  const { code, findings } = await scratch.report("fuzz", "sp.ts", "--seed", "1", "--cpus", "1");
  equal(code, 1);
  ok(["use-after-free", "message-ownership"].includes(findings[0].rule), findings[0].rule);
  equal(findings[0].sites[0].line, lineOf(faulty, "unit.tail.b_next = mp"));
});

Deno.test("fuzz keeps earlier failures in the output folder", async () => {
  using scratch = new Scratch({ "sp.ts": source, "qsafe-out/qsafety-1.replay.json": "mine" });
  const { findings } = await scratch.report("fuzz", "sp.ts", "--seed", "1");
  equal(findings.find(({ rule }) => rule === "qsafety").replay, "qsafe-out/qsafety-2.replay.json");
  equal(scratch.read("qsafe-out/qsafety-1.replay.json"), "mine");
});

Deno.test("fuzz still gives its verdict when --out cannot be written", async () => {
  using scratch = new Scratch({ "sp.ts": source, blocked: "a file" });
  const { code, stdout, stderr } = await scratch.qsafe(
    "fuzz",
    "sp.ts",
    "--seed",
    "1",
    "--out",
    "blocked/out",
  );
  equal(code, 1);
  match(stdout, /error\[qsafety\]/);
  match(stderr, /^qsafe: cannot write blocked\/out\/.*\n$/);
});
