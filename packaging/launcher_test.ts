import { equal } from "node:assert/strict";
import { execute, Scratch } from "../cli/testing.ts";

/** Runs the launcher as if on a platform, with a child that only prints the signals that it is sent. */
const HOST = `
  import children from "node:child_process";
  import { syncBuiltinESMExports } from "node:module";
  Object.defineProperties(process, { platform: { value: process.argv[2] }, arch: { value: "x64" } });
  children.spawn = () => ({ on() {}, kill: (signal) => console.log(signal) });
  syncBuiltinESMExports();
  await import("./packaging/launcher.mjs");
  for (const signal of ["SIGINT", "SIGHUP"]) process.emit(signal);`;

Deno.test("the launcher passes signals on, except on Windows, where that kills outright", async () => {
  using scratch = new Scratch({
    "host.mjs": HOST,
    "packaging/launcher.mjs": Deno.readFileSync(new URL("./launcher.mjs", import.meta.url)),
    "dist/deno.json": "{}",
    "node_modules/@deno/win32-x64/package.json": "{}",
    "node_modules/@deno/darwin-x64/package.json": "{}",
  });
  for (const [platform, sent] of [["darwin", "SIGINT\nSIGHUP\n"], ["win32", ""]]) {
    const ran = await execute("node", ["host.mjs", platform], { cwd: scratch.path, stdin: "null" });
    equal(ran.stderr, "");
    equal(ran.stdout, sent);
  }
});
