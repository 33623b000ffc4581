import { deepEqual, equal, match } from "node:assert/strict";
import { join } from "node:path";
import { lineOf, ROOT, Scratch } from "../testing.ts";

const CASES = join(ROOT, "tools/testdata");
const KNOWN = Deno.readTextFileSync(join(CASES, "trust/known.c"));
const BUDGET = ["--seed", "1", "--schedules", "300", "--jobs", "1", "-I", CASES];

const planted = (...faults) => faults.map((name) => `#define ${name}\n`).join("") + KNOWN;
const errorsOf = ({ code, findings }) => [
  code,
  ...findings.filter(({ severity }) => severity === "error")
    .map(({ rule, baseline }) => `${baseline ? "known" : "new"} ${rule}`).sort(),
];

Deno.test("--base passes an old fault in a renamed and edited file, and searches on past it", async () => {
  const edited = planted("OLD_NULL", "OLD_LEAK").replace("= 'k';", "= 'q';");
  using scratch = new Scratch({
    "old/src/a.c": planted("OLD_NULL", "OLD_LEAK"),
    "src/b.c": `\n${edited}`,
  });
  const check = () => scratch.report("check", "src/b.c", "--base", "old", ...BUDGET);
  const innocent = await check();
  deepEqual([...errorsOf(innocent), innocent.schedules], [
    0,
    "known bad-pointer",
    "known leak",
    300,
  ]);

  const source = `#define NEW_NULL\n${edited}`;
  scratch.write("src/b.c", source);
  const { code, findings } = await check();
  const fresh = findings.filter(({ baseline }) => !baseline).map(({ sites }) => sites[0].line);
  deepEqual([code, fresh], [1, [lineOf(source, "*bp->b_wptr++ = 0;")]]);
});

const SCRIPT = `import * as k from "qsafe";
function put(q: k.Queue, mp: k.Message): void {
  if (mp.b_datap.db_type === k.M_DATA) {
    k.allocb(4, k.BPRI_MED); // old
  }
  if (mp.b_datap.db_type === k.M_PROTO) {
    // new
  }
  k.putnext(q, mp);
}
export default k.module({ name: "drip", write: { put } });
`;

Deno.test("a second leak of one TypeScript routine is new to a baseline and to a base", async () => {
  using scratch = new Scratch({ "old/m.ts": SCRIPT, "m.ts": SCRIPT });
  const check = (...more) => scratch.report("check", "m.ts", ...BUDGET, ...more);
  scratch.write("known.json", JSON.stringify(await check("--keep-going")));
  for (const known of [["--baseline", "known.json"], ["--base", "old"]]) {
    scratch.write("m.ts", `\n${SCRIPT}`);
    deepEqual(errorsOf(await check(...known)), [0, "known leak"]);
    scratch.write("m.ts", SCRIPT.replace("// new", "k.allocb(4, k.BPRI_MED);"));
    deepEqual(errorsOf(await check(...known, "--keep-going")), [1, "known leak", "new leak"]);
  }
});

Deno.test("a base that cannot be loaded excuses nothing, and one that is no earlier copy is refused", async () => {
  using scratch = new Scratch({ "old/m.ts": "export default (", "m.ts": SCRIPT });
  const check = (base) => scratch.qsafe("check", "m.ts", "--base", base, ...BUDGET);
  const broken = await check("old");
  equal(broken.code, 1);
  match(broken.stdout, /--base could not be searched, so it excuses nothing: Cannot load/);
  for (const [base, cause] of [[".", /the very files/], ["absent", /no such folder/]]) {
    const { code, stderr } = await check(base);
    equal(code, 2);
    match(stderr, cause);
  }
});
