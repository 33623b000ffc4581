/**
 * Runs the examples in the README and the manual, page by page, in a folder with the example modules.
 *
 * - A block such as ```ts hold.ts is saved under that name, and ```diff hold.ts edits that file.
 * - In a ```console block, each "$ " line is run. The lines after it must come in its output, in order,
 *   with "..." standing for any text.
 * - In a ```sh block, each qsafe line is run, on a small budget, and must not be refused. Recipes for other engines are left alone.
 */
import { deepStrictEqual, ok } from "node:assert/strict";
import { cpSync, existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { shellWord } from "../cli/io/terminal.ts";
import { execute, QSAFE_ARGS, ROOT, Scratch } from "../cli/testing.ts";

const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs")).filter((name) => name.endsWith(".md")).map((name) =>
    `docs/${name}`
  ),
];
const QSAFE = `#!/bin/sh\nexec ${[Deno.execPath(), ...QSAFE_ARGS].map(shellWord).join(" ")} "$@"\n`;

function blocksOf(page) {
  const text = Deno.readTextFileSync(join(ROOT, page));
  return [...text.matchAll(/^```(\w*) ?(\S*)\n([^]*?)^```$/gm)].map(([, language, file, body]) => ({
    language,
    file,
    body,
  }));
}

function edit(text, diff) {
  for (const [, before, after] of diff.matchAll(/((?:^-.*\n)+)((?:^\+.*\n)*)/gm)) {
    const [old, fresh] = [before, after].map((lines) => lines.replace(/^./gm, ""));
    ok(text.includes(old), `the file has no ${old}`);
    text = text.replace(old, () => fresh);
  }
  return text;
}

async function expectOutput(scratch, line, expected) {
  const { code, stdout } = await execute(
    "bash",
    ["-c", `PATH=$PWD/.bin:$PATH; exec 2>&1; ${line}`],
    {
      cwd: scratch.path,
    },
  );
  ok(code <= 1, `${line} exited with ${code}:\n${stdout}`);
  let rest = stdout;
  for (const piece of expected.split(/\n|\.\.\./).map((each) => each.trim()).filter(Boolean)) {
    ok(rest.includes(piece), `${line} did not print "${piece}" in its place:\n${stdout}`);
    rest = rest.slice(rest.indexOf(piece) + piece.length);
  }
}

function commandsOf({ language, body }) {
  if (language === "console") {
    return [...body.matchAll(/^\$ (.*)\n((?:^(?!\$ ).*\n)*)/gm)].map((
      [, line, output],
    ) => [line, output]);
  }
  if (language !== "sh" || /^(parallel|job=)/m.test(body)) return [];
  return body.split("\n").map((line) =>
    line.replace(/^npx -y deno@\S+ task (qsafe .*)/, "$1 --out first")
  )
    .filter((line) => line.startsWith("qsafe ")).map((
      line,
    ) => [line.replace(/^qsafe (check|fuzz)/, "$& --schedules 30 --jobs 1"), ""]);
}

for (
  const page of PAGES.filter((each) => blocksOf(each).some((block) => commandsOf(block).length > 0))
) {
  Deno.test(`the examples of ${page} work`, async () => {
    using scratch = new Scratch();
    Deno.chmodSync(scratch.write(".bin/qsafe", QSAFE), 0o755);
    const examples = join(ROOT, "modules", "examples");
    cpSync(examples, join(scratch.path, "modules", "examples"), { recursive: true });
    cpSync(join(examples, "c"), scratch.path, { recursive: true });
    cpSync(join(examples, "tutorial"), scratch.path, { recursive: true });
    cpSync(join(examples, "sp_race.ts"), join(scratch.path, "sp_race.ts"));
    for (const block of blocksOf(page)) {
      const { language, file, body } = block;
      if (file) scratch.write(file, language === "diff" ? edit(scratch.read(file), body) : body);
      for (const [line, output] of commandsOf(block)) await expectOutput(scratch, line, output);
    }
  });
}

Deno.test("every link in the README and the manual leads to a file of the package, and the README lists every page", () => {
  const linksOf = (page) =>
    [...Deno.readTextFileSync(join(ROOT, page)).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map((
      [, link],
    ) => join(dirname(page), link));
  const { files } = JSON.parse(Deno.readTextFileSync(join(ROOT, "package.json")));
  const isPacked = (link) => ["README.md", ...files].some((each) => link.startsWith(each));
  deepStrictEqual(
    PAGES.flatMap(linksOf).filter((link) => !existsSync(join(ROOT, link)) || !isPacked(link)),
    [],
  );
  deepStrictEqual(PAGES.slice(1).filter((page) => !linksOf("README.md").includes(page)), []);
});
