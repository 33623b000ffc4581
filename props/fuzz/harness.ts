/**
 * The harness of `qsafe check`, with steering on its leader.
 *
 * @module
 */
import { local } from "../../cpu/state.ts";
import type { Exports } from "../../runtime/ts/load.ts";
import { type CheckHarness, checkHarness } from "../workload/harness.ts";
import type { Job } from "../job/job.ts";
import type { Harness } from "../judge/harness.ts";
import type { Checker } from "../observe/checker.ts";
import { logComparisons } from "./comparisons.ts";
import type { Steering } from "./steering.ts";

/** A harness whose workloads may be generated. */
export interface SteeredHarness extends Harness, Partial<Pick<CheckHarness, "vocabulary">> {
  /** The leader can have it once the checkers have been made. */
  steering?(): Steering;
}

/** Makes the harness on one CPU's thread, once the user's files have loaded. */
export async function steeredHarness(job: Job, exports: Exports): Promise<SteeredHarness> {
  const harness = checkHarness(job, exports);
  logComparisons();
  if (local.index !== 0) return harness;
  const { Steering } = await import("./steering.ts");
  let steering: Steering;
  return {
    ...harness,
    checkers: (_, { released }): Checker[] =>
      (steering = new Steering(harness, released, job.build?.kernel)).checkers,
    steering: (): Steering => steering,
  };
}
