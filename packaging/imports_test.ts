import { deepStrictEqual, ok } from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import ts from "typescript";
import { ROOT } from "../cli/testing.ts";

/** What each folder's source may import, besides its own files. "qsafe" is the public API. */
const MAY_IMPORT = {
  cpu: [],
  runtime: ["cpu"],
  modules: ["qsafe"],
  props: ["cpu", "runtime", "modules", "qsafe"],
  cli: ["cpu", "runtime", "modules", "props", "qsafe", "deno.json"],
};

function sourcesIn(folder) {
  return readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith(".ts") && !/_(test|bench)\.ts$|testdata/.test(name))
    .map((name) => join(ROOT, folder, name));
}

function importsOf(file) {
  return ts.preProcessFile(Deno.readTextFileSync(file)).importedFiles.map(({ fileName }) =>
    fileName
  )
    .filter((name) => name === "qsafe" || name.startsWith("."))
    .map((name) =>
      name === "qsafe" ? name : relative(ROOT, join(dirname(file), name)).split(sep)[0]
    );
}

for (const [folder, allowed] of Object.entries(MAY_IMPORT)) {
  Deno.test(`${folder}/ imports only ${allowed.join(", ") || "itself"}`, () => {
    const files = sourcesIn(folder);
    ok(files.length > 5);
    const strays = files.flatMap((file) =>
      importsOf(file).filter((target) => target !== folder && !allowed.includes(target))
        .map((target) => `${relative(ROOT, file)} imports ${target}`)
    );
    deepStrictEqual(strays, []);
  });
}

Deno.test("deno.json and package.json agree on the version and the dependencies", () => {
  const [deno, npm] = ["deno.json", "package.json"].map((name) =>
    JSON.parse(Deno.readTextFileSync(join(ROOT, name)))
  );
  const imports = Object.entries(npm.dependencies).map((
    [name, version],
  ) => [name, `npm:${name}@${version}`]);
  deepStrictEqual([deno.version, deno.imports], [npm.version, {
    qsafe: "./mod.ts",
    ...Object.fromEntries(imports),
  }]);
});
