import { deepStrictEqual, doesNotMatch, equal, match } from "node:assert/strict";
import { join } from "node:path";
import { execute, ROOT, Scratch } from "../cli/testing.ts";

async function succeed(cwd, program, ...args) {
  const { code, stdout, stderr } = await execute(program, args, { cwd });
  equal(code, 0, `${program} ${args.join(" ")}\n${stdout}${stderr}`);
  return stdout;
}

/** Has an installed command write the starters, pass them, and find the race once the cure is gone. */
async function tryOut(scratch, qsafe) {
  for (const language of ["ts", "c"]) {
    const file = `hold.${language}`;
    await succeed(scratch.path, qsafe, "new", file);
    match(await succeed(scratch.path, qsafe, "check", file, "--schedules", "50"), /^pass/m);
    const { code, stdout } = await execute(qsafe, [
      "check",
      file,
      "--qsafety",
      "off",
      "--seed",
      "1",
      "--json",
    ], { cwd: scratch.path });
    const race = JSON.parse(stdout).findings.find(({ rule }) => rule === "qsafety");
    deepStrictEqual([code, ...race.sites.slice(0, 2).map((site) => site.file)], [1, file, file]);
    match(scratch.read(race.timeline), /<script/);
    if (language === "ts") await succeed(scratch.path, qsafe, "strdb", race.replay);
  }
}

Deno.test('the tarball of npm pack gives a qsafe command, and the types of "qsafe"', async () => {
  using scratch = new Scratch({ "package.json": '{ "type": "module" }' });
  const tarball =
    (await succeed(ROOT, "npm", "pack", "--silent", "--pack-destination", scratch.path)).trim();
  await succeed(scratch.path, "npm", "install", "--prefer-offline", `./${tarball}`);
  await tryOut(scratch, join(scratch.path, "node_modules", ".bin", "qsafe"));

  scratch.write("wrong.ts", 'import { splx } from "qsafe";\nsplx("high");\n');
  const tsc = join(scratch.path, "node_modules", ".bin", "tsc");
  const { stdout } = await execute(tsc, [
    "--noEmit",
    "--strict",
    "--module",
    "nodenext",
    "hold.ts",
    "wrong.ts",
  ], { cwd: scratch.path });
  match(stdout, /^wrong\.ts\(2,6\): error TS2345[^\n]*\n$/);
});

Deno.test("deno install gives a qsafe command with no network permission", async () => {
  using scratch = new Scratch();
  const line = /^deno (install -g .*)$/m.exec(Deno.readTextFileSync(join(ROOT, "README.md")))[1];
  doesNotMatch(line, /-A|--allow-(net|all)/);
  const [install, ...args] = line.split(" ");
  await succeed(ROOT, Deno.execPath(), install, "--root", scratch.path, ...args);
  await tryOut(scratch, join(scratch.path, "bin", "qsafe"));
});
