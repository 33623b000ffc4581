/**
 * Loading a job's files into one CPU's thread.
 *
 * @module
 */
import { STOCK } from "../../modules/mod.ts";
import type { KernelConfig } from "../../runtime/boot.ts";
import { loadedNames } from "../../runtime/c/wasm/names.ts";
import { blocksRun } from "../../runtime/c/wasm/probes.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import type { PlatformName } from "../../runtime/model/platform.ts";
import { loadScripts } from "../../runtime/ts/load.ts";
import { withMarkedScripts } from "../../runtime/ts/marked.ts";
import type { ProcessSet } from "../../runtime/ts/scenario.ts";
import { type Job, namesOf } from "../job/job.ts";
import { scriptsOf } from "../job/scripts.ts";
import type { Harness } from "../judge/harness.ts";
import type { Checker } from "../observe/checker.ts";
import type { FuzzedHarness } from "../fuzz/harness.ts";
import { statsChecker } from "../trace/stats.ts";
import { createTestDriver } from "../workload/test_driver.ts";

/** A program, with what the leader needs to search it. */
export type LoadedJob = KernelConfig & FuzzedHarness;

function onePlatform(implied: (PlatformName | undefined)[]): PlatformName | undefined {
  const platforms = [...new Set(implied.filter((each) => each !== undefined))];
  if (platforms.length < 2) return platforms[0];
  throw new InputError(
    `The files are written for ${platforms.join(" and ")}: choose with --platform`,
  );
}

/** Gives the blocks of C that have run, as the summary "blocks". */
function blockCounter(): Checker {
  const blocks =
    (): number[] => [...blocksRun().keys().filter((block) => blocksRun()[block] !== 0)];
  return { events: [], summary: () => ({ blocks: blocks() }) };
}

function scenarioHarness(job: Job, processSet: ProcessSet): Harness {
  if (processSet.processes.length === 0) {
    throw new InputError(
      "There is nothing to run: export a scenario(), or give a C file with a main(). " +
        "To test a module without one, use qsafe check",
    );
  }
  return {
    stock: [createTestDriver(true)],
    processesFor: (): ProcessSet => processSet,
    checkers: (): Checker[] => [blockCounter(), ...job.stats ? [statsChecker()] : []],
  };
}

/** Imports the job's TypeScript and instantiates its C. Every thread must do it alike. */
export async function loadJob(job: Job): Promise<LoadedJob> {
  loadedNames.current = namesOf(job);
  const exports = await withMarkedScripts(job.marked ?? [], () => loadScripts(scriptsOf(job)));
  const { definitions, scenario } = exports;
  const compiled = job.build &&
    (await import("../../runtime/c/load.ts")).loadCompiled(job.build, job.drivers ?? []);
  const processes = job.generated
    ? await (await import("../fuzz/harness.ts")).fuzzedHarness(job, exports)
    : scenarioHarness(job, {
      setup: scenario?.setup,
      processes: [...scenario?.processes ?? [], ...compiled?.processes ?? []],
      verify: scenario?.verify,
    });
  return {
    ...processes,
    platform: job.platform ?? scenario?.platform ??
      onePlatform([job.build?.platform, ...definitions.map(({ platform }) => platform)]),
    stock: [...STOCK, ...processes.stock],
    definitions,
    installCompiled: compiled?.install,
    resetCompiled: compiled?.reset,
  };
}
