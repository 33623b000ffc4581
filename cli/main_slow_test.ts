import { equal, match } from "node:assert/strict";
import { example, Scratch } from "./testing.ts";

const FILES = {
  "sp.ts": example("sp_race.ts"),
  "syntax.ts": "export const = 1;",
  "throws.ts": "\nthrow new Error('no good');",
  "missing.ts": "import './absent.ts';",
  "bare.ts": "import './empty';",
  "odd.ts": "throw Object.create(null);",
  "array.ts": "import { array, u8 } from 'qsafe';\narray(u8, -1);",
  "empty.ts": "",
  "key.ts": "import { module } from 'qsafe';\nexport default module({ name: 'm', wirte: {} });",
  "notes.txt": "",
  "cut.replay.json": '{"format":"qsafe-rep',
};

const REFUSALS = [
  ["fuz sp.ts", /Unknown command "fuz"\. Did you mean fuzz\?/],
  ["fuzz sp.ts --shedules 5", /Unknown option --shedules\. Did you mean --schedules\?/],
  ["fuzz sp.ts --cpus 65", /--cpus takes a whole number from 1 to 64, not "65"/],
  ["fuzz sp.ts --sync quepair", /Did you mean queuepair\?/],
  ["fuzz sp.ts --no-checks", /needs --parallel/],
  ["fuzz", /at least one/],
  ["fuzz absent.ts", /absent\.ts: no such file/],
  ["fuzz notes.txt", /give TypeScript \(\.ts\) or C/],
  ["fuzz syntax.ts", /Cannot load syntax\.ts/],
  ["fuzz throws.ts", /Cannot load throws\.ts:2: no good/],
  ["fuzz missing.ts", /Cannot load missing\.ts.*absent\.ts/],
  ["fuzz bare.ts", /bare\.ts:1: Module not found "empty"\. Maybe add a '\.ts' extension\n/],
  ["fuzz odd.ts", /Cannot load odd\.ts: .*null prototype/],
  ["fuzz array.ts", /array\.ts:2: Cannot declare an array of length -1/],
  ["merge notes.txt", /notes\.txt is not a qsafe report: it is empty/],
  ["merge .", /Cannot read \.: it is a folder/],
  ["run empty.ts", /nothing to run/],
  ["fuzz key.ts", /key\.ts:2: m: "wirte" is not one of/],
  ["replay cut.replay.json", /damaged, cut short or not JSON/],
];

Deno.test("bad usage or input gets a one-line cause and exit status 2", async (test) => {
  using scratch = new Scratch(FILES);
  for (const [line, cause] of REFUSALS) {
    await test.step(line, async () => {
      const { code, stdout, stderr } = await scratch.qsafe(...line.split(" "));
      match(stderr, cause);
      match(stderr, /^qsafe: [^\n]*\n$/);
      equal(stdout, "");
      equal(code, 2);
    });
  }
});

Deno.test("--help lists the commands, and each command's options", async () => {
  using scratch = new Scratch();
  const general = await scratch.qsafe("--help");
  equal(general.code, 0);
  for (const name of ["check", "fuzz", "run", "replay", "strdb", "rules", "merge", "new"]) {
    match(general.stdout, new RegExp(`^  ${name} `, "m"));
    const { code, stdout } = await scratch.qsafe(name, "--help");
    equal(code, 0);
    match(stdout, new RegExp(`^Usage: qsafe ${name} `));
  }
});

Deno.test("run prints what the processes print, and nothing else, on standard output", async () => {
  using scratch = new Scratch(FILES);
  const { code, stdout, stderr } = await scratch.qsafe("run", "sp.ts", "--qsafety", "ON");
  equal(stdout, "echoed\n");
  equal(stderr, "");
  equal(code, 0);
});
