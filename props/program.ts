/**
 * Loading a job's files into one CPU's thread.
 *
 * @module
 */
import { STOCK } from "../modules/mod.ts";
import type { Program } from "../runtime/boot.ts";
import { InputError } from "../runtime/input_error.ts";
import { loadScripts } from "../runtime/load.ts";
import type { PlatformName } from "../runtime/platform.ts";
import type { Cast } from "../runtime/scenario.ts";
import type { Checker, Report } from "./checker.ts";
import { type Job, scriptsOf } from "./job.ts";
import { statsChecker } from "./stats.ts";

/** A program, with what the leader needs to search it. */
export interface LoadedProgram extends Program {
  /** The input of schedule `index` of a search, where each has a workload of its own. */
  inputFor?(seed: number, index: number): string;
  /** Checkers that apply to this program only. */
  checkers?(report: Report): Checker[];
}

/** The part of a program that says what its processes do, with the stock modules that they add. */
export type Processes = Pick<LoadedProgram, "stock" | "cast" | "inputFor" | "checkers">;

function onePlatform(implied: (PlatformName | undefined)[]): PlatformName | undefined {
  const platforms = [...new Set(implied.filter((each) => each !== undefined))];
  if (platforms.length < 2) return platforms[0];
  throw new InputError(
    `The files are written for ${platforms.join(" and ")}: choose with --platform`,
  );
}

function scenarioProgram(job: Job, cast: Cast): Processes {
  if (cast.processes.length === 0) {
    throw new InputError(
      "There is nothing to run: export a scenario(), or give a C file with a main(). " +
        "To test a module without one, use qsafe check",
    );
  }
  return {
    stock: [],
    cast: (): Cast => cast,
    checkers: (): Checker[] => job.stats ? [statsChecker()] : [],
  };
}

/** Imports the job's TypeScript and instantiates its C. Every thread must do it alike. */
export async function loadProgram(job: Job): Promise<LoadedProgram> {
  const exports = await loadScripts(scriptsOf(job));
  const { definitions, scenario } = exports;
  const compiled = job.build &&
    (await import("../runtime/c/load.ts")).loadCompiled(job.build, job.drivers ?? []);
  const processes = job.generated
    ? await (await import("./check/program.ts")).generatedProgram(job, exports)
    : scenarioProgram(job, {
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
