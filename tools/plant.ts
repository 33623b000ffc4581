/**
 * Tests the tests: plants each fault in a temporary copy of the project, and names the test that
 * catches it. `deno task plant [WORD...]` runs the faults whose names hold a word, or all of them.
 *
 * @module
 */
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { PLANTED_FAULTS, type PlantedFault } from "./planted_faults.ts";

const ROOT = resolve(import.meta.dirname!, "..");
const NOT_COPIED = [".git", "node_modules", "qsafe-out"];
/** The quickest come first. A fault that none of them catches is missed. */
const TESTS = [
  "props/invariants/kernel_test.ts",
  "props/invariants/crowd_test.ts",
  "runtime/streams/queue_test.ts",
];
const TIME_LIMIT_MS = 300_000;

/** Runs the tests in a folder, and returns the first that fails, if one does. */
async function firstFailure(folder: string): Promise<string | undefined> {
  for (const file of TESTS) {
    const { success, stdout } = await new Deno.Command(Deno.execPath(), {
      args: ["test", "--no-check", "--allow-all", "--fail-fast", file],
      cwd: folder,
      env: { NO_COLOR: "1" },
      signal: AbortSignal.timeout(TIME_LIMIT_MS),
    }).output();
    if (success) continue;
    const name = /^(.*) \.\.\. FAILED/m.exec(new TextDecoder().decode(stdout))?.[1];
    if (name === undefined) throw new Error(`${file} did not load, or did not finish in time`);
    return `${file}: ${name}`;
  }
  return undefined;
}

/** Plants a fault, runs the tests, and takes it out again. Returns whether it was caught. */
async function plant(folder: string, { name, file, from, to }: PlantedFault): Promise<boolean> {
  const path = join(folder, file);
  const original = readFileSync(path, "utf8");
  const pieces = original.split(from);
  if (pieces.length !== 2) {
    console.log(`STALE   ${name}\n        ${file} has ${pieces.length - 1} of: ${from}`);
    return false;
  }
  writeFileSync(path, pieces.join(to));
  try {
    const failure = await firstFailure(folder);
    console.log(failure ? `caught  ${name}\n        by ${failure}` : `MISSED  ${name}`);
    return failure !== undefined;
  } catch (error) {
    console.log(`UNCLEAR ${name}\n        ${(error as Error).message}`);
    return false;
  } finally {
    writeFileSync(path, original);
  }
}

async function main(words: string[]): Promise<number> {
  const faults = PLANTED_FAULTS.filter(({ name }) =>
    words.length === 0 || words.some((word) => name.includes(word))
  );
  if (faults.length === 0) {
    console.error(`No fault's name holds ${words.join(" or ")}`);
    return 2;
  }
  const folder = mkdtempSync(join(tmpdir(), "qsafe-plant-"));
  try {
    cpSync(ROOT, folder, {
      recursive: true,
      filter: (path) => !NOT_COPIED.includes(basename(path)),
    });
    const failure = await firstFailure(folder);
    if (failure !== undefined) {
      console.error(`A test fails with no fault planted: ${failure}`);
      return 2;
    }
    let caught = 0;
    for (const fault of faults) if (await plant(folder, fault)) caught++;
    console.log(`${caught} of ${faults.length} faults caught`);
    return caught === faults.length ? 0 : 1;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

if (import.meta.main) Deno.exit(await main(Deno.args));
