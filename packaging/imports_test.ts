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

/** The folders inside those. Each imports only the ones before it, and no loose file beside them. */
const ORDER = {
  runtime: "model memory guards os streams ddi head ts c",
  "runtime/c": "wasm library compile kernel program",
  props:
    "job coverage observe rules sharing waivers invariants trace judge schedules workload fuzz harm mutants campaign",
  "props/fuzz": "steps feedback corpus operators",
  cli: "io timeline core options report files check merge strdb commands",
};

function sourcesIn(folder) {
  return readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith(".ts") && !/(_test|testing)\.ts$|testdata/.test(name))
    .map((name) => join(ROOT, folder, name));
}

/** What a file imports from the project, as absolute paths, or "qsafe". */
function importsOf(file) {
  return ts.preProcessFile(Deno.readTextFileSync(file)).importedFiles
    .map(({ fileName }) => fileName)
    .filter((name) => name === "qsafe" || name.startsWith("."))
    .map((name) => name === "qsafe" ? name : join(dirname(file), name));
}

function partOf(folder, path) {
  return path === "qsafe" ? path : relative(join(ROOT, folder), path).split(sep)[0];
}

for (const [folder, allowed] of Object.entries(MAY_IMPORT)) {
  Deno.test(`${folder}/ imports only ${allowed.join(", ") || "itself"}`, () => {
    const files = sourcesIn(folder);
    ok(files.length > 5);
    const strays = files.flatMap((file) =>
      importsOf(file).map((path) => partOf(".", path))
        .filter((target) => target !== folder && !allowed.includes(target))
        .map((target) => `${relative(ROOT, file)} imports ${target}`)
    );
    deepStrictEqual(strays, []);
  });
}

for (const [folder, order] of Object.entries(ORDER)) {
  Deno.test(`the folders of ${folder}/ import in the order ${order}`, () => {
    const parts = order.split(" ");
    const loose = sourcesIn(folder).filter((file) => !parts.includes(partOf(folder, file)));
    ok(
      loose.length <= 8 && loose.every((file) => dirname(file) === join(ROOT, folder)),
      `${loose}`,
    );
    const strays = sourcesIn(folder).filter((file) => !loose.includes(file)).flatMap((file) => {
      const allowed = ["..", "qsafe", ...parts.slice(0, parts.indexOf(partOf(folder, file)) + 1)];
      return importsOf(file).filter((path) => !allowed.includes(partOf(folder, path)))
        .map((path) => `${relative(ROOT, file)} imports ${relative(ROOT, path)}`);
    });
    deepStrictEqual(strays, []);
  });
}

Deno.test("no two folders import each other", () => {
  const edges = new Set(
    Object.keys(MAY_IMPORT).flatMap(sourcesIn).flatMap((file) =>
      importsOf(file).map((path) => [file, path].map(dirname))
        .filter(([from, to]) => from !== to).map((pair) => pair.join(" > "))
    ),
  );
  ok(edges.size > 50);
  deepStrictEqual(
    [...edges].filter((edge) => edges.has(edge.split(" > ").reverse().join(" > "))),
    [],
  );
});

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
