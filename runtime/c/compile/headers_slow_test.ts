import assert from "node:assert/strict";
import { buildText, runBuild, summaryOf } from "../../../props/c_testing.ts";
import { builtInHeaders } from "./headers.ts";

/** The routines and variables that the headers declare, one to a line. */
function declaredNames(): string[] {
  const lines = [...builtInHeaders().values()].join("\n").match(/^extern .*;$/gm)!;
  const names = lines.map((line) => /(\w+)(\((?!\*)|;)/.exec(line)![1]);
  return [...new Set(names)].filter((name) => !name.startsWith("__"));
}

Deno.test("every routine and variable that a header declares is defined in the kernel or in programs", async () => {
  const names = declaredNames();
  assert.ok(names.length > 400);
  const isVariable = (name: string) =>
    [...builtInHeaders().values()].some((text) =>
      new RegExp(`^extern [^(]*\\b${name};`, "m").test(text)
    );
  const uses = names.map((name) =>
    `extern ${name}${isVariable(name) ? "" : "()"}; void *use_${name} = &${name};\n`
  );
  const missingIn = async (entry: string) => {
    const build = await buildText({ "m.c": uses.join("") + entry });
    const summary = summaryOf(await runBuild(build, { processes: [() => {}] }));
    return summary.map((line) => /(\w+)(\(\))?$/.exec(line)![1]);
  };
  const kernel = await missingIn(`int link[] = { &mod_miscops }, linkage[] = { 1, link, 0 };
    _init() { return mod_install(linkage); }`);
  const program = await missingIn("main() {}");
  assert.deepEqual(kernel.filter((name) => program.includes(name)), []);
});
