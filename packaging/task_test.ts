import { equal, match } from "node:assert/strict";
import { dirname, join } from "node:path";
import { execute, ROOT, Scratch } from "../cli/testing.ts";

Deno.test("deno task qsafe works in the user's folder, even one with two spaces in a row", async () => {
  using scratch = new Scratch();
  const cwd = dirname(scratch.write("my  modules/notes.txt", ""));
  const args = ["task", "--config", join(ROOT, "deno.json"), "qsafe", "new", "hold.c"];
  const { code, stderr } = await execute(Deno.execPath(), args, { cwd, env: { INIT_CWD: cwd } });
  equal(code, 0, stderr);
  match(scratch.read("my  modules/hold.c"), /streamtab/);
});
