import { deepEqual, equal, match, ok } from "node:assert/strict";
import { join } from "node:path";
import { decodeCore } from "../core/core_file.ts";
import { field, open, piped } from "../strdb/testing.ts";
import { example, lineOf, ROOT, Scratch } from "../testing.ts";

// One letter at a time keeps the list whole, so the only race is on a count and its run goes on to the close.
const RACE = example("sp_race.ts").replace('["ab", "cd"]', '["a", "b"]')
  .replace("  struct,", "  struct,\n  i32,").replace("{ rq:", "{ pending: i32, rq:")
  .replace("  const mp = unit.head;", "  unit.pending--;\n$&")
  .replace("timeout(tick, unit, 1);", "$&\n      unit.pending++;");
const BUSY = join(ROOT, "cli/strdb/testdata/busy.ts");

function openFile(scratch, name) {
  return open(decodeCore(Deno.readFileSync(join(scratch.path, name)), name));
}

Deno.test("a race saves a core and a replay that strdb opens", async (test) => {
  using scratch = new Scratch({ "sp.ts": RACE });
  const { findings: [{ core, replay, sites }] } = await scratch.report(
    "fuzz",
    "sp.ts",
    "--seed",
    "1",
  );
  const strdb = (file, ...lines) => piped(scratch.path, ["strdb", file], lines);

  await test.step("the replay steps back and forth, and memory follows", async () => {
    const unit = [":qh sp 0", "o", "n", "p"];
    const lines = [...unit, "<", ">", ":g start", "<", ":g fail", ":t", ":g end", ":core end.core"];
    const { code, stdout } = await strdb(replay, ...lines);
    equal(code, 0);
    const steps = [...stdout.matchAll(/^step (\d+)( \(fails\))?/gm)].map((
      [, step, fails],
    ) => [Number(step), !!fails]);
    const [[failing], [before], , [first], , [last]] = steps;
    deepEqual(steps.map(([, fails]) => fails), [true, false, true, false, true, false]);
    ok(first < before && before < failing && failing < last);
    const states = stdout.match(/^struct unit .*\n.*\n(.+\n)*/gm);
    equal(states.length, 6);
    deepEqual([states[2], states[4]], [states[0], states[0]]);
    match(states[3], /not yet allocated/);
    match(states[5], /FREED/);
    match(stdout, /This is the first step/);
    const place = `.* sp\\.ts:(${sites.slice(0, 2).map(({ line }) => line).join("|")})$`;
    match(stdout, new RegExp(`^> +${failing} (.*\\n>)?${place}`, "m"));
    match(stdout, new RegExp(`^step ${failing} \\(fails\\)${place}`, "m"));
    equal(
      await openFile(scratch, "end.core")(":la"),
      `${"stack empty".padEnd(59)}S:0\n\nNo stream is open\n\n`,
    );
  });

  await test.step("the core is of the moment of the race, and needs no source", async () => {
    Deno.removeSync(join(scratch.path, "sp.ts"));
    const { code, stdout } = await strdb(
      core,
      ":S",
      "cpus",
      "callouts",
      "qh sp 0",
      "o",
      "n",
      "p",
      "^P",
      ":q",
      "o",
    );
    equal(code, 0);
    match(stdout, /^error\[qsafety\]/m);
    match(stdout, /^\d +\d +(tick|wput)\(\) .* running$/m);
    match(
      stdout,
      new RegExp(`timeout +tick\\(\\) .* sp\\.ts:${lineOf(RACE, "timeout(tick")}$`, "m"),
    );
    deepEqual(stdout.match(/S:\d/g), ["S:0", "S:1", "S:2", "S:3", "S:4", "S:3"]);
  });

  await test.step("a file that cannot be opened gets one line and exit status 2", async () => {
    scratch.write("cut.core", Deno.readFileSync(join(scratch.path, core)).subarray(0, 999));
    const refusals = [["cut.core", /truncated/], ["absent", /no such file/], [".", /a folder/], [
      replay,
      /sp\.ts: no such file/,
    ]];
    for (const [file, cause] of refusals) {
      const { code, stdout, stderr } = await strdb(file);
      match(stderr, cause);
      deepEqual([code, stdout, stderr.split("\n").length], [2, "", 2]);
    }
  });
});

