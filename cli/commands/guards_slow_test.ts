import { deepEqual, equal, match, ok } from "node:assert/strict";
import { join } from "node:path";
import { lineOf, ROOT, Scratch } from "../testing.ts";

const CASES = join(ROOT, "tools/testdata");
const read = (name) => Deno.readTextFileSync(join(CASES, "guards", name));
const SEARCH = ["--seed=1", "-I", CASES];
const BUDGET = [...SEARCH, "--schedules=200"];
const linesOf = ({ shared }) =>
  shared.map(({ name, status, guards }) =>
    [name, status, ...status === "guarded" ? guards : []].join(" ")
  );

for (const name of ["meter.c", "meter.ts", "ledger.c"]) {
  Deno.test(`each variable of ${name} comes to what its comment says`, async () => {
    using scratch = new Scratch({ [name]: read(name) });
    const report = await scratch.report("check", name, "--jobs=1", ...BUDGET);
    const expected = [...read(name).matchAll(/shared: ([^*\n]*\w)/g)].map(([, text]) => text);
    ok(expected.length >= 3);
    deepEqual([report.code, expected.filter((line) => !linesOf(report).includes(line))], [0, []]);
  });
}

Deno.test("a write under a reader's lock is racy, and a site that never met its like is unsettled", async () => {
  const source = read("ledger.c");
  using scratch = new Scratch({ "ledger.c": source });
  const args = ["check", "ledger.c", "-DBARE", "-DRARE", "--keep-going", ...BUDGET];
  const whole = await scratch.report(...args, "--jobs=1");
  deepEqual(linesOf(whole).slice(0, 2), ["table racy", "rare unsettled"]);
  deepEqual((await scratch.report(...args, "--jobs=2")).shared, whole.shared);

  for (const part of [1, 2]) {
    scratch.write(
      `${part}.json`,
      (await scratch.qsafe(...args, `--shard=${part}/2`, "--json")).stdout,
    );
  }
  deepEqual(linesOf(await scratch.report("merge", "1.json", "2.json")), linesOf(whole));
  const { stdout } = await scratch.qsafe("merge", "1.json", "2.json", "--guards");
  match(stdout, /^Shared variables: 1 racy, 1 unsettled, 1 waived, /m);
  match(
    stdout,
    RegExp(
      `^  rare  the write in ledger_wput at ledger.c:${lineOf(source, "rare++")}, with itself`,
      "m",
    ),
  );
  match(stdout, /write +ledger.c:\d+ +ledger_wput, put procedure +table_lock as a reader$/m);
});

Deno.test("a perimeter for each stream guards no global, though only one stream is ever open", async () => {
  const module = (flags) =>
    `import * as k from "qsafe";
const all = k.shared("all", { sent: k.i32 });
export const count = k.module({
  name: "count",
  flags: k.D_MP | k.${flags},
  write: { put(q, mp) { if (all.sent === 0) all.sent++; k.putnext(q, mp); } },
});
${ONE_WRITE}`;
  using scratch = new Scratch({ "pair.ts": module("D_MTQPAIR"), "whole.ts": module("D_MTPERMOD") });
  const fuzz = async (file) => linesOf(await scratch.report("fuzz", file, "--schedules=20"));
  deepEqual([await fuzz("pair.ts"), await fuzz("whole.ts")], [["all.sent unsettled"], [
    "all.sent guarded perimeter",
  ]]);
});

const ONE_WRITE = `export default k.scenario({
  processes: [async (sys) => {
    const fd = await sys.open("/dev/lo", k.O_RDWR);
    await sys.ioctl(fd, k.I_PUSH, "count");
    await sys.write(fd, "x");
  }],
});`;

Deno.test("--mutants says of a surviving lock that it guards nothing, and not of one that does", async () => {
  using scratch = new Scratch({ "meter.c": read("meter.c") });
  const { mutants } = await scratch.report("check", "meter.c", "--mutants", "--jobs=1", ...BUDGET);
  const notes = mutants.filter(({ note }) => /guards nothing/.test(note));
  deepEqual(notes.map(({ line }) => line), [lineOf(read("meter.c"), "lock survived")]);
  match(notes[0].note, /^name_lock /);
});

Deno.test("--advise names what would need a lock at each weaker level", async () => {
  using scratch = new Scratch({ "meter.c": read("meter.c") });
  const { advice } = await scratch.report(
    "check",
    "meter.c",
    "--advise",
    "--jobs=1",
    ...SEARCH,
    "--schedules=60",
  );
  equal(advice.best.level, "queuepair");
  // With no perimeter close can also free `wq` under the timer, if the search comes to that.
  deepEqual(advice.cells[0].needLocks.filter((name) => name !== "meter.wq"), [
    "meter.may_send",
    "meter.timer",
  ]);
  ok(advice.cells.every(({ verdict, needLocks }) => verdict === "fail" || !needLocks));
});

Deno.test("memory from install is a leak once its last pointer goes, but not if it never had one", async () => {
  const source = read("peer.c");
  using scratch = new Scratch({ "peer.c": source });
  const errors = async (...flags) =>
    (await scratch.report("check", "peer.c", ...flags, ...BUDGET)).findings
      .filter(({ severity }) => severity === "error")
      .map(({ rule, sites }) => [rule, sites[0].line]);
  deepEqual(await errors(), []);
  deepEqual(await errors("-DLOSE_TABLE"), [["leak", lineOf(source, "kmem_zalloc(2")]]);
});
