import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { assertSafe, check, fuzz } from "qsafe";
import type { Advice } from "../../props/campaign/advise.ts";
import { adviceLines } from "../check/advice_text.ts";
import { lineOf, ROOT, Scratch } from "../testing.ts";

const example = (name: string) => join(ROOT, "modules", "examples", name);

/** Its count is shared by both sides and by a timeout, and one callback is never armed. */
const COUNTER = `
import * as q from "qsafe";
const State = q.struct("state", { count: q.i32, timer: q.i32 });
function clear(queue) { queue.state.timer = queue.state.count = 0; }
function unused() {}
function put(queue, mp) {
  queue.state.count++;
  queue.state.timer ||= q.timeout(clear, queue, 2);
  q.putnext(queue, mp);
}
export default q.module({
  name: "counter",
  flags: q.STR_MPSAFE | q.STR_QSAFETY,
  level: q.SQLVL_MODULE,
  state: State,
  callbacks: { clear, unused },
  close(queue) { q.untimeout(queue.state.timer); },
  read: { put },
  write: { put },
});
`;

Deno.test("check shrinks a race to a few calls and switches, and its replay repeats it", async () => {
  using scratch = new Scratch();
  const args = ["check", example("c/delay.c"), "--qsafety", "off", "--seed", "5"];
  const { code, findings } = await scratch.report(...args);
  const race = findings.find(({ rule }) => rule === "qsafety")!;
  assert.equal(code, 1);
  assert.ok(race.schedule!.systemCalls <= 4 && race.schedule!.forcedSwitches <= 3);
  assert.match(race.notes!.join("\n"), /^Process p\d: open \/dev\/delay/m);
  const again = await scratch.report("replay", race.replay!);
  assert.deepEqual([again.code, (again.replay as { identical: boolean }).identical], [1, true]);
});

Deno.test("a pass says what ran, what never did and what was not tried", async () => {
  using scratch = new Scratch({ "counter.ts": COUNTER });
  const { code, stdout } = await scratch.qsafe("check", "counter.ts", "--seed=1", "--schedules=40");
  assert.equal(code, 0);
  assert.match(stdout, /prove nothing/);
  assert.match(stdout, /\n {2}ran +close\(\), rput\(\), clear\(\)\n/);
  const declared = lineOf(COUNTER, "export default");
  assert.ok(stdout.includes(`never ran   unused() at counter.ts:${declared}\n`), stdout);
  assert.match(stdout, /not tried[^]*bufcall.* faults, which found no call to strike; band faults/);
  assert.match(stdout, /pass: no error in 40 schedules/);
});

Deno.test("--advise tries every setting and names the freest that passed", async () => {
  using scratch = new Scratch({ "counter.ts": COUNTER });
  const args = ["check", "counter.ts", "--advise", "--seed=1", "--schedules=30"];
  const report = await scratch.report(...args);
  const advice = report.advice as Advice;
  assert.equal(report.code, 0);
  assert.deepEqual(
    advice.cells.filter(({ verdict }) => verdict === "pass").map((c) => [c.level, c.qsafety]),
    [["queuepair", true], ["module", true], ["global", true]],
  );
  const text = adviceLines(advice, "aix").join("\n");
  assert.match(text, /queuepair +fail: .*qsafety.* +pass \(30 schedules\)/);
  assert.match(text, /level queuepair \(SQLVL_QUEUEPAIR\), QSAFETY on\.\nSTR_QSAFETY is needed/);
  assert.match(adviceLines(advice, "solaris").join("\n"), /D_MTQPAIR[^]*use qtimeout/);
  const free = { ...advice, best: { level: "nop", qsafety: false } } as const;
  assert.ok(adviceLines(free, "aix").includes("STR_QSAFETY is not needed."));
  for (const platform of ["solaris", "hpux"] as const) {
    for (const each of [advice, free]) {
      assert.doesNotMatch(adviceLines(each, platform).join("\n"), /QSAFETY/);
    }
  }
});

Deno.test("check refuses to pass what it could not open, or files with no module", async () => {
  using scratch = new Scratch({
    "shut.ts": `import { EPERM, driver } from "qsafe";
      export default driver({ name: "shut", open: () => EPERM });`,
    "empty.ts": "export {};",
  });
  const shut = await scratch.qsafe("check", "shut.ts", "--schedules=10");
  assert.equal(shut.code, 2);
  assert.match(shut.stdout, /no open of shut succeeded .*EPERM[^]*\nincomplete/);
  const empty = await scratch.qsafe("check", "empty.ts");
  assert.equal(empty.code, 2);
  assert.match(empty.stderr, /There is nothing to check/);
});

Deno.test("check refuses to pass a write put procedure that never ran, though another did", async () => {
  using scratch = new Scratch({
    "three.ts": `import * as k from "qsafe";
      const put = (_q: k.Queue, mp: k.Message): void => k.putnext(_q, mp);
      export const busy = k.module({ name: "busy", write: { put } });
      export const reader = k.module({ name: "reader", read: { put } });
      export const shut = k.module({
        name: "shut",
        open: (q) => (k.putnextctl(q, k.M_HANGUP), 0),
        write: { put },
      });`,
  });
  const report = await scratch.report(
    "check",
    "three.ts",
    "--schedules=60",
    "--seed=1",
    "--faults=none",
  );
  assert.deepEqual([report.code, report.verdict], [2, "incomplete"]);
  assert.match(report.incomplete!.join(), /^the write put procedure of shut never ran/);
});

Deno.test("check() applies TypeScript invariants to C, and assertSafe throws a failure", async () => {
  const files = [example("c/gate.c"), pathToFileURL(example("check/gate_checks.ts"))];
  const report = await check(files, { seed: 1, schedules: 300 });
  assertSafe(report);
  assert.ok(report.coverage!.steady! > 0);

  using scratch = new Scratch({
    "wrong.ts": `import { checks, i32, struct } from "qsafe";
      const Gate = struct("gate", { credit: i32 });
      export default checks({ invariants: { full: ({ q }) => Gate.at(q.q_ptr).credit === 3 } });`,
  });
  const wrong = await check([files[0], join(scratch.path, "wrong.ts")], {
    seed: 1,
    out: scratch.path,
  });
  assert.throws(() => assertSafe(wrong), /error\[assertion\]: the invariant "full" fails for gate/);
  assert.ok(Deno.statSync(wrong.findings[0].replay!).isFile);
});

Deno.test("fuzz() runs a scenario, and both refuse what is not a file", async () => {
  const { findings } = await fuzz(example("sp_race.ts"), { seed: 1 });
  assert.equal(findings[0].rule, "qsafety");
  await assert.rejects(check({} as string), /path or URL of a file/);
  await assert.rejects(check("absent.c"), /no such file/);
});
