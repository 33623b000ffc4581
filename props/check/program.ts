/**
 * The program of `qsafe check`: the user's modules, the rig round them, and generated processes.
 *
 * @module
 */
import { dirname, resolve } from "node:path";
import { local } from "../../cpu/state.ts";
import { InputError } from "../../runtime/input_error.ts";
import type { Exports } from "../../runtime/load.ts";
import { findRoutine, type RoutineInfo, routineTable } from "../../runtime/routine.ts";
import type { Cast } from "../../runtime/scenario.ts";
import type { Checker } from "../checker.ts";
import { type Job, scriptsOf } from "../job.ts";
import type { Processes } from "../program.ts";
import { currentCast } from "./cast.ts";
import { Checks } from "./checks.ts";
import { coverage } from "./coverage.ts";
import { comparisonsInScripts, hintsFrom } from "./hints.ts";
import { journaling } from "./journal.ts";
import type { Brief } from "./steps.ts";
import { describeSubject, subjectModules } from "./subjects.ts";
import { createTestDriver } from "./test_driver.ts";
import { createUpperModule } from "./upper_module.ts";
import { TEST_DRIVER, UPPER_MODULE } from "./workload.ts";

/** The text of the job's TypeScript, and of the files near it that it imports. */
function scriptTexts(job: Job): string[] {
  const paths = new Set(scriptsOf(job));
  const texts: string[] = [];
  for (const path of paths) {
    try {
      texts.push(Deno.readTextFileSync(path));
    } catch {
      // What looked like an import was in a comment or a string.
      continue;
    }
    for (const [, near] of texts.at(-1)!.matchAll(/\bfrom\s*["'](\.\/[^"']+)["']/g)) {
      paths.add(resolve(dirname(path), near));
    }
  }
  return texts;
}

function briefFor(job: Job, checks: Checks | undefined): Brief {
  const subjects = subjectModules().map(describeSubject);
  if (subjects.length === 0) {
    throw new InputError(
      "There is nothing to check: export a module() or driver(), or give C that installs one",
    );
  }
  const taken = subjects.find(({ name }) => name === TEST_DRIVER || name === UPPER_MODULE);
  if (taken) throw new InputError(`qsafe check needs the name ${taken.name} for its own use`);
  const own = checks?.declaration ?? {};
  const texts = scriptTexts(job);
  const image = job.build?.kernel;
  const comparisons = [...image?.survey.comparisons ?? [], ...comparisonsInScripts(texts)];
  return {
    subjects,
    own,
    hints: hintsFrom(own.guess === false ? [] : comparisons),
    mayInterrupt: texts.some((text) => text.includes("addInterrupt")) ||
      image?.externalRoutines.some(({ name }) => /intr|isr|^i_init$/.test(name)) === true,
  };
}

function callbacksOf(job: Job, { definitions }: Exports): RoutineInfo[] {
  const passed = job.build?.kernel?.survey.callbacks ?? [];
  return [
    ...definitions.flatMap(({ declaration }) => Object.values(declaration.callbacks ?? {}))
      .map((callback) => findRoutine(callback)!).filter(({ owner }) => owner !== ""),
    ...routineTable().filter(({ compiled, name }) => compiled && passed.includes(name)),
  ];
}

/** Makes the program on one CPU's thread, once the user's files have loaded. */
export async function generatedProgram(job: Job, exports: Exports): Promise<Processes> {
  const [checks, another] = exports.values.filter((value) => value instanceof Checks) as Checks[];
  if (another) throw new InputError("The files export checks() more than once: join them in one");
  const { prepare, invariants } = checks?.declaration ?? {};
  journaling.on = invariants !== undefined;
  const generator = local.index === 0 ? await import("./generate.ts") : undefined;
  let generate: ((seed: number, index: number) => string) | undefined;
  return {
    stock: [createTestDriver(), createUpperModule()],
    cast: (): Cast => currentCast(checks),
    inputFor: (seed: number, index: number): string =>
      (generate ??= generator!.workloadGenerator(briefFor(job, checks)))(seed, index),
    checkers: (): Checker[] => [coverage({
      callbacks: () => callbacksOf(job, exports),
      hasPrepare: prepare !== undefined,
      hasInvariants: invariants !== undefined,
    })],
  };
}
