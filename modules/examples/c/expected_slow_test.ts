import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { Scratch } from "../../../cli/testing.ts";
import { buildC } from "../../../runtime/c/build.ts";

const here = (name: string) => fileURLToPath(new URL(name, import.meta.url));

/** The arguments with absolute paths. Building here saves each command from loading the compiler. */
async function prepared(words: string[], platform?: "hpux"): Promise<string[]> {
  const args = words.map((word) => word.endsWith(".c") ? here(word) : word);
  const defines = args.filter((word) => word.startsWith("-D")).map((word) => word.slice(2));
  await buildC(args.filter((word) => word.endsWith(".c")), { defines, platform, isNative: true });
  return args;
}

for (const line of Deno.readTextFileSync(here("expected.txt")).match(/^fuzz [^#\n]*/gm)!) {
  const [words, verdicts] = line.split("=>").map((half) => half.trim().split(" "));
  Deno.test(`qsafe ${line.trim()}`, async () => {
    using scratch = new Scratch();
    const budget = verdicts[0] === "pass" ? "100" : "1000";
    const args = [...await prepared(words), "--seed", "1", "--schedules", budget];
    const { findings } = await scratch.report(...args);
    const errors = findings.filter(({ severity }) => severity === "error");
    if (verdicts[0] === "pass") return assert.deepEqual(errors, []);
    const found = errors.find(({ rule }) => verdicts.includes(rule));
    assert.ok(found, `found ${errors.map(({ rule }) => rule)}`);
    assert.ok(found.sites.length > 0 && found.sites.every(({ file }) => file.endsWith(".c")));
  });
}

Deno.test("qsafe run fragments.c shows flow control holding half of a write back", async () => {
  using scratch = new Scratch();
  const args = await prepared(["run", "fragments.c"], "hpux");
  const ran = await scratch.qsafe(...args, "--platform", "hpux", "--cpus", "1");
  assert.deepEqual(ran, { code: 0, stdout: "wrote 1024\nread 512\n", stderr: "" });
});
