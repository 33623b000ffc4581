/**
 * The harness of `qsafe check`: the user's modules, the rig round them, and generated processes.
 *
 * @module
 */
import { servers } from "../../runtime/c/kernel/callers.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { findRoutine, type RoutineInfo, routineTable } from "../../runtime/model/routine.ts";
import type { Exports } from "../../runtime/ts/load.ts";
import type { ProcessSet } from "../../runtime/ts/scenario.ts";
import type { Job } from "../job/job.ts";
import type { Harness } from "../judge/harness.ts";
import { Checks } from "./checks.ts";
import { Tally } from "./coverage.ts";
import { journaling } from "./journal.ts";
import { currentProcesses } from "./processes.ts";
import { describeSubject, subjectModules, type Vocabulary } from "./subjects.ts";
import { createTestDriver } from "./test_driver.ts";
import { createUpperModule } from "./upper_module.ts";
import { TEST_DRIVER, UPPER_MODULE } from "./workload.ts";

/** The harness, and what its leader can learn of the program once that has booted. */
export interface CheckHarness extends Harness {
  vocabulary(): Vocabulary;
  tally(): Tally;
}

function vocabularyFor(checks: Checks | undefined): Vocabulary {
  const subjects = subjectModules().map(describeSubject);
  if (subjects.length === 0) {
    throw new InputError(
      "There is nothing to check: export a module() or driver(), or give C that installs one",
    );
  }
  const taken = subjects.find(({ name }) => name === TEST_DRIVER || name === UPPER_MODULE);
  if (taken) throw new InputError(`qsafe check needs the name ${taken.name} for its own use`);
  return { subjects, own: checks?.declaration ?? {}, calls: [...servers.keys()] };
}

function callbacksOf(job: Job, { definitions }: Exports): RoutineInfo[] {
  const passed = job.build?.kernel?.callbacks ?? [];
  return [
    ...definitions.flatMap(({ declaration }) => Object.values(declaration.callbacks ?? {}))
      .map((callback) => findRoutine(callback)!).filter(({ owner }) => owner !== ""),
    ...routineTable().filter(({ compiled, name }) => compiled && passed.includes(name)),
  ];
}

/** Makes the harness on one CPU's thread, once the user's files have loaded. */
export function checkHarness(job: Job, exports: Exports): CheckHarness {
  const [checks, another] = exports.values.filter((value) => value instanceof Checks) as Checks[];
  if (another) throw new InputError("The files export checks() more than once: join them in one");
  const { prepare, invariants } = checks?.declaration ?? {};
  journaling.on = invariants !== undefined;
  let vocabulary: Vocabulary | undefined;
  return {
    stock: [createTestDriver(), createUpperModule()],
    processesFor: (): ProcessSet => currentProcesses(checks),
    vocabulary: (): Vocabulary => vocabulary ??= vocabularyFor(checks),
    tally(): Tally {
      return new Tally({
        callbacks: callbacksOf(job, exports),
        externals: job.build?.kernel?.externalRoutines.map(({ name }) => name) ?? [],
        hasPrepare: prepare !== undefined,
        hasInvariants: invariants !== undefined,
      });
    },
  };
}
