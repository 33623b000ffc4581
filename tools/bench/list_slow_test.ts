import { equal, match } from "node:assert/strict";
import { join } from "node:path";
import { example, execute, ROOT, Scratch } from "../../cli/testing.ts";

Deno.test("deno task bench measures the lines of a list, and leaves a refused one out", async () => {
  using scratch = new Scratch({ "gate.c": example("c/gate.c") });
  scratch.write("solaris_module.h", example("c/solaris_module.h"));
  const list = scratch.write("list.txt", "check gate.c => pass\ncheck absent.c\n");
  const args = ["run", "-A", join(ROOT, "tools/bench/main.ts"), list, "--schedules=20"];
  const { code, stdout } = await execute(Deno.execPath(), args);
  const [, figures] = /^check gate.c\n +this tree +pass, (.*)\n/.exec(stdout);
  match(
    figures,
    /^\d+ of [1-9]\d* mutants noticed, [1-9]\d* of \d+ lines run, [\d.]+ s, [\d.]+ s with/,
  );
  match(stdout, /\ncheck absent.c\n +this tree +exit 2: .*absent.c/);
  equal(/\nTotal, over 1 of 2 command lines\n +this tree +(.*)\nMedian/.exec(stdout)[1], figures);
  equal(code, 1);
});
