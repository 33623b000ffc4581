#!/usr/bin/env node
/**
 * The `qsafe` command of the npm package. It runs the built program under the Deno that npm installed
 * beside it, with no permission to use the network or to start other programs.
 *
 * @module
 */
import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { constants } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

/**
 * @param {string} message
 * @returns {never}
 */
function stop(message) {
  process.stderr.write(`qsafe: ${message}\n`);
  process.exit(2);
}

/** @returns {boolean} */
function hasGlibc() {
  // A report looks up the names of open sockets unless it is told not to.
  process.report.excludeNetwork = true;
  return "glibcVersionRuntime" in process.report.getReport().header;
}

/**
 * The package depends on Deno's binaries and not on `deno` itself, whose command would take the place
 * of the real one inside `deno task`.
 *
 * @returns {string}
 */
function findDeno() {
  const { platform, arch } = process;
  if (platform === "linux" && !hasGlibc()) {
    stop("Deno is built for glibc, which this system lacks; in a container, use Debian for Alpine");
  }
  const target = `${platform}-${arch}${platform === "linux" ? "-glibc" : ""}`;
  try {
    const folder = dirname(createRequire(import.meta.url).resolve(`@deno/${target}/package.json`));
    return join(folder, platform === "win32" ? "deno.exe" : "deno");
  } catch {
    return stop(`npm installed no Deno for ${target}; install again with optional dependencies`);
  }
}

const dist = fileURLToPath(new URL("../dist/", import.meta.url));
if (!existsSync(dist)) {
  stop(`the package has not been built; run "npm run prepare" in ${dirname(dist)}`);
}

const child = spawn(findDeno(), [
  "run",
  // A search is over before V8's top compiler has repaid its work on any but the hottest code.
  "--v8-flags=--invocation-count-for-turbofan=100000",
  "--no-prompt",
  "--allow-read",
  "--allow-write",
  "--allow-env",
  `--config=${join(dist, "deno.json")}`,
  join(dist, "cli", "main.js"),
  ...process.argv.slice(2),
], { stdio: "inherit", env: { ...process.env, DENO_NO_UPDATE_CHECK: "1" } });

for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM", "SIGHUP"])) {
  // A terminal sends Ctrl-C to the child as well, and a second one would tell it to give up its report.
  // Windows's console tells the child of everything, and there `kill` would end it outright.
  const isTold = () => process.platform === "win32" || (signal === "SIGINT" && process.stdin.isTTY);
  process.on(signal, () => isTold() || child.kill(signal));
}
child.on("error", (error) => stop(`cannot start Deno: ${error.message}`));
child.on(
  "exit",
  (status, signal) => process.exit(status ?? 128 + constants.signals[signal ?? "SIGTERM"]),
);
