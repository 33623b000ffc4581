import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { Ending } from "../../cpu/state.ts";
import { buildText, runBuild, summaryOf } from "../../props/c_testing.ts";
import { missingNames } from "../model/missing.ts";
import { O_NONBLOCK, O_RDWR } from "../model/constants.ts";
import { InputError } from "../model/input_error.ts";
import { I_PUSH } from "../model/stropts.ts";
import { buildC } from "./build.ts";

const path = (name: string) => fileURLToPath(new URL(`./testdata/${name}`, import.meta.url));
const build = (...names: string[]) => buildC(names.map(path));

Deno.test("loadCompiled() runs loose and modern C as a native compiler would, afresh each schedule", async () => {
  assert.deepEqual(summaryOf(await runBuild(await build("language.c"), { schedules: 3 })), []);
});

Deno.test("loadCompiled() gives programs a C library", async () => {
  const outcome = await runBuild(await build("library.c"));
  assert.deepEqual(summaryOf(outcome), []);
  assert.equal(outcome.stdout, "hello\ngoodbye\n");
  assert.equal(outcome.stderr, "note: Invalid argument\n");
});

Deno.test("loadCompiled() gives programs the system calls", async () => {
  const outcome = await runBuild(await build("system_calls.c", "swap.c"), { schedules: 5 });
  assert.deepEqual(summaryOf(outcome), []);
  assert.equal(outcome.stdout, "signal\n");
});

Deno.test("loadCompiled() attaches a Solaris driver, serves its DDI and resets its globals", async () => {
  const outcome = await runBuild(await build("services.c"), {
    schedules: 20,
    processes: [async (sys) => void await sys.open("/dev/services")],
  });
  assert.deepEqual(summaryOf(outcome), []);
  assert.equal(outcome.stderr, "NOTICE: opened services\n");
});

Deno.test("loadCompiled() keeps the frames of a sleeping close from the callbacks that run meanwhile", async () => {
  const outcome = await runBuild(await build("../../../modules/examples/c/mirror_solaris.c"), {
    schedules: 20,
    processes: [async (sys) => {
      for (let round = 0; round < 3; round++) {
        const fd = await sys.open("/dev/mirror", O_RDWR | O_NONBLOCK);
        await sys.write(fd, "late");
        await sys.close(fd);
      }
    }],
  });
  assert.deepEqual(summaryOf(outcome), []);
});

Deno.test("loadCompiled() reports each fault of kernel code at its line", async (t) => {
  const faults = await build("faults.c");
  const lines = Deno.readTextFileSync(path("faults.c")).split("\n");
  const lineOf = (label: string) => lines.findIndex((line) => line.endsWith(`/* ${label} */`)) + 1;
  const send = (byte: string) =>
    runBuild(faults, {
      drivers: ["faults"],
      processes: [async (sys) => void await sys.write(await sys.open("/dev/faults"), byte)],
    });

  await t.step("what is missing is listed, and ends only a run that comes to it", async () => {
    const outcomes = [await send("0"), await send("m"), await send("e")];
    assert.deepEqual(outcomes.flatMap(summaryOf), []);
    assert.deepEqual(outcomes.map(({ ending }) => ending), [
      Ending.Quiet,
      Ending.Fault,
      Ending.Fault,
    ]);
    assert.deepEqual(missingNames().map(({ name, line }) => [name, line]), [
      ["absent_routine", lineOf("routine")],
      ["__asm__", lineOf("assembly")],
      ["absent_variable", lineOf("variable")],
    ]);
  });
  const expected = {
    n: "null bad-pointer NULL",
    r: "recursion bad-pointer overflows",
    f: "frame bad-pointer overflows",
    d: "division assertion zero",
    p: "pointer bad-pointer NULL",
    w: "wild bad-pointer function",
    g: "global bad-pointer table",
    o: "overrun bad-pointer end.of.table",
    O: "clearing bad-pointer end.of.table",
    X: "xmalloc illegal-sleep xmalloc",
    l: "local bad-pointer -4",
    c: "copy use-after-free freed",
    v: "value use-after-free freed",
    b: "bcopy use-after-free freed",
    a: "assert assertion four",
    t: "trap assertion trap",
    z: "sleep illegal-sleep sleep",
    u: "copyin wrong-context copyin",
    q: "direct queue-misuse q_qinfo",
    x: "level spl-imbalance level",
  };
  for (const [byte, text] of Object.entries(expected)) {
    const [label, rule, word] = text.split(" ");
    await t.step(label, async () => {
      const summary = summaryOf(await send(byte))[0];
      assert.match(summary, new RegExp(`^${rule} faults.c:${lineOf(label)} .*${word}`));
    });
  }
  await t.step("--driver must name a streamtab", async () => {
    await assert.rejects(runBuild(faults, { drivers: ["typo"] }), /typo: .* named faults/);
  });
});

