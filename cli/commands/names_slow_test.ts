import { deepEqual, equal, match } from "node:assert/strict";
import { piped } from "../strdb/testing.ts";
import { Scratch } from "../testing.ts";

const TUNER = Deno.readTextFileSync(new URL("testdata/tuner.c", import.meta.url));
const lineWith = (text) => TUNER.split("\n").findIndex((line) => line.includes(text)) + 1;
const SEARCH = ["--seed=1", "--jobs=1", "--schedules=300"];

const checksOf = (body) =>
  `import { checks, cStruct, cValue } from "qsafe";\nexport default checks({ ${body} });`;

for (const arch of ["i386", "sparcv9"]) {
  Deno.test(`checks() fills a C structure by name, and the report names it, on ${arch}`, async () => {
    const ask = `{ primitive: "TUNE_ASK", length: 16, step: 5, station: "abc" }`;
    using scratch = new Scratch({
      "tuner.c": TUNER,
      "c.ts": checksOf(`down: [{ control: cStruct("tune_ask", ${ask}) }], onlyMine: true`),
    });
    const { findings: [{ rule, notes }] } = await scratch
      .report("check", "tuner.c", "c.ts", "-DLOSE_ASK", "--arch", arch, ...SEARCH);
    equal(rule, "leak");
    match(notes.join("\n"), /TUNE_ASK \{ length: 16, step: 5/);
  });
}

Deno.test("a name that the C lacks is refused, with its cause", async () => {
  const refusals = [
    [`ioctls: [{ command: cValue("TUNE_GET") }]`, /no integer macro or enumerator TUNE_GET/],
    [`down: [{ control: cStruct("tune_ask", { size: 1 }) }]`, /no member size, but primitive/],
    [`down: [{ control: cStruct("tune_ask", { station: "too long" }) }]`, /at most 6 elements/],
  ];
  for (const [body, cause] of refusals) {
    using scratch = new Scratch({ "tuner.c": TUNER, "c.ts": checksOf(body) });
    const { code, stderr } = await scratch.qsafe("check", "tuner.c", "c.ts", ...SEARCH);
    match(stderr, cause);
    equal(code, 2);
  }
});

Deno.test("a fault behind an ioctl", async (test) => {
  using scratch = new Scratch({ "tuner.c": TUNER });
  const report = await scratch.report("check", "tuner.c", "-DFREE_TWICE", "--seed=1", "--jobs=1");
  const [{ notes, timeline, replay, core }] = report.findings;
  const strdb = async (file, ...lines) =>
    (await piped(scratch.path, ["strdb", file], lines)).stdout;
  const store = lineWith("t->bands[1] = band");

  await test.step("has the command's name in its workload, timeline and coverage", () => {
    match(notes.join("\n"), /I_STR TUNE_SET/);
    match(Deno.readTextFileSync(`${scratch.path}/${timeline}`), /M_IOCTL TUNE_SET to/);
    deepEqual(report.coverage.commands, [{ name: "TUNE_SET", value: 0x7401 }]);
  });

  await test.step(":break goes to a line, where :bt has arguments and variables", async () => {
    const shown = await strdb(replay, ":g start", `:break tuner.c:${store}`, ":bt");
    match(
      shown,
      /#0 tune\(t = 0x\w+, band = -?\d+\) at tuner.c:\d+\n +old = 5\n +#1 tuner_wput\(q/,
    );
  });

  await test.step(":watch goes back to the store", async () => {
    const shown = await strdb(replay, ":g fail", ":watch < current->bands[1]");
    match(shown, new RegExp(`^step \\d+.* write .*tuner.c:${store}$`, "m"));
  });

  await test.step("a core has :bt and :p, and :x follows a pointer", async () => {
    const lines = [":bt", ":p (*current).self->bands[2]", ":p tuning.name", ":p ioc->nope"];
    const shown = await strdb(core, ...lines, ":x current");
    match(shown, /#0 tuner_wput\(q = 0x/);
    match(shown, /bands\[2\] = 6\n\ntuning.name = 0x\w+ "radio"\n\nIt has no member "nope"/);
    match(shown, /^struct tuning 0x/m);
  });
});

Deno.test("a scenario in C uses the test driver as a TPI provider", async () => {
  using scratch = new Scratch({
    "p.c": `
      #include <fcntl.h>
      #include <stdio.h>
      #include <stropts.h>
      #include <sys/tihdr.h>
      #include <qsafe/qtest.h>
      #ifdef _KERNEL
      #error the flags of a module have reached a program
      #endif
      int fd;
      int ask(int command, int word) {
        struct strioctl io = { command, -1, sizeof word, (char *)&word };
        return ioctl(fd, I_STR, &io);
      }
      int next(void) {
        union T_primitives reply[4];
        char text[64];
        struct strbuf control = { sizeof reply, 0, (char *)reply }, data = { 64, 0, text };
        int flags = 0;
        getmsg(fd, &control, &data, &flags);
        return reply->type;
      }
      int main(void) {
        struct T_info_req request = { T_INFO_REQ };
        struct strbuf control = { 0, sizeof request, (char *)&request };
        fd = open("/dev/qtest", O_RDWR);
        printf("%d ", ask(QTEST_SET, QTEST_COTS | QTEST_READY));
        putmsg(fd, &control, 0, 0);
        printf("%d ", next() == T_INFO_ACK);
        ask(QTEST_INDICATE, QTEST_DISCONNECT);
        printf("%d\\n", next() == T_DISCON_IND);
        return 0;
      }`,
  });
  for (const arch of ["power", "alpha"]) {
    equal((await scratch.qsafe("run", "p.c", "-D_KERNEL", "--arch", arch)).stdout, "0 1 1\n");
  }
});

Deno.test("a TypeScript module's lines are counted, in the report and for --lcov", async () => {
  using scratch = new Scratch({
    "m.ts": `import { module, putnext } from "qsafe";
      export default module({
        name: "m",
        write: {
          put(q, mp) {
            if (mp.b_band > 255) {
              throw new Error("no band is so high");
            }
            putnext(q, mp);
          },
        },
        read: { put: putnext },
      });`,
  });
  const { stdout, stderr } = await scratch.qsafe("check", "m.ts", "--lcov", "m.info", ...SEARCH);
  match(stdout + stderr, /not run +m\.ts:7\n/);
  match(Deno.readTextFileSync(`${scratch.path}/m.info`), /DA:6,1\nDA:7,0\nDA:9,1\n/);
});

Deno.test("a waiver names a routine that is at fault as a whole, and no other", async () => {
  const dropping = "if (mp->b_datap->db_type == M_FLUSH) freemsg(mp); else putnext(q, mp);";
  using scratch = new Scratch({
    "tuner.c": TUNER.replaceAll("putnext(q, mp);", dropping),
    "waivers": "flush tuner_rput # none comes up",
  });
  const { findings } = await scratch.report(
    "check",
    "tuner.c",
    "--suppressions=waivers",
    ...SEARCH,
  );
  deepEqual(findings.map(({ message, waived }) => [message.split("(")[0], waived]).sort(), [
    ["tuner_rput", "none comes up"],
    ["tuner_wput", undefined],
  ]);
});
