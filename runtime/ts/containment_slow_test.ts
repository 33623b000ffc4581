import { deepStrictEqual, doesNotMatch, equal, match } from "node:assert/strict";
import { Scratch } from "../../cli/testing.ts";

/** A driver whose put procedure is `body`, on line 3. */
function driverThat(body) {
  return `import * as k from "qsafe";
const d = k.driver({ name: "d", state: k.struct("u", { n: k.i32 }), write: { put(q, mp) {
${body}
} } });
export default k.scenario({ modules: [d], processes: [async (sys) => {
  await sys.write(await sys.open("/dev/d"), "x");
}] });`;
}

// The body, the rule, what the message says, and whether the line can be known.
const MISBEHAVIOURS = [
  ["for (;;);", "livelock", /wput\(\) ran for \d s without calling the kernel/, false],
  ["for (;;) try { k.freemsg(mp); } catch {}", "use-after-free", /freemsg/, true],
  ["const f = (n) => f(n + 1) + 1; f(0);", "bad-pointer", /overflows its stack/, true],
  ["for (;;) k.allocb(1000);", "livelock", /without returning/, true],
  ["k.poke(0x10010, 1);", "bad-pointer", /wild pointer/, true],
  ["k.bzero(q.addr - 200, 400);", "bad-pointer", /writes/, true],
  ["throw new Error('<b>boom');", "assertion", /<b>boom/, true],
  ["q.state.typo = 1;", "assertion", /sets typo, which is not a field/, true],
  ["setTimeout(() => {}, 1);", "unshared-state", /setTimeout/, true],
  ["Math.random();", "unshared-state", /Math\.random/, true],
  ["Date.now();", "unshared-state", /Date\.now/, true],
  ["Deno.exit(0);", "assertion", /Deno\.exit/, true],
  ["self.close();", "assertion", /close/, true],
];

Deno.test("a module that misbehaves ends in a finding, with no stack trace", async (test) => {
  using scratch = new Scratch();
  await Promise.all(MISBEHAVIOURS.map(([body, rule, message, hasLine], index) =>
    test.step({
      name: body,
      sanitizeOps: false,
      sanitizeResources: false,
      sanitizeExit: false,
      async fn() {
        scratch.write(`m${index}.ts`, driverThat(body));
        const { code, stdout, stderr } = await scratch.qsafe(
          "fuzz",
          `m${index}.ts`,
          "--json",
          "--seed=1",
        );
        const finding = JSON.parse(stdout).findings.find((each) => each.rule === rule);
        deepStrictEqual([code, stderr], [1, ""]);
        match(finding.message, message);
        if (hasLine) equal(finding.sites[0].line, 3);
      },
    })
  ));
});

Deno.test("a module's console output is the run's output, and stays out of a JSON report", async () => {
  using scratch = new Scratch({ "m.ts": driverThat("console.log('seen', 1); k.freemsg(mp);") });
  equal((await scratch.qsafe("run", "m.ts")).stdout, "seen 1\n");
  equal((await scratch.report("fuzz", "m.ts", "--schedules", "5")).verdict, "pass");
});

Deno.test("randomness as a file loads is refused, since each CPU would draw its own", async () => {
  using scratch = new Scratch({ "m.ts": `${driverThat("")}\nconst size = Math.random();` });
  const { code, stderr } = await scratch.qsafe("fuzz", "m.ts");
  equal(code, 2);
  match(stderr, /m\.ts:8: it calls Math\.random\(\) as it loads/);
  doesNotMatch(stderr, /\n./);
});

Deno.test("a system call that is not awaited is a finding", async () => {
  using scratch = new Scratch({
    "m.ts": driverThat("k.freemsg(mp);").replace(
      'await sys.write(await sys.open("/dev/d"), "x");',
      'sys.sleep(1); await sys.open("/dev/d");',
    ),
  });
  const { findings } = await scratch.report("fuzz", "m.ts");
  match(findings[0].message, /without awaiting sleep\(\)/);
});