Deno.test("loadCompiled() reports each fault of a program at its line", async () => {
  const cases = {
    'open("/dev/none", 2);\nreturn 3;': /^assertion p.c:3 .*exits with status 3/,
    "\nexit(1);": /^assertion p.c:3 .*exits with status 1/,
    "int *p = 0;\np[2] = 1;": /^bad-pointer p.c:3 .*writes through a NULL pointer/,
    "int p = malloc(1); free(p);\nfree(p);": /^use-after-free p.c:3 /,
  };
  for (const [body, expected] of Object.entries(cases)) {
    const outcome = await runBuild(await buildText({ "p.c": `main() {\n${body}\n}` }));
    assert.match(summaryOf(outcome)[0], expected);
    if (body.startsWith("open")) {
      assert.match(outcome.findings[0].sites[1].label!, /open\(\) failed here with ENOENT/);
    }
  }
});

/** An AIX module that adds `step` to the first byte of what goes down, with no static names. */
function adder(name: string) {
  return `#include <sys/stream.h>
    int calls; extern int step;
    wput(q, mp) queue_t *q; mblk_t *mp; { *mp->b_rptr += step_${name}() + step + calls; putnext(q, mp); }
    struct module_info info = { 0, "${name}", 0, INFPSZ, 512, 128 };
    struct qinit rinit = { putnext, 0, 0, 0, 0, &info }, winit = { wput, 0, 0, 0, 0, &info };
    struct streamtab tab = { &rinit, &winit };
    strconf_t conf = { "${name}", &tab, STR_NEW_OPEN };
    ${name}_config(cmd, uio) { return str_install(STR_LOAD_MOD, &conf); }`;
}

Deno.test("loadCompiled() keeps apart modules that span files and share names", async () => {
  const files = {
    "one.c": adder("one"),
    "two.c": adder("two"),
    "one_part.c": "int calls, step = 1; step_one() { calls = 10; return 0; }",
    "two_part.c": "int calls, step = 2; step_two() { calls += 20; return 0; }",
  };
  let reply: number[] = [];
  const outcome = await runBuild(await buildText(files), {
    processes: [async (sys) => {
      const fd = await sys.open("/dev/lo");
      for (const name of ["one", "nullmod", "two"]) await sys.ioctl(fd, I_PUSH, name);
      await sys.write(fd, Uint8Array.of(0));
      reply = [...await sys.read(fd, 1)];
    }],
  });
  assert.deepEqual(summaryOf(outcome), []);
  assert.deepEqual(reply, [1 + 10 + 2 + 20]);
});

Deno.test("loadCompiled() explains code that does not install", async () => {
  const refusals = {
    "int helper() { return 0; }": /no main\(\), no install entry point and no streamtab/,
    "int _init() { return 12; }": /m.c:1: _init\(\) returns ENOMEM and installs nothing/,
  };
  for (const [text, message] of Object.entries(refusals)) {
    await assert.rejects(
      runBuild(await buildText({ "m.c": text })),
      (error) => error instanceof InputError && message.test(error.message),
    );
  }
  const noInfo = adder("m").replace("wput, 0, 0, 0, 0, &info", "wput");
  const outcome = await runBuild(await buildText({ "m.c": noInfo }));
  assert.match(summaryOf(outcome).at(-1)!, /^bad-config m.c:8 .*no module_info/);
});

Deno.test("an operation that needs the compiler's own library is refused by name", async () => {
  const run = async (type) =>
    runBuild(await buildText({ "p.c": `${type} v; main() { return v * v; }` }));
  await assert.rejects(run("_BitInt(128)"), { name: "InputError", message: /128-bit/ });
  assert.deepEqual((await run("long long")).findings, []);
});
