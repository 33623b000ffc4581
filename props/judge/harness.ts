/**
 * What stands round the modules under test.
 *
 * @module
 */
import type { KernelConfig } from "../../runtime/boot.ts";
import type { Checker, Report } from "../observe/checker.ts";

/** A program, with what the leader needs to search it. */
export interface LoadedJob extends KernelConfig {
  /** The input of schedule `index` of a search, where each has a workload of its own. */
  inputFor?(seed: number, index: number): string;
  /** Checkers that apply to this program only. */
  checkers?(report: Report): Checker[];
}

/** The part of a program that says what its processes do, with the stock modules that they add. */
export type Harness = Pick<LoadedJob, "stock" | "processesFor" | "inputFor" | "checkers">;