Deno.test("a parallel run saves a core too, where --core says, and a pass saves none", async () => {
  using scratch = new Scratch({ "sp.ts": RACE });
  const hoard = join(ROOT, "cli/strdb/testdata/hoard.ts");
  const { findings } = await scratch.report("run", hoard, "--parallel", "--core", "deep/my.core");
  equal(findings[0].core, "deep/my.core");
  match(await openFile(scratch, "deep/my.core")(":locks"), /^vault\.lock /m);
  equal((await scratch.qsafe("run", "sp.ts", "--qsafety", "on", "--core", "none.core")).code, 0);
  deepEqual([...Deno.readDirSync(scratch.path)].filter(({ name }) => name.endsWith(".core")), []);
});

Deno.test("C's private state and globals are shown by field name", async () => {
  using scratch = new Scratch();
  const files = ["delay.c", "echo.c"].map((name) => join(ROOT, "modules/examples/c", name));
  const { findings } = await scratch.report(
    "fuzz",
    ...files,
    "--qsafety",
    "off",
    "--seed",
    "1",
  );
  // The stream is still open at this race.
  const strdb = openFile(scratch, findings.find(({ message }) => /unit\.timer/.test(message)).core);
  const [, minor] = /Minor (\w+)/.exec(await strdb(":la delay"));
  const unit = await strdb(`:qh delay ${minor}`, "o", "n", "p");
  match(unit, /^struct unit .*\n\(known by its size\)\n[^]*^timer = \d+$/m);
  const [, key] = /'(.)' \(queue\)/.exec(unit);
  match(await strdb(key), /^\(read queue of delay/m);
  match(await strdb(":x delayinfo", "w", "i"), /^mi_idname = 0x\w+ \(delay\)$/m);
});

Deno.test("run --strdb keeps a run that has ended open, and then reports on it", async () => {
  using scratch = new Scratch();
  const hoard = join(ROOT, "cli/strdb/testdata/hoard.ts");
  const { code, stdout, stderr } = await piped(scratch.path, ["run", hoard, "--strdb"], [
    ":w 60",
    ":x totals",
    ":why",
  ]);
  equal(field(stdout, "bytes"), "537");
  match(stdout, /^error\[assertion\]/m);
  match(stderr, /debug: qsafe strdb /);
  equal(code, 1);
});

Deno.test("leaving run --strdb stops a run that would never end", async () => {
  using scratch = new Scratch();
  const { code, stdout, stderr } = await piped(scratch.path, ["run", BUSY, "--strdb"], [":procs"]);
  match(stdout, /^running;[^]*^1 +pump [^]*^pumping \\x1b\[2J$/m);
  match(stderr, /cut off/);
  equal(code, 0);
});

Deno.test("a race early in a long run has its source lines, and a core of that moment", async () => {
  const endless = RACE.replace(
    'sys.print("echoed");',
    "for (;;) await sys.close(await sys.open('/dev/lo0'));",
  );
  using scratch = new Scratch({ "sp.ts": endless });
  const { findings: [{ rule, core, sites, message }] } = await scratch.report(
    "run",
    "sp.ts",
    "--seed",
    "1",
    "--max-steps",
    "150000",
  );
  deepEqual([rule, sites[1].file], ["qsafety", "sp.ts"]);
  match(message, /both touch (unit|msgb)\./, "the variable is named before its memory is reused");
  match(await openFile(scratch, core)(":cpus"), /(tick|wput)\(\) .* running$/m);
});

Deno.test("of C structures with one size, an allocation is taken for the one that the code uses", async () => {
  using scratch = new Scratch();
  const idle = join(ROOT, "modules/examples/c/idle.c");
  const { findings: [{ core }] } = await scratch.report(
    "check",
    idle,
    "-DCANCEL_UNDER_LOCK",
    "--seed",
    "1",
    "--jobs",
    "1",
  );
  match(
    await openFile(scratch, core)(":locks"),
    /^idle\.lock .* mutex +idle_close\(\) on CPU \d +idle\.c:\d+/m,
  );
});
