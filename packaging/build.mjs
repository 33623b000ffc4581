/**
 * Builds `dist/` for the npm package. Deno does not run TypeScript from inside node_modules, so each
 * source file becomes JavaScript and a declaration file in the same place, with the assets beside them.
 *
 * @module
 */
import { execSync } from "node:child_process";
import {
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join, relative } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("../", import.meta.url));
const dist = join(root, "dist");
const { version, dependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const FOLDERS = ["cpu", "runtime", "modules", "props", "cli"];
const LEFT_OUT = /_test\.ts$|^(examples|testdata|(c_)?testing\.ts)$/;

/**
 * @param {string} folder
 * @returns {string[]}
 */
function filesUnder(folder) {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !LEFT_OUT.test(name))
    .flatMap((entry) =>
      entry.isDirectory() ? filesUnder(join(folder, entry.name)) : [join(folder, entry.name)]
    );
}

/**
 * @param {string} path
 * @returns {string} The path, whose folder now exists.
 */
function prepared(path) {
  mkdirSync(dirname(path), { recursive: true });
  return path;
}

/**
 * `npm pack` installs nothing first, so in a fresh clone the compiler is fetched to a temporary folder.
 *
 * @returns {typeof import("typescript")}
 */
function loadCompiler() {
  try {
    return createRequire(import.meta.url)("typescript");
  } catch {
    const folder = mkdtempSync(join(tmpdir(), "qsafe-build-"));
    process.on("exit", () => rmSync(folder, { recursive: true }));
    const flags = "--prefix . --no-save --global=false --dry-run=false --loglevel error";
    execSync(`npm install ${flags} typescript@${dependencies.typescript}`, {
      cwd: folder,
      stdio: ["ignore", "ignore", "inherit"],
    });
    return createRequire(join(folder, "index.js"))("typescript");
  }
}

const ts = loadCompiler();
rmSync(dist, { recursive: true, force: true });
const files = [
  join(root, "mod.ts"),
  ...FOLDERS.flatMap((folder) => filesUnder(join(root, folder))),
];
for (const asset of files.filter((file) => !file.endsWith(".ts"))) {
  copyFileSync(asset, prepared(join(dist, relative(root, asset))));
}

const { diagnostics } = ts.createProgram(files.filter((file) => file.endsWith(".ts")), {
  target: ts.ScriptTarget.ES2024,
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  rewriteRelativeImportExtensions: true,
  paths: { qsafe: [join(root, "mod.ts")] },
  types: [],
  strict: true,
  declaration: true,
  // `deno check` does the checking, with Deno's own globals.
  noCheck: true,
  rootDir: root,
  outDir: dist,
}).emit(undefined, (path, text) => {
  // The compiler rewrites imports, but not the URL of a Worker, nor every dynamic import.
  writeFileSync(prepared(path), text.replace(/((?:new URL|import)\("\.[^"]*)\.ts"/g, '$1.js"'));
});
if (diagnostics.length > 0) {
  throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost({})));
}

// The declarations name `Disposable`, which a user's own settings may not include.
const types = join(dist, "mod.d.ts");
writeFileSync(types, `/// <reference lib="esnext.disposable" />\n${readFileSync(types, "utf8")}`);

const config = { version, imports: { qsafe: "./mod.js" }, nodeModulesDir: "manual", lock: false };
writeFileSync(join(dist, "deno.json"), `${JSON.stringify(config, null, 2)}\n`);
