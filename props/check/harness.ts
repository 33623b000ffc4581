/**
 * The harness of `qsafe check`: the user's modules, the rig round them, and generated processes.
 *
 * @module
 */
import { dirname, resolve } from "node:path";
import { local } from "../../cpu/state.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { findRoutine, type RoutineInfo, routineTable } from "../../runtime/model/routine.ts";
import type { Exports } from "../../runtime/ts/load.ts";
import type { ProcessSet } from "../../runtime/ts/scenario.ts";
import { type Job, scriptsOf } from "../job/job.ts";
import type { Harness } from "../judge/harness.ts";
import type { Checker } from "../observe/checker.ts";
import { Checks } from "./checks.ts";
import { coverage } from "./coverage.ts";
import { journaling } from "./journal.ts";
import { comparisonsInScripts, magicValuesFrom } from "./magic_values.ts";
import { currentProcesses } from "./processes.ts";
import type { Vocabulary } from "./step_arbitraries.ts";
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

function briefFor(job: Job, checks: Checks | undefined): Vocabulary {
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
  const comparisons = [...image?.comparisons.comparisons ?? [], ...comparisonsInScripts(texts)];
  return {
    subjects,
    own,
    magic: magicValuesFrom(own.guess === false ? [] : comparisons),
    mayInterrupt: texts.some((text) => text.includes("addInterrupt")) ||
      image?.externalRoutines.some(({ name }) => /intr|isr|^i_init$/.test(name)) === true,
  };
}

function callbacksOf(job: Job, { definitions }: Exports): RoutineInfo[] {
  const passed = job.build?.kernel?.comparisons.callbacks ?? [];
  return [
    ...definitions.flatMap(({ declaration }) => Object.values(declaration.callbacks ?? {}))
      .map((callback) => findRoutine(callback)!).filter(({ owner }) => owner !== ""),
    ...routineTable().filter(({ compiled, name }) => compiled && passed.includes(name)),
  ];
}

/** Makes the harness on one CPU's thread, once the user's files have loaded. */
export async function checkHarness(job: Job, exports: Exports): Promise<Harness> {
  const [checks, another] = exports.values.filter((value) => value instanceof Checks) as Checks[];
  if (another) throw new InputError("The files export checks() more than once: join them in one");
  const { prepare, invariants } = checks?.declaration ?? {};
  journaling.on = invariants !== undefined;
  const generator = local.index === 0 ? await import("./generate.ts") : undefined;
  let generate: ((seed: number, index: number) => string) | undefined;
  return {
    stock: [createTestDriver(), createUpperModule()],
    processesFor: (): ProcessSet => currentProcesses(checks),
    inputFor: (seed: number, index: number): string =>
      (generate ??= generator!.workloadGenerator(briefFor(job, checks)))(seed, index),
    checkers: (): Checker[] => [coverage({
      callbacks: () => callbacksOf(job, exports),
      hasPrepare: prepare !== undefined,
      hasInvariants: invariants !== undefined,
    })],
  };
}
