/**
 * The harness of `qsafe check`, with the fuzzer on its leader.
 *
 * @module
 */
import { local } from "../../cpu/state.ts";
import type { Exports } from "../../runtime/ts/load.ts";
import { inputOf } from "../workload/current.ts";
import { checkHarness } from "../workload/harness.ts";
import type { Job } from "../job/job.ts";
import type { Harness } from "../judge/harness.ts";
import type { Checker } from "../observe/checker.ts";
import { describeSubject, subjectModules } from "../workload/subjects.ts";
import { soloWorkload } from "../workload/workload.ts";
import { workloadState } from "../workload/workload_state.ts";
import { logComparisons } from "./feedback/comparisons.ts";
import type { Fuzzer } from "./fuzzer.ts";

/** A harness whose workloads may be generated. */
export interface FuzzedHarness extends Harness {
  /** The leader can have it once the checkers have been made. */
  fuzzer?(): Fuzzer;
  /** For each module and driver, the input of a run that opens it. */
  openings?(): string[];
  /** How many opens of the last run succeeded, and the errno of the last that did not. */
  opens?(): { opens: number; refusal: number };
}

/** Makes the harness on one CPU's thread, once the user's files have loaded. */
export async function fuzzedHarness(job: Job, exports: Exports): Promise<FuzzedHarness> {
  const harness = checkHarness(job, exports);
  logComparisons();
  if (local.index !== 0) return harness;
  const [{ Fuzzer }, { opening }] = await Promise.all([
    import("./fuzzer.ts"),
    import("./steps/protocols.ts"),
  ]);
  let fuzzer: Fuzzer;
  return {
    ...harness,
    checkers: (_, observers): Checker[] =>
      (fuzzer = new Fuzzer(harness, observers, job.build?.kernel)).checkers,
    fuzzer: (): Fuzzer => fuzzer,
    openings: () =>
      subjectModules().map((each) => inputOf(soloWorkload(opening(describeSubject(each))))),
    opens: () => ({ opens: workloadState.opens, refusal: workloadState.refusal }),
  };
}
