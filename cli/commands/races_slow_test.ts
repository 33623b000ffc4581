import { deepEqual, equal, match, ok } from "node:assert/strict";
import { join } from "node:path";
import { lineOf, ROOT, Scratch } from "../testing.ts";

const CASES = join(ROOT, "tools/testdata");
const read = (name) => Deno.readTextFileSync(join(CASES, "races", name));
const SEARCH = ["--seed=1", "--jobs=1", "--keep-going", "-I", CASES];
const errorsOf = ({ findings }) => findings.filter(({ severity }) => severity === "error");

Deno.test("the race that stalls a queue comes before the lost count, with a replay of its harm", async () => {
  using scratch = new Scratch({ "ranks.c": read("ranks.c") });
  const args = ["check", "ranks.c", "-DLATE_ID", "-DSTATISTIC", "--schedules=400", ...SEARCH];
  const report = await scratch.report(...args);
  const [call, calls, ...rest] = errorsOf(report);
  deepEqual([call.consequence.rule, call.guard.name, calls.consequence, rest], [
    "stall",
    "rank.lock",
    undefined,
    [],
  ]);
  match(call.message, /rank\.call/);
  match(calls.notes[0], /the update of .* is lost/);
  ok(calls.tries > 0);
  const replayed = await scratch.report("replay", call.consequence.replay);
  deepEqual([replayed.replay.status, replayed.findings[0].rule], ["reproduced", "stall"]);
  const { stdout } = await scratch.qsafe(
    "merge",
    scratch.write("all.json", JSON.stringify(report)),
  );
  match(
    stdout,
    /^\d findings, the worst first:\n +error +qsafety .*rank\.call.*consequence: stall\n/,
  );
  match(stdout, /accesses hold rank\.lock, and (this one does|these \d do) not/);
});

Deno.test("a fault that comes before the other side's store is that race's consequence, and one beside it is not", async () => {
  const source = read("ranks.c").replace("\tr->call = 0;", "\tASSERT(r->call != 0);\n$&")
    .replace(/(rank_rput\(.*\n\{\n)/, "$1\tASSERT(DB_TYPE(mp) != M_HANGUP);\n");
  using scratch = new Scratch({ "ranks.c": source });
  const [race, other] = errorsOf(
    await scratch.report("check", "ranks.c", "-DLATE_ID", "--schedules=600", ...SEARCH),
  );
  deepEqual([race.rule, race.consequence.sites[0].line], [
    "qsafety",
    lineOf(source, "ASSERT(r->call"),
  ]);
  deepEqual([other.sites[0].line, other.causedBy], [lineOf(source, "!= M_HANGUP"), undefined]);
});

Deno.test("waivers are counted, marked in SARIF, and noted if they match nothing", async () => {
  const lines = "data-race drop*  # <rough> too\nleak nowhere # long gone\n";
  using scratch = new Scratch({
    "waived.c": read("waived.c"),
    "ours.supp": lines,
    "bad.supp": "data-race dropped\n",
  });
  const args = ["check", "waived.c", "-DSECOND", "--schedules=100", ...SEARCH];
  const { code, stdout } = await scratch.qsafe(
    ...args,
    "--suppressions=ours.supp",
    "--sarif=out.sarif",
  );
  equal(code, 0);
  match(stdout, /the waiver at ours\.supp:2 matches nothing: long gone\n.*2 findings waived/);
  const { results } = JSON.parse(Deno.readTextFileSync(join(scratch.path, "out.sarif"))).runs[0];
  deepEqual(
    results.map(({ suppressions: [{ kind, justification }] }) => [kind, justification]).sort(),
    [
      ["external", "<rough> too"],
      ["inSource", "a rough count, shown only by a debugger"],
    ],
  );
  const refused = await scratch.qsafe(...args, "--suppressions=bad.supp");
  deepEqual([refused.code, /bad\.supp:1: .*# reason/.test(refused.stderr)], [2, true]);
});

Deno.test("a new unguarded site of a known variable is new to a baseline", async () => {
  using scratch = new Scratch({ "noted.c": read("noted.c") });
  const args = ["check", "noted.c", "-DPEEK", "--schedules=200", ...SEARCH];
  scratch.write("old.json", (await scratch.qsafe(...args, "--json")).stdout);
  const codeWith = async (...more) =>
    (await scratch.qsafe(...args, ...more, "--baseline=old.json")).code;
  deepEqual([await codeWith(), await codeWith("-DPOKE")], [0, 1]);
});

Deno.test("in TypeScript a repeated store is a warning and a comment waives its own line, and neither hides a count", async () => {
  const source = `import * as q from "qsafe";
const shared = q.shared("shared", { mode: q.i32, rough: q.i32, exact: q.i32 });
function put(wq, mp) {
  shared.mode = 0;
  shared.rough++; // qsafe: allow data-race: only for a debugger
  shared.exact++;
  q.putnext(wq, mp);
}
export default q.module({ name: "m", flags: q.STR_MPSAFE, level: q.SQLVL_QUEUEPAIR, write: { put } });`;
  using scratch = new Scratch({ "m.ts": source });
  const { findings } = await scratch.report("check", "m.ts", "--schedules=100", ...SEARCH);
  deepEqual(
    findings.map((
      { message, severity, harm, waived },
    ) => [/shared\.(\w+)/.exec(message)[1], severity, waived ?? harm]),
    [
      ["exact", "error", "lost update"],
      ["mode", "warning", "repeated store"],
      ["rough", "warning", "only for a debugger"],
    ],
  );
});
